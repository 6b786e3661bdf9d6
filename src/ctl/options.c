#include "ctl/options.h"

#include "arguments/arguments.h"
#include "base/environment.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define TIMEOUT_MAX_MS 60000
#define DASHED_NAME_SIZE 40

struct options shared_options = {
    .master = {.serial = SERIAL_DEFAULTS, .timeout_ms = MASTER_TIMEOUT_DEFAULT_MS, .retries = 2}};

static const char *dashed_name(const struct command_option *option) {
    static char name[DASHED_NAME_SIZE];
    snprintf(name, sizeof name, "--%s", option->name);
    return name;
}

void take_switch(const struct command_option *option, UNUSED const char *text) {
    *(bool *)option->value = true;
}

void take_text(const struct command_option *option, const char *text) {
    *(const char **)option->value = text;
}

void take_unsigned(const struct command_option *option, const char *text) {
    *(unsigned *)option->value =
        argument_unsigned(dashed_name(option), text, option->least, option->most);
}

void take_number(const struct command_option *option, const char *text) {
    *(double *)option->value = argument_number(dashed_name(option), text);
}

void take_interval(const struct command_option *option, const char *text) {
    double seconds = argument_number(dashed_name(option), text);
    if (seconds < 0.05 || seconds > 3600)
        usage_error("--%s must be from 0.05 to 3600 seconds", option->name);
    *(unsigned *)option->value = (unsigned)lround(1000 * seconds);
}

static char instance_config_file[PATH_MAX], instance_state_dir[PATH_MAX];

static void take_instance(UNUSED const struct command_option *option, const char *name) {
    static char runtime_dir[PATH_MAX];
    const char *usual = MTL838D_CONFIG_FILE;
    snprintf(runtime_dir, sizeof runtime_dir, "%s-%s", MTL838D_RUNTIME_DIR, name);
    snprintf(instance_config_file, sizeof instance_config_file, "%.*s/%s.conf",
             (int)(strrchr(usual, '/') - usual), usual, name);
    snprintf(instance_state_dir, sizeof instance_state_dir, "%s/%s", MTL838D_STATE_DIR, name);
    shared_options.runtime_dir = runtime_dir;
}

static void take_version(UNUSED const struct command_option *option, UNUSED const char *text) {
    puts("mtl838ctl " MTL838D_VERSION);
    exit(EXIT_SUCCESS);
}

const struct command_option common_options[] = {
    {"json", NULL, "report as JSON", take_switch, .value = &shared_options.json},
    {"runtime-dir", "DIR", "the daemon's ($RUNTIME_DIRECTORY, or " MTL838D_RUNTIME_DIR ")",
     take_text, .value = &shared_options.runtime_dir},
    {"instance", "NAME", "the daemon of mtl838d@NAME.service", .take = take_instance},
    {"version", NULL, "print the version", .take = take_version},
    {0},
};

static void take_connect(UNUSED const struct command_option *option, const char *text) {
    if (endpoint_parse(text, &shared_options.master.peer) < 0)
        usage_error("--connect takes an address or a host name, and a port, such as 192.0.2.7:502");
    shared_options.connect = text;
}

static void take_framing(UNUSED const struct command_option *option, const char *text) {
    for (unsigned i = 0; framing_names[i]; i++) {
        if (strcasecmp(text, framing_names[i]) == 0) {
            shared_options.master.framing = i;
            return;
        }
    }
    usage_error("--framing takes mbap, rtu or ascii");
}

const struct command_option master_options[] = {
    {"device", "PATH", "the serial line", take_text, .value = &shared_options.master.device},
    {"connect", "HOST:PORT", "or a Modbus TCP gateway to it", .take = take_connect},
    {"framing", "mbap|rtu|ascii", "rtu or ascii for a transparent device server (mbap)",
     .take = take_framing},
    {"timeout", "MS", "how long to wait for each reply (1000)", take_unsigned,
     &shared_options.master.timeout_ms, 1, TIMEOUT_MAX_MS},
    {0},
};

/* mtl838-sim has the same options, so their checks are shared. */
static void take_serial(const struct command_option *option, const char *text) {
    static const struct option known[] = {SERIAL_OPTIONS};
    for (size_t i = 0; i < ARRAY_LENGTH(known); i++)
        if (strcmp(known[i].name, option->name) == 0)
            argument_serial(known[i].val, text, &shared_options.master.serial);
}

const struct command_option serial_options[] = {
    {"baud", "N", "the line's baud rate (9600)", .take = take_serial},
    {"parity", "none|odd|even", "its parity (none)", .take = take_serial},
    {"data-bits", "7|8", "its data bits (8)", .take = take_serial},
    {"stop-bits", "1|2", "its stop bits (1)", .take = take_serial},
    {"mode", "rtu|ascii", "its Modbus mode (rtu)", .take = take_serial},
    {"echo", NULL, "the line returns what we send", .take = take_serial},
    {"rs485", NULL, "have the kernel switch the transceiver's direction", .take = take_serial},
    {0},
};

void shared_options_finish(void) {
    struct options *options = &shared_options;
    argument_serial_finish(&options->master.serial);
    if (options->master.framing != FRAMING_MBAP && !options->connect)
        usage_error("--framing is for --connect; a serial line has --mode");
    options->config_given = options->config_file;
    if (!options->config_file)
        options->config_file = instance_config_file[0] ? instance_config_file : MTL838D_CONFIG_FILE;
    options->state_dir_given = options->state_dir;
    if (!options->state_dir)
        options->state_dir = instance_state_dir[0] ? instance_state_dir : MTL838D_STATE_DIR;
    if (!options->runtime_dir)
        options->runtime_dir = environment_or("RUNTIME_DIRECTORY", MTL838D_RUNTIME_DIR);
}

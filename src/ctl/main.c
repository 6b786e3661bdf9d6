#include "base/environment.h"
#include "base/text.h"
#include "ctl/catalogue.h"
#include "ctl/output.h"
#include "receiver/registers.h"
#include "version.h"

#include <errno.h>
#include <limits.h>
#include <locale.h>
#include <math.h>
#include <string.h>

#define GIVEN_MAX 64

struct given {
    size_t count;
    struct {
        int letter;
        const char *name, *text;
    } items[GIVEN_MAX];
};

static void use_instance(struct options *options, const char *name) {
    static char runtime_dir[PATH_MAX], config_file[PATH_MAX];
    const char *usual = MTL838D_CONFIG_FILE;
    snprintf(runtime_dir, sizeof runtime_dir, "%s-%s", MTL838D_RUNTIME_DIR, name);
    snprintf(config_file, sizeof config_file, "%.*s/%s.conf", (int)(strrchr(usual, '/') - usual),
             usual, name);
    options->runtime_dir = runtime_dir;
    if (!options->config_file)
        options->config_file = config_file;
}

static void take_checked_option(struct options *options, int letter, const char *text) {
    switch (letter) {
    case 'a':
        options->address = argument_unsigned("the address", text, 1, ADDRESS_MAX);
        break;
    case 'R':
        options->receiver = argument_unsigned("--receiver", text, 1, ADDRESS_MAX);
        break;
    case 'N':
        options->input = argument_unsigned("--input", text, 1, INPUT_COUNT);
        break;
    case 'n':
        options->count = argument_unsigned("--count", text, 1, INT_MAX);
        break;
    case 'T':
        options->master.timeout_ms = argument_unsigned("--timeout", text, 1, 60000);
        break;
    case 'x':
        options->tolerance = fabs(argument_number("--tolerance", text));
        break;
    case 'e':
        options->example = argument_number("--example", text);
        break;
    case 'i':
        if (argument_number("--interval", text) < 0.05 ||
            argument_number("--interval", text) > 3600)
            usage_error("--interval must be from 0.05 to 3600 seconds");
        options->interval_ms = (unsigned)lround(1000 * argument_number("--interval", text));
        break;
    case 'C':
        if (endpoint_parse(text, &options->master.peer) < 0)
            usage_error(
                "--connect takes an address or a host name, and a port, such as 192.0.2.7:502");
        options->connect = text;
        break;
    default:
        argument_serial(letter, text, &options->master.serial);
    }
}

static void take_option(struct options *options, int letter, const char *text) {
    switch (letter) {
    case 'A':
        options->all = true;
        break;
    case 'y':
        options->yes = true;
        break;
    case 'k':
        options->keep_format = true;
        break;
    case 'j':
        options->json = true;
        break;
    case 'c':
        options->config_file = text;
        options->config_given = true;
        break;
    case 'd':
        options->master.device = text;
        break;
    case 'p':
        options->port = text;
        break;
    case 'P':
        options->pcap_file = text;
        break;
    case 's':
        options->signal = text;
        break;
    case 'o':
        options->output_file = options->output_range = text;
        break;
    case 't':
        options->type = text;
        break;
    case 'f':
        options->data_format = text;
        break;
    case 'u':
        options->units = text;
        break;
    case 'r':
        options->runtime_dir = text;
        break;
    case 'I':
        use_instance(options, text);
        break;
    default:
        take_checked_option(options, letter, text);
    }
}

static const struct command *find_command(const char *name) {
    const char *names[COMMAND_COUNT];
    for (size_t i = 0; i < COMMAND_COUNT; i++) {
        if (strcmp(commands[i].name, name) == 0)
            return &commands[i];
        names[i] = commands[i].name;
    }
    const char *closest = text_closest(name, names, COMMAND_COUNT);
    if (closest)
        usage_error("there is no command '%s'; did you mean '%s'?", name, closest);
    usage_error("there is no command '%s'", name);
}

/* Options may stand on either side of the command, so they are gathered before it is known. */
static const struct command *gather(int argc, char **argv, struct given *given) {
    static const struct option others[] = {SERIAL_OPTIONS, {"help", no_argument, NULL, 'h'}, {0}};
    static struct option table[OPTION_COUNT + ARRAY_LENGTH(others)];
    for (size_t i = 0; i < OPTION_COUNT; i++)
        table[i] = (struct option){option_table[i].name, option_table[i].argument != NULL, NULL,
                                   option_table[i].letter};
    memcpy(table + OPTION_COUNT, others, sizeof others);

    bool help = false;
    for (int letter, index = 0; (letter = getopt_long(argc, argv, "hy", table, &index)) != -1;) {
        if (letter == '?' || given->count == GIVEN_MAX)
            usage_exit();
        if (letter == 'V') {
            puts("mtl838ctl " MTL838D_VERSION);
            exit(EXIT_OK);
        }
        help |= letter == 'h';
        given->items[given->count].letter = letter;
        given->items[given->count].name = letter == 'y' ? "yes" : table[index].name;
        given->items[given->count++].text = optarg;
    }
    if (optind < argc && strcmp(argv[optind], "help") == 0) {
        help = true;
        optind++;
    }
    const struct command *command = optind < argc ? find_command(argv[optind++]) : NULL;
    if (help) {
        print_help(command);
        exit(EXIT_OK);
    }
    if (!command)
        usage_error("name a command, such as 'status'");
    return command;
}

int main(int argc, char **argv) {
    setlocale(LC_CTYPE, ""); /* for the widths of labels; numbers keep their decimal point */
    struct options options = {
        .runtime_dir = environment_or("RUNTIME_DIRECTORY", MTL838D_RUNTIME_DIR),
        .interval_ms = 1000,
        .tolerance = NAN,
        .example = NAN,
        .master = {.serial = SERIAL_DEFAULTS, .timeout_ms = 1000, .retries = 2}};
    struct given given = {0};
    const struct command *command = gather(argc, argv, &given);
    for (size_t i = 0; i < given.count; i++) {
        if (!command_takes(command, given.items[i].letter))
            usage_error("%s does not take --%s", command->name, given.items[i].name);
        take_option(&options, given.items[i].letter, given.items[i].text);
    }
    if (optind < argc && command->operand)
        take_option(&options, command->operand, argv[optind++]);
    if (optind < argc)
        usage_error("%s does not take '%s'", command->name, argv[optind]);
    if (options.all && options.address)
        usage_error("give an address or --all, not both");
    argument_serial_finish(&options.master.serial);
    if (!options.config_file)
        options.config_file = MTL838D_CONFIG_FILE;

    int status = command->run(&options);
    if (fflush(stdout) != 0 || ferror(stdout))
        fail(EX_IOERR, "cannot write the output: %s", strerror(errno));
    return status;
}

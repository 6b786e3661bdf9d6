#include "base/duration.h"
#include "base/text.h"
#include "config/quantity.h"
#include "ctl/forcing.h"
#include "daemon_client/force_text.h"
#include "store/force_record.h"

#include <math.h>
#include <string.h>

static struct {
    uint32_t seconds;
    const char *reason;
} given = {.seconds = FORCE_DEFAULT_SECONDS, .reason = ""};

static void take_duration(UNUSED const struct command_option *option, const char *text) {
    if (!duration_parse(text, &given.seconds) || given.seconds < 1 ||
        given.seconds > FORCE_SECONDS_MAX)
        usage_error("--for takes a time from 1s to 30d, such as 90s, 15m, 8h or 2d");
}

static void take_reason(UNUSED const struct command_option *option, const char *text) {
    if (strlen(text) > FORCE_REASON_MAX || !text_is_printable(text))
        usage_error("--reason takes one line of UTF-8, of at most %d bytes", FORCE_REASON_MAX);
    given.reason = text;
}

/* A temperature may be in another scale than the receiver's. */
static bool convert(struct quantity quantity, const char *unit, double *value) {
    *value = quantity.value;
    if (!quantity.unit[0] || strcmp(quantity.unit, unit) == 0)
        return true;
    for (enum temperature_unit scale = UNIT_CELSIUS; scale <= UNIT_KELVIN; scale++)
        if (strcmp(temperature_unit_name(scale), unit) == 0)
            return quantity_to_measurement(quantity, &(struct input_type){.kind = KIND_RTD}, scale,
                                           false, value);
    return false;
}

/* In the input's unit. */
static double parse_value(const char *text, const json_t *entry, const char *name) {
    const char *unit = text_at(entry, "unit");
    struct quantity quantity;
    double value, range[2];
    bool parsed = quantity_parse(text, unit, &quantity);
    if (parsed && strcmp(quantity.unit, "%") == 0 && strcmp(unit, "%") != 0) {
        if (!input_signal_range(entry, range))
            fail(EXIT_NO, "%s has no range to take a percentage of; give a number", name);
        return range[0] + quantity.value / 100 * (range[1] - range[0]);
    }
    if (!parsed || !convert(quantity, unit, &value))
        usage_error("'%s' is no value for %s; give a number%s%s, a percentage, hold or open", text,
                    name, unit[0] ? " in " : "", unit);
    return value;
}

static json_t *make_request(const struct named_input *input, const json_t *entry,
                            const char *value) {
    char name[INPUT_NAME_SIZE];
    input_name(input, name);
    const char *kind = strcasecmp(value, "hold") == 0   ? "hold"
                       : strcasecmp(value, "open") == 0 ? "open"
                                                        : NULL;
    double number = kind ? NAN : parse_value(value, entry, name);
    json_t *request = input_request("force", input);
    json_object_update_new(request, json_pack("{ss so sI ss}", "kind", kind ? kind : "value",
                                              "value", json_measure(number), "seconds",
                                              (json_int_t)given.seconds, "reason", given.reason));
    return request;
}

static int run(const struct options *options) {
    json_auto_t *reports = collect_or_exit(options, "inputs");
    const json_t *receivers = json_object_get(reports, "receivers");
    struct named_input input = input_argument_in_reports(receivers, options->operands[0]);
    json_auto_t *request =
        make_request(&input, input_in_report(receiver_in_reports(receivers, &input), &input),
                     options->operands[1]);

    unsigned other = input_running_on(receiver_in_reports(receivers, &input), &input);
    if (other)
        complain("warning: input %u runs on this one as its backup, and gets its open alarm and "
                 "safety drive while this is forced",
                 other);
    if (other && isatty(STDIN_FILENO))
        ask_or_exit(options, "Force it all the same?");

    AUTO(daemon_client_close) struct daemon_client client;
    daemon_client_open(&client, options->runtime_dir);
    json_auto_t *reply = daemon_client_request(&client, request);
    if (!reply)
        exit_for_client(&client);
    if (!is_at(reply, "stored"))
        complain("warning: the force cannot be stored, so it may not outlast a restart; the "
                 "daemon's log says more");
    if (text_at(reply, "warning")[0])
        complain("warning: %s", text_at(reply, "warning"));

    json_auto_t *receiver = ask_daemon_or_exit(&client, "inputs", input.address);
    json_t *entry = input_in_report(receiver, &input), *force = json_object_get(entry, "force");
    if (options->json) {
        json_auto_t *report = json_pack("{si sb sO?}", "address", input.address, "stored",
                                        is_at(reply, "stored"), "input", entry);
        print_json(report);
    } else if (json_is_object(force)) {
        char text[FORCE_TEXT_SIZE];
        force_text(force, text);
        printf("Receiver %u: %s.\n", input.address, text);
        served_text(entry, text, sizeof text);
        if (is_at(json_object_get(receiver, "gate"), "open"))
            printf("Masters get %s.\n", text);
        else
            puts("The CONFIRM gate is closed, so masters do not get it yet.");
    } else {
        puts("The input was forced, and the force has ended already.");
    }
    return EXIT_OK;
}

static const struct command_option own_options[] = {
    {"for", "TIME", "how long: 90s, 8h or at most 30d (15m)", .take = take_duration},
    {"reason", "TEXT", "why, for the log and for all who see the force", .take = take_reason},
    OPTION_ADDRESS,
    OPTION_YES,
    {0},
};

const struct command force_command = {
    .name = "force",
    .group = GROUP_DAEMON,
    .summary = "replace an input's measurement for a time: 150, 50%, hold or open",
    .example = "force TE-301 150 --for 8h --reason 'sensor removed'",
    .operands = "INPUT VALUE",
    .operands_min = 2,
    .operands_max = 2,
    .options = own_options,
    .run = run,
};

#include "ctl/ask_daemon.h"
#include "ctl/input_argument.h"
#include "ctl/output/input_cells.h"
#include "daemon_client/filter_text.h"
#include "daemon_client/force_text.h"

#include <math.h>
#include <string.h>

static struct {
    bool alarms;
} given;

static json_t *limit_cell(const json_t *input, const char *key) {
    double limit = number_at(input, key);
    return isnan(limit) ? json_string("-") : json_sprintf("%.7g", limit);
}

static json_t *range_cell(const json_t *input) {
    const json_t *signal = json_object_get(json_object_get(input, "range"), "signal");
    if (!signal)
        return json_string("-");
    return json_sprintf("%.7g to %.7g", json_number_value(json_array_get(signal, 0)),
                        json_number_value(json_array_get(signal, 1)));
}

static json_t *input_row(const json_t *input) {
    struct input_cells cells = input_cells(input);
    const json_t *scaled = strcmp(text_at(input, "state"), "spare") == 0 ? NULL : input;
    return json_pack(
        "[ossssosssoooss]", json_sprintf("%2lld", integer_at(input, "input")),
        text_at(input, "label"), text_at(input, "type"), cells.raw, cells.value,
        json_sprintf("%lld", integer_at(input, "register")), cells.output, cells.alarms, cells.age,
        range_cell(scaled), limit_cell(scaled, "low_limit"), limit_cell(scaled, "high_limit"),
        text_at(json_object_get(input, "wired"), "text"), text_at(input, "description"));
}

static json_t *cold_junction_row(const json_t *junction) {
    struct input_cells cells = input_cells(junction);
    return json_pack("[sssssosss]", "", text_at(junction, "name"), "", "",
                     isnan(number_at(junction, "value")) ? text_at(junction, "state") : cells.value,
                     json_sprintf("%lld", integer_at(junction, "register")), cells.output, "",
                     cells.age);
}

/* A line for each thing that the input's filters keep from the master. */
static void print_hidden(const json_t *input) {
    const json_t *filter = json_object_get(input, "filter");
    const char *reason = text_at(input, "reason");
    long long number = integer_at(input, "input"), spikes = integer_at(filter, "spikes"),
              faults = integer_at(filter, "faults");
    char doubts[DOUBTS_TEXT_SIZE];
    input_doubts_text(input, doubts);
    if (input_is_on_backup(input))
        printf("  Input %lld is on its backup, input %lld%s%s.\n", number, input_backup(input),
               reason[0] ? ": " : "", reason);
    if (doubts[0])
        printf("  Input %lld is in doubt: its sensor is %s.\n", number, doubts);
    if (spikes > 0 || faults > 0)
        printf("  Input %lld has kept %lld spike%s and %lld short fault%s from the master.\n",
               number, spikes, spikes == 1 ? "" : "s", faults, faults == 1 ? "" : "s");
}

/* That of an input on its backup has a line of its own. */
static const char *shared_reason(const json_t *input) {
    return input_is_on_backup(input) ? "" : text_at(input, "reason");
}

/* Neighbours with one reason, such as those of a dead module, share a line. */
static void print_reasons(const json_t *inputs) {
    for (size_t first = 0, end; first < json_array_size(inputs); first = end) {
        const json_t *input = json_array_get(inputs, first);
        long long number = integer_at(input, "input"), last = number;
        const char *reason = shared_reason(input);
        for (end = first + 1; integer_at(json_array_get(inputs, end), "input") == last + 1 &&
                              strcmp(shared_reason(json_array_get(inputs, end)), reason) == 0;
             end++)
            last++;
        if (!reason[0])
            continue;
        const char *state = strcmp(text_at(input, "state"), "open") == 0 ? "open" : "not live";
        if (last == number)
            printf("  Input %lld is %s: %s.\n", number, state, reason);
        else
            printf("  Inputs %lld-%lld are %s: %s.\n", number, last, state, reason);
    }
}

static void print_inputs(const json_t *receiver) {
    const json_t *gate = json_object_get(receiver, "gate"),
                 *inputs = json_object_get(receiver, "inputs"),
                 *junctions = given.alarms ? NULL : json_object_get(receiver, "cold_junctions");
    if (!is_at(gate, "open"))
        printf("  The CONFIRM gate is closed, so masters get none of this: %s.\n",
               text_at(gate, "reason"));
    json_t *rows = json_array(), *entry;
    bool described = false, wired = false;
    size_t index;
    json_array_foreach (inputs, index, entry) {
        json_array_append_new(rows, input_row(entry));
        wired |= json_is_object(json_object_get(entry, "wired"));
        described |= text_at(entry, "description")[0] != '\0';
    }
    json_array_foreach (junctions, index, entry)
        json_array_append_new(rows, cold_junction_row(entry));
    json_array_insert_new(rows, 0,
                          json_pack("[ssssssssssssss]", "IN", "LABEL", "TYPE", "RAW", "VALUE", "AT",
                                    "REGISTER", "ALARMS", "AGE", "RANGE", "LOW", "HIGH",
                                    wired ? "WIRED TO" : "", described ? "DESCRIPTION" : ""));
    print_table(rows);
    json_t *force;
    json_array_foreach (json_object_get(receiver, "forces"), index, force) {
        char text[FORCE_TEXT_SIZE];
        force_text(force, text);
        printf("  FORCED: %s.\n", text);
    }
    print_reasons(inputs);
    json_array_foreach (inputs, index, entry)
        print_hidden(entry);
    json_array_foreach (junctions, index, entry)
        if (text_at(entry, "reason")[0])
            printf("  %s has no value: %s.\n", text_at(entry, "name"), text_at(entry, "reason"));
}

/* A failed transmitter with no safety drive raises no alarm, and a force or a filter can hide one.
 */
static bool is_in_alarm(const json_t *input) {
    char doubts[DOUBTS_TEXT_SIZE];
    input_doubts_text(input, doubts);
    return doubts[0] || input_is_on_backup(input) ||
           json_array_size(json_object_get(input, "alarms")) > 0 ||
           strcmp(text_at(input, "state"), "failed") == 0 ||
           json_is_object(json_object_get(input, "force"));
}

/* Leaves the inputs that are asked for, and the receivers that have any. No names is all. */
static void narrow(json_t *receivers, char *const *names, unsigned name_count) {
    bool named[ADDRESS_MAX + 1][INPUT_COUNT] = {0};
    for (unsigned i = 0; i < name_count; i++) {
        struct named_input found = input_argument_in_reports(receivers, names[i]);
        named[found.address][found.input - 1] = true;
    }
    for (size_t place = json_array_size(receivers); place-- > 0;) {
        json_t *receiver = json_array_get(receivers, place),
               *inputs = json_object_get(receiver, "inputs");
        for (size_t index = json_array_size(inputs); index-- > 0;)
            if ((name_count > 0 && !named[integer_at(receiver, "address")][index]) ||
                (given.alarms && !is_in_alarm(json_array_get(inputs, index))))
                json_array_remove(inputs, index);
        if (json_array_size(inputs) == 0)
            json_array_remove(receivers, place);
    }
}

static int run(const struct options *options) {
    struct options chosen = *options;
    if (chosen.operand_count == 1 && is_whole_number(chosen.operands[0])) {
        chosen.address = argument_unsigned("--address", chosen.operands[0], 1, ADDRESS_MAX);
        chosen.operand_count = 0;
    }
    json_auto_t *reports = collect_or_exit(&chosen, "inputs");
    json_t *receivers = json_object_get(reports, "receivers"), *receiver;
    narrow(receivers, chosen.operands, chosen.operand_count);
    if (options->json) {
        print_receivers_json(receivers);
        return EXIT_OK;
    }
    size_t index;
    json_array_foreach (receivers, index, receiver) {
        print_receiver_heading(receiver, index == 0);
        print_inputs(receiver);
    }
    if (json_array_size(receivers) == 0)
        puts("No input is in alarm.");
    return EXIT_OK;
}

static const struct command_option own_options[] = {
    OPTION_ADDRESS,
    {"alarms", NULL, "only the inputs that are in alarm, forced, failed, in doubt or on a backup",
     take_switch, .value = &given.alarms},
    {0},
};

const struct command inputs_command = {
    .name = "inputs",
    .group = GROUP_DAEMON,
    .summary = "each input's reading, value, register, alarms and limits",
    .example = "inputs --alarms",
    .operands = "[ADDRESS | INPUT...]",
    .operands_max = UINT_MAX,
    .options = own_options,
    .run = run,
};

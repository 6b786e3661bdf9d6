/* What PCS83 prints as its hard copy. */
#include "config/curve_keys.h"
#include "config/delays.h"
#include "config/engineering_units.h"
#include "config/receiver_keys.h"
#include "config/scaling_keys.h"
#include "config/terminals.h"
#include "ctl/config_file.h"
#include "ctl/source_terminals.h"
#include "receiver/changes.h"
#include "receiver/input.h"
#include "version.h"

#include <math.h>

static struct {
    const char *data_dir;
} given = {MTL838D_DATA_DIR};

/* The same settings in the input's own unit. */
static void add_engineering(json_t *input, const struct receiver_settings *receiver,
                            unsigned index) {
    const struct input_options *options = &receiver->options.inputs[index];
    struct engineering engineering = engineering_of(receiver, &receiver->database, index);
    char range[ENGINEERING_TEXT_SIZE], low[ENGINEERING_TEXT_SIZE], high[ENGINEERING_TEXT_SIZE],
        deadband[ENGINEERING_TEXT_SIZE], trim[ENGINEERING_TEXT_SIZE];
    engineering_range_text(&engineering, true, range);
    engineering_limit_text(&engineering, ALARM_LOW, low);
    engineering_limit_text(&engineering, ALARM_HIGH, high);
    engineering_deadband_text(&engineering, deadband);
    engineering_trim_text(&engineering, options->trim, trim);
    json_object_update_new(input, engineering_json(&engineering));
    json_object_update_new(input, json_pack("{ss s{ss ss ss ss ss}}", "description",
                                            options->description ? options->description : "",
                                            "texts", "range", range, "low_alarm", low, "high_alarm",
                                            high, "deadband", deadband, "trim", trim));
}

static json_t *describe_delays(const struct receiver_settings *receiver, unsigned index) {
    if (receiver->options.inputs[index].spare)
        return json_null();
    struct delays delays = input_delays(receiver, index);
    return json_pack(
        "{so? si si si}", "scan_ms", delays.scan_ms ? json_integer(delays.scan_ms) : NULL,
        "hold_ms", delays.hold_ms, "register_ms", delays.register_ms, "alarm_ms", delays.alarm_ms);
}

static json_t *describe_input(const struct receiver_settings *receiver, unsigned index) {
    const struct input_options *options = &receiver->options.inputs[index];
    struct scaling scaling =
        scaling_from_database(&receiver->database, receiver->options.coding, index);
    struct scaling own = scaling_in_own_unit(scaling, options);
    const struct format *format = database_format(&receiver->database);
    json_t *input =
        json_pack("{si ss ss ss ss sb ss? sf sb}", "input", index + 1, "label", options->label,
                  "type", scaling.type->name, "unit", scaling_unit(&own), "safety",
                  safety_names[scaling.safety], "spare", options->spare, "rtd_curve",
                  scaling.type->kind == KIND_RTD ? rtd_curve_text(options).text : NULL, "deadband",
                  options->deadband, "trimmed", input_trim_points(options) != NULL);
    for (enum parameter parameter = 0; parameter < PARAMETER_COUNT; parameter++) {
        double value = scaling.parameters[parameter];
        bool no_limit = (parameter == HIGH_ALARM || parameter == LOW_ALARM) &&
                        format_is_float(format) && fabs(value) >= format_highest(format);
        json_object_set_new(input, parameter_keys[parameter], json_measure(no_limit ? NAN : value));
    }
    add_engineering(input, receiver, index);
    json_object_set_new(input, "wired", terminal_json(receiver->entries[index].terminal));
    json_object_set_new(input, "delays", describe_delays(receiver, index));
    return input;
}

static json_t *describe_receiver(const struct receiver_settings *receiver,
                                 UNUSED const struct options *options) {
    const struct database *database = &receiver->database;
    struct layout layout = database_layout(database);
    json_t *transmitters = json_array();
    for (unsigned position = 0; position < layout.count; position++) {
        const struct layout_entry *entry = &layout.transmitters[position];
        json_t *inputs = json_array();
        for (unsigned channel = 0; channel < entry->channels; channel++)
            json_array_append_new(inputs, describe_input(receiver, entry->first_input + channel));
        json_array_append_new(transmitters,
                              json_pack("{ss ss si so}", "type", transmitter_type_name(entry->type),
                                        "source", receiver->bindings[position].source, "number",
                                        receiver->bindings[position].number, "inputs", inputs));
    }
    char tag[VALUE_TEXT_SIZE];
    tag_text(database, tag);
    return json_pack("{si ss ss ss ss si ss sI sb so}", "address", receiver->address, "tag", tag,
                     "data_format", database_format(database)->name, "data_format_description",
                     database_format(database)->description, "units",
                     temperature_unit_name(database->holding[HOLDING_UNIT]), "line_frequency",
                     database_line_frequency(database), "checksum_mode",
                     checksum_mode_names[database->holding[HOLDING_CFGTEST]], "checksum",
                     (json_int_t)database_checksum(database), "write_protect",
                     receiver->options.write_protect, "transmitters", transmitters);
}

static json_t *describe_ports(const struct configuration *configuration) {
    json_t *ports = json_array();
    for (size_t i = 0; i < configuration->port_count; i++) {
        const struct port_settings *port = &configuration->ports[i];
        struct port_description text = port_describe(port);
        json_array_append_new(ports, json_pack("{ss so ss si}", "name", port->name, "location",
                                               json_text(text.location), "mode", text.mode,
                                               "address_offset", port->address_offset));
    }
    return ports;
}

static json_t *engineering_row(const json_t *input) {
    const json_t *texts = json_object_get(input, "texts");
    json_t *number = json_sprintf("%2lld", integer_at(input, "input"));
    const char *wired = text_at(json_object_get(input, "wired"), "text");
    if (is_at(input, "spare"))
        return json_pack("[ossssssss]", number, text_at(input, "label"), "spare", "", "", "", "",
                         wired, text_at(input, "description"));
    return json_pack("[ossssssss]", number, text_at(input, "label"), text_at(texts, "range"),
                     text_at(texts, "low_alarm"), text_at(texts, "high_alarm"),
                     text_at(texts, "deadband"), text_at(texts, "trim"), wired,
                     text_at(input, "description"));
}

static json_t *register_row(const json_t *input) {
    json_t *row = json_pack(
        "[osos]", json_sprintf("%2lld", integer_at(input, "input")), text_at(input, "label"),
        json_sprintf("%s %s", text_at(input, "type"), text_at(input, "rtd_curve")),
        text_at(input, "safety"));
    static const enum parameter order[] = {HIGH_ALARM, LOW_ALARM, IPZERO, GAIN, OPZERO};
    for (size_t i = 0; i < ARRAY_LENGTH(order); i++) {
        double value = number_at(input, parameter_keys[order[i]]);
        json_array_append_new(row,
                              isnan(value) ? json_string("none") : json_sprintf("%.7g", value));
    }
    char notes[96] = "";
    if (number_at(input, "deadband") > 0)
        snprintf(notes, sizeof notes, "deadband %.7g ", number_at(input, "deadband"));
    json_array_append_new(
        row, is_at(input, "spare")
                 ? json_string("spare")
                 : json_sprintf("%s%s", notes, is_at(input, "trimmed") ? "trimmed" : ""));
    return row;
}

/* Left out where it would have nothing to say: no scan time is known, and nothing waits. */
static void print_delays(const json_t *inputs) {
    json_auto_t *rows =
        json_pack("[[ssssss]]", "IN", "LABEL", "SCAN", "HOLD", "TO REGISTER", "TO ALARM");
    bool any = false, unknown = false;
    size_t channel;
    json_t *input;
    json_array_foreach (inputs, channel, input) {
        const json_t *delays = json_object_get(input, "delays");
        if (!json_is_object(delays))
            continue;
        any |= integer_at(delays, "alarm_ms") > 0;
        unknown |= json_is_null(json_object_get(delays, "scan_ms"));
        json_t *row = json_pack("[os]", json_sprintf("%2lld", integer_at(input, "input")),
                                text_at(input, "label"));
        static const char *const keys[] = {"scan_ms", "hold_ms", "register_ms", "alarm_ms"};
        for (size_t i = 0; i < ARRAY_LENGTH(keys); i++)
            json_array_append_new(row, json_is_null(json_object_get(delays, keys[i]))
                                           ? json_string("unknown")
                                           : json_sprintf("%lld", integer_at(delays, keys[i])));
        json_array_append_new(rows, row);
    }
    if (!any)
        return;
    puts("\n  The worst delays from the process, in ms; with damping, for 95% of a step:");
    print_table(TAKE(rows));
    if (unknown)
        puts(
            "  With an unknown SCAN the real delays are longer: add twice the sensor's scan time.");
}

static void print_receiver(const json_t *receiver, const json_t *ports) {
    size_t index, channel;
    json_t *entry, *input;
    print_receiver_heading(receiver, false);
    printf("  Data format:     %s (%s)\n  Temperatures:    %s\n  Line rejection:  %lld Hz\n"
           "  Checksum:        %04llX, %s\n  Write-protected: %s\n",
           text_at(receiver, "data_format"), text_at(receiver, "data_format_description"),
           text_at(receiver, "units"), integer_at(receiver, "line_frequency"),
           integer_at(receiver, "checksum"), text_at(receiver, "checksum_mode"),
           is_at(receiver, "write_protect") ? "yes" : "no");
    json_array_foreach (ports, index, entry)
        printf("  Port %s: address %lld on %s, %s\n", text_at(entry, "name"),
               integer_at(receiver, "address") + integer_at(entry, "address_offset"),
               text_at(entry, "location"), text_at(entry, "mode"));

    const json_t *transmitters = json_object_get(receiver, "transmitters");
    json_array_foreach (transmitters, index, entry) {
        printf("\n  Transmitter %zu of %zu: %s, number %lld of source '%s'\n", index + 1,
               json_array_size(transmitters), text_at(entry, "type"), integer_at(entry, "number"),
               text_at(entry, "source"));
        bool wired = false;
        json_array_foreach (json_object_get(entry, "inputs"), channel, input)
            wired |= json_is_object(json_object_get(input, "wired"));
        json_t *rows = json_pack("[[sssssssss]]", "IN", "LABEL", "RANGE", "LOW ALARM", "HIGH ALARM",
                                 "DEADBAND", "TRIM", wired ? "WIRED TO" : "", "DESCRIPTION");
        json_array_foreach (json_object_get(entry, "inputs"), channel, input)
            json_array_append_new(rows, engineering_row(input));
        print_table(rows);
        puts("\n  As its registers hold that, in output units:");
        rows = json_pack("[[sssssssss]]", "IN", "LABEL", "TYPE", "SAFETY", "HIGH", "LOW", "IPZERO",
                         "GAIN", "OPZERO");
        json_array_foreach (json_object_get(entry, "inputs"), channel, input)
            json_array_append_new(rows, register_row(input));
        print_table(rows);
        print_delays(json_object_get(entry, "inputs"));
    }
}

static int run(const struct options *options) {
    AUTO(configuration_free)
    struct configuration *configuration =
        config_file_load_or_exit(options->config_file, options->address);
    source_terminals_find(configuration, given.data_dir);
    char date[16];
    time_t now = time(NULL);
    strftime(date, sizeof date, "%F", localtime(&now));
    json_auto_t *report =
        json_pack("{so ss ss so so}", "file", json_text(options->config_file), "date", date,
                  "version", MTL838D_VERSION, "ports", describe_ports(configuration), "receivers",
                  config_file_describe(configuration, options, describe_receiver));
    if (options->json) {
        print_json(report);
        return EXIT_OK;
    }
    printf("Configuration report of %s\n%s, mtl838d %s\n", text_at(report, "file"), date,
           MTL838D_VERSION);
    size_t index;
    json_t *receiver;
    json_array_foreach (json_object_get(report, "receivers"), index, receiver)
        print_receiver(receiver, json_object_get(report, "ports"));
    return EXIT_OK;
}

static const struct command_option own_options[] = {
    OPTION_ADDRESS,
    OPTION_CONFIG,
    {"data-dir", "DIR", "where the supplied profiles are (" MTL838D_DATA_DIR ")", take_text,
     .value = &given.data_dir},
    {0},
};

const struct command report_command = {
    .name = "report",
    .group = GROUP_FILE,
    .summary = "all settings, for printing",
    .example = "report plant.conf",
    .operands = "[FILE]",
    .operand_option = "config",
    .options = own_options,
    .run = run,
};

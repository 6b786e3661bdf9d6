#include "config/dump.h"

#include "base/text.h"
#include "config/curve_keys.h"
#include "config/parameter_text.h"
#include "config/plain_values.h"
#include "config/receiver_keys.h"
#include "config/scaling_keys.h"
#include "config/warnings.h"
#include "receiver/changes.h"

#include <math.h>
#include <string.h>

#define ENTRY_SIZE 2048
#define LINE_WIDTH 92

/* The keys of one input, a line each. */
struct entry {
    char text[ENTRY_SIZE];
};

#define ADD_KEY(entry, format, ...)                                                                \
    text_append((entry)->text, ENTRY_SIZE, format ";\n", __VA_ARGS__)

void dump_quoted(const char *text, char *quoted, size_t size) {
    snprintf(quoted, size, "\"");
    for (; *text; text++)
        text_append(quoted, size, "%s%c", *text == '"' || *text == '\\' ? "\\" : "", *text);
    text_append(quoted, size, "\"");
}

static void add_two_numbers(struct entry *entry, const char *key, const double range[2]) {
    char first[NUMBER_TEXT_SIZE], second[NUMBER_TEXT_SIZE];
    number_text_shortest(range[0], 0, first);
    number_text_shortest(range[1], 0, second);
    ADD_KEY(entry, "%s = [%s, %s]", key, first, second);
}

static void add_parameter(struct entry *entry, const struct receiver_settings *receiver,
                          enum parameter parameter, unsigned input) {
    const struct database *database = &receiver->database;
    struct parameter_coding coding = receiver->options.coding;
    const uint16_t *words = &database->holding[parameter_register(parameter, input)];
    if (parameter_gives_same_words(receiver, parameter, input,
                                   parameter_default(database, coding, parameter, input)))
        return;

    double value = database_parameter(database, coding, parameter, input);
    char text[NUMBER_TEXT_SIZE];
    if (parameter_find_number(receiver, parameter, input, text))
        ADD_KEY(entry, "%s = %s", parameter_keys[parameter], text);
    else
        text_append(entry->text, ENTRY_SIZE, "%s = { words = [0x%04X, 0x%04X]; }; /* %.7g */\n",
                    parameter_keys[parameter], words[0], words[1], value);
}

static void add_trim(struct entry *entry, const struct trim *trim, enum temperature_unit unit) {
    char texts[4][NUMBER_TEXT_SIZE];
    trim_text(trim, unit, texts);
    ADD_KEY(entry, "trim = { measured = [%s, %s]; actual = [%s, %s]; }", texts[0], texts[1],
            texts[2], texts[3]);
}

static bool has_current_range(const struct receiver_settings *receiver, unsigned input) {
    return receiver->options.inputs[input].current_range &&
           database_input_type(&receiver->database, input)->kind == KIND_CURRENT;
}

static void add_current_range(struct entry *entry, const struct current_range *range) {
    char unit[2 * RANGE_UNIT_MAX + 3];
    dump_quoted(range->unit, unit, sizeof unit);
    add_two_numbers(entry, "range", range->ends);
    if (range->unit[0])
        ADD_KEY(entry, "range_unit = %s", unit);
}

/* The file's own ranges, if they still give the very registers. */
static bool add_range(struct entry *entry, const struct receiver_settings *receiver,
                      unsigned input) {
    const struct input_range *range = input_range_of(receiver, input);
    const struct database *database = &receiver->database;
    const struct format *format = database_format(database);
    struct parameter_coding coding = receiver->options.coding;
    if (!range->given || fmin(range->output[0], range->output[1]) < format_lowest(format) ||
        fmax(range->output[0], range->output[1]) > format_highest(format))
        return false;
    double values[PARAMETER_COUNT];
    const struct input_options *options = &receiver->options.inputs[input];
    struct input_range plain = input_range_in_registers(*range, options);
    input_range_parameters(&plain, database_offset(database, input), values);
    static const enum parameter covered[] = {IPZERO, GAIN, OPZERO};
    for (size_t i = 0; i < ARRAY_LENGTH(covered); i++) {
        double value = values[covered[i]];
        if (value < parameter_lowest(format, coding) || value > parameter_highest(format, coding) ||
            !parameter_gives_same_words(receiver, covered[i], input, value))
            return false;
    }
    if (database_parameter(database, coding, GAIN, input) == 0)
        return false;
    if (!has_current_range(receiver, input))
        add_two_numbers(entry, "signal", plain.signal);
    add_two_numbers(entry, "output", range->output);
    return true;
}

static bool has_factory_registers(const struct database *database, const struct database *factory,
                                  unsigned input) {
    for (enum parameter parameter = 0; parameter < PARAMETER_COUNT; parameter++) {
        unsigned address = parameter_register(parameter, input);
        if (memcmp(&database->holding[address], &factory->holding[address], 4) != 0)
            return false;
    }
    return database->holding[HOLDING_IPTYSF + input] == factory->holding[HOLDING_IPTYSF + input];
}

static void add_deadband(struct entry *entry, const struct receiver_settings *receiver,
                         unsigned input) {
    struct scaling scaling = scaling_in_service(&receiver->database, &receiver->options, input);
    double gain = fabs(scaling.parameters[GAIN]);
    bool has_unit = receiver->options.inputs[input].deadband_has_unit && gain > 0;
    char text[NUMBER_TEXT_SIZE];
    if (!(scaling.deadband > 0))
        return;
    if (has_unit) {
        number_text(scaling.deadband / gain, 4, text);
        char level[2 * NUMBER_TEXT_SIZE], quoted[4 * NUMBER_TEXT_SIZE];
        snprintf(level, sizeof level, "%s %s", text, scaling_unit(&scaling));
        dump_quoted(level, quoted, sizeof quoted);
        ADD_KEY(entry, "deadband = %s", quoted);
    } else {
        number_text_shortest(scaling.deadband, 0, text);
        ADD_KEY(entry, "deadband = %s", text);
    }
}

static void add_plain_keys(struct entry *entry, const struct receiver_settings *receiver,
                           unsigned input, enum key_home home) {
    struct scaling scaling = scaling_as_written(receiver, input);
    for (const struct plain_key *key = plain_keys; key < plain_keys + PLAIN_KEY_COUNT; key++) {
        if (key->member.home != home)
            continue;
        struct plain_text text = plain_key_text(key, receiver, input, &scaling);
        if (text.is_default)
            continue;
        char quoted[2][2 * PLAIN_TEXT_SIZE + 1];
        for (unsigned i = 0; i < 2; i++)
            dump_quoted(text.parts[i].whole, quoted[i], sizeof quoted[i]);
        if (text.count == 2)
            ADD_KEY(entry, "%s = [%s, %s]", key->name, quoted[0], quoted[1]);
        else
            ADD_KEY(entry, "%s = %s", key->name, text.is_text ? quoted[0] : text.parts[0].whole);
    }
}

/* Empty for an input that need not be listed. */
static struct entry describe_input(const struct receiver_settings *receiver,
                                   const struct database *factory, unsigned input) {
    const struct database *database = &receiver->database;
    const struct input_options *options = &receiver->options.inputs[input];
    const struct input_type *type = database_input_type(database, input);
    struct entry entry = {""};

    add_plain_keys(&entry, receiver, input, HOME_OPTIONS);
    if (input_own_curve(options) && type->kind == KIND_RTD)
        ADD_KEY(&entry, "rtd_curve = { %s }", rtd_curve_text(options).text);
    else if (options->rtd_curve != RTD_PT100 && type->kind == KIND_RTD)
        ADD_KEY(&entry, "rtd_curve = \"%s\"", rtd_curve_text(options).text);
    if (has_current_range(receiver, input))
        add_current_range(&entry, options->current_range);
    add_deadband(&entry, receiver, input);
    if (options->trim && options->trim->type == type)
        add_trim(&entry, options->trim, database->holding[HOLDING_UNIT]);
    add_plain_keys(&entry, receiver, input, HOME_FILTERS);
    add_plain_keys(&entry, receiver, input, HOME_ENTRY);
    char intended[DOUBTS_TEXT_SIZE];
    doubts_text(receiver->entries[input].intended, "\"", intended);
    if (intended[0])
        ADD_KEY(&entry, "intended = [%s]", intended);
    if (!entry.text[0] && has_factory_registers(database, factory, input))
        return entry;

    unsigned number = database->holding[HOLDING_IPTYSF + input] & 0xFF;
    if (number != 0 && number == type->number)
        ADD_KEY(&entry, "type = \"%s\"", type->name);
    else if (number != 0)
        ADD_KEY(&entry, "type = %u", number); /* an MTL832 ignores it */
    if (database_safety(database, input) != SAFETY_UPSCALE)
        ADD_KEY(&entry, "safety = \"%s\"", safety_names[database_safety(database, input)]);
    static const enum parameter order[] = {IPZERO, GAIN, OPZERO, HIGH_ALARM, LOW_ALARM};
    for (size_t i = add_range(&entry, receiver, input) ? 3 : 0; i < ARRAY_LENGTH(order); i++)
        add_parameter(&entry, receiver, order[i], input);
    if (has_current_range(receiver, input) && !strstr(entry.text, "\noutput = ") &&
        !strstr(entry.text, "\ngain = "))
        ADD_KEY(&entry, "gain = %d", 1); /* with no register given, the range would scale it */
    if (input >= database_layout(database).input_count)
        ADD_KEY(&entry, "absent = %s", "true");
    if (!entry.text[0]) /* being listed is itself a setting: it lifts the factory's alarms */
        ADD_KEY(&entry, "type = \"%s\"", type->name);
    return entry;
}

static void write_entry(FILE *out, unsigned first, unsigned last, const struct entry *entry) {
    int column = first == last ? fprintf(out, "      { input = %u;", first + 1)
                               : fprintf(out, "      { input = \"%u-%u\";", first + 1, last + 1);
    for (const char *key = entry->text; *key; key += strcspn(key, "\n") + 1) {
        int length = (int)strcspn(key, "\n");
        if (column + length > LINE_WIDTH)
            column = fprintf(out, "\n       ");
        column += fprintf(out, " %.*s", length, key);
    }
    fputs(" }", out);
}

static void write_inputs(FILE *out, const struct receiver_settings *receiver,
                         const struct database *factory) {
    bool any = false;
    struct entry run = describe_input(receiver, factory, 0);
    for (unsigned first = 0, input = 1; input <= INPUT_COUNT; input++) {
        struct entry next =
            input < INPUT_COUNT ? describe_input(receiver, factory, input) : (struct entry){""};
        if (strcmp(next.text, run.text) == 0)
            continue;
        if (run.text[0]) {
            fputs(any ? ",\n" : "    inputs = (\n", out);
            write_entry(out, first, input - 1, &run);
            any = true;
        }
        run = next;
        first = input;
    }
    if (any)
        fputs("\n    );\n", out);
}

static void write_tag(FILE *out, const struct database *database) {
    uint8_t tag[TAG_LENGTH];
    char text[VALUE_TEXT_SIZE];
    database_tag(database, tag);
    tag_text(database, text);
    if (!memchr(tag, 0, sizeof tag)) {
        fprintf(out, "    tag = \"%s\";\n", text);
        return;
    }
    fprintf(out, "    # \"%s\", as bytes because text cannot hold a 0\n    tag = [", text);
    for (size_t i = 0; i < TAG_LENGTH; i++)
        fprintf(out, "%s0x%02X",
                i == 0                ? ""
                : i == TAG_LENGTH / 2 ? ",\n           "
                                      : ", ",
                tag[i]);
    fputs("];\n", out);
}

static void write_revision(FILE *out, const uint8_t bytes[REVISION_LENGTH]) {
    char text[REVISION_LENGTH + 1] = "", quoted[2 * REVISION_LENGTH + 3];
    bool printable = true;
    for (size_t i = 0; i < REVISION_LENGTH; i++) {
        printable &= bytes[i] >= ' ' && bytes[i] <= '~';
        text[i] = (char)bytes[i];
    }
    dump_quoted(text, quoted, sizeof quoted);
    if (printable)
        fputs(quoted, out);
    else
        fprintf(out, "[0x%02X, 0x%02X, 0x%02X, 0x%02X]", bytes[0], bytes[1], bytes[2], bytes[3]);
}

static void write_identity(FILE *out, const struct receiver_settings *receiver) {
    uint32_t checksum = database_checksum(&receiver->database);
    if (receiver->database.checksum_mask) /* libconfig needs the L past 31 bits */
        fprintf(out, "    checksum = 0x%04X%s; cloned_crc = 0x%04X;\n", checksum,
                checksum > INT32_MAX ? "L" : "", database_crc(&receiver->database));
    if (!receiver->options.has_revisions)
        return;
    fputs("    revisions = [", out);
    write_revision(out, receiver->options.revisions[0]);
    fputs(", ", out);
    write_revision(out, receiver->options.revisions[1]);
    fputs("];\n", out);
}

static void write_transmitters(FILE *out, const struct receiver_settings *receiver) {
    struct layout layout = database_layout(&receiver->database);
    enum mtl838d_transmitter_type types[TRANSMITTER_COUNT];
    fputs("    transmitters = (\n", out);
    for (unsigned position = 0; position < layout.count; position++) {
        const struct binding *binding = &receiver->bindings[position];
        types[position] = layout.transmitters[position].type;
        fprintf(out, "      { type = \"%s\";", transmitter_type_name(types[position]));
        char source[2 * NAME_LENGTH_MAX + 3];
        dump_quoted(binding->source, source, sizeof source);
        if (binding->source[0])
            fprintf(out, " source = %s; number = %u;", source, binding->number);
        fputs(position + 1 < layout.count ? " },\n" : " }\n    );\n", out);
    }
    uint16_t n_ty_mpx = receiver->database.holding[HOLDING_N_TY_MPX];
    if (n_ty_mpx != layout_encode(types, layout.count))
        fprintf(out, "    transmitter_register = 0x%04X;\n", n_ty_mpx);
}

static void write_receiver(FILE *out, const struct receiver_settings *receiver) {
    const struct database *database = &receiver->database;
    const struct receiver_options *options = &receiver->options;
    const uint16_t *holding = database->holding;
    struct database factory = {0};
    database_set_defaults(&factory, database_format(database), options->coding,
                          holding[HOLDING_N_TY_MPX]);

    fprintf(out, "  { address = %u;\n", receiver->address);
    if (memcmp(holding + HOLDING_TAG, factory.holding + HOLDING_TAG, TAG_LENGTH) != 0)
        write_tag(out, database);
    if (database_format(database) != &formats[0])
        fprintf(out, "    data_format = \"%s\";\n", database_format(database)->name);
    if (holding[HOLDING_UNIT] != UNIT_CELSIUS)
        fprintf(out, "    units = \"%s\";\n", temperature_unit_name(holding[HOLDING_UNIT]));
    if (holding[HOLDING_POWER])
        fputs("    line_frequency = 60;\n", out);
    if (holding[HOLDING_CFGTEST])
        fprintf(out, "    checksum_mode = \"%s\";\n",
                checksum_mode_names[holding[HOLDING_CFGTEST]]);
    write_identity(out, receiver);
    if (options->write_protect)
        fputs("    write_protect = true;\n", out);
    if (options->protect_as_illegal_function)
        fputs("    write_protect_exception = 1;\n", out);
    if (options->mirror_inputs)
        fputs("    mirror_inputs = true;\n", out);
    if (options->allow_force)
        fputs("    allow_force = true;\n", out);
    if (options->force_flag)
        fputs("    force_flag = true;\n", out);
    if (options->status_register != STATUS_IN_BOTH)
        fprintf(out, "    status_register = %s;\n",
                status_register_names[options->status_register]);
    if (options->coding.divisor != DIVISOR_PCS83)
        fprintf(out, "    numerand_divisor = \"%s\";\n", divisor_names[options->coding.divisor]);
    if (options->coding.order != NUMERAND_AUTO)
        fprintf(out, "    numerand_order = \"%s\";\n", numerand_order_names[options->coding.order]);
    char intended[DOUBTS_TEXT_SIZE];
    doubts_text(receiver->intended, "\"", intended);
    if (intended[0])
        fprintf(out, "    intended = [%s];\n", intended);
    write_transmitters(out, receiver);
    write_inputs(out, receiver, &factory);
    fputs("  }", out);
}

char *dump_receiver(const struct receiver_settings *receiver) {
    AUTO_FREE char *text = NULL;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        return NULL;
    write_receiver(out, receiver);
    return fclose(out) == 0 ? TAKE(text) : NULL;
}

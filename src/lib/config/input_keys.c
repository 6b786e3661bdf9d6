#include "config/input_keys.h"

#include "base/intern.h"
#include "base/text.h"
#include "config/backup_keys.h"
#include "config/curve_keys.h"
#include "config/names.h"
#include "config/plain_keys.h"
#include "config/quantity.h"
#include "config/scaling_keys.h"
#include "config/warnings.h"

#include <math.h>
#include <string.h>

#define TRIM_SLOPE_MIN 0.5
#define TRIM_SLOPE_MAX 2.0
#define RANGE_END_MAX 1e9
#define RANGE_SPAN_MIN 1e-6

static const struct input_type *read_type(struct section *section, bool on_mtl832,
                                          enum rtd_curve *curve) {
    const config_setting_t *setting = section_get(section, "type");
    unsigned index = 0;
    if (!setting || setting_unsigned(setting, 0, INPUT_TYPE_COUNT - 1, &index))
        return &input_types[index];

    const char *names[INPUT_TYPE_COUNT + 2] = {[INPUT_TYPE_COUNT] = input_type_current.name};
    for (size_t i = 0; i < INPUT_TYPE_COUNT; i++)
        names[i] = input_types[i].name;
    const char *name = config_setting_get_string(setting);
    const struct input_type *type = name ? input_type_by_name(name, curve) : NULL;
    if (type)
        index = type == &input_type_current ? INPUT_TYPE_COUNT : type->number;
    else
        section_word(section, "type", names, &index);
    bool current = index == INPUT_TYPE_COUNT;
    if (current && !on_mtl832)
        section_error(section, "type", "\"ma\" needs a transmitter of type \"mtl832\"");
    if (!current && index != 0 && on_mtl832)
        section_error(section, "type", "an input of an MTL832 can only be \"ma\"");
    return current ? &input_type_current : &input_types[index];
}

static void read_trim(struct section *section, const struct input_type *type,
                      enum temperature_unit unit, struct trim *result) {
    const config_setting_t *group = section_get(section, "trim");
    struct section points;
    if (!group || !section_begin(&points, group, "trim", section->diagnostics))
        return;
    struct trim trim = {.type = type};
    bool sound = section_require(&points, "measured", "the two readings without trim") &&
                 section_two_numbers(&points, "measured", trim.measured);
    sound &= section_require(&points, "actual", "what they should have been") &&
             section_two_numbers(&points, "actual", trim.actual);
    section_finish(&points);
    if (!sound)
        return;
    double slope = (trim.actual[1] - trim.actual[0]) / (trim.measured[1] - trim.measured[0]);
    if (!(slope >= TRIM_SLOPE_MIN && slope <= TRIM_SLOPE_MAX)) {
        section_error(section, "trim",
                      "the two points must differ, and 'actual' span from half to "
                      "twice what 'measured' does");
        return;
    }
    for (int i = 0; i < 2 && input_type_is_temperature(type); i++) {
        trim.measured[i] = temperature_to_celsius(unit, trim.measured[i]);
        trim.actual[i] = temperature_to_celsius(unit, trim.actual[i]);
    }
    *result = trim;
}

static void read_current_range(struct section *section, const struct input_type *type,
                               const struct current_range **result) {
    struct current_range range = {0};
    const char *unit;
    if (section_text_or_none(section, "range_unit", RANGE_UNIT_MAX, &unit)) {
        section_require(section, "range", "what 4 mA and 20 mA stand for, to go with 'range_unit'");
        snprintf(range.unit, sizeof range.unit, "%s",
                 quantity_unit(unit) ? quantity_unit(unit) : unit);
    }
    if (!section_two_numbers(section, "range", range.ends))
        return;
    if (type->kind != KIND_CURRENT)
        section_error(section, "range", "is for a 4-20 mA input, on an MTL832; use 'signal'");
    else if (section_get(section, "signal"))
        section_error(section, "range", "cannot go with 'signal', which is then 4 to 20 mA");
    else if (strcmp(range.unit, "mA") == 0 || strcmp(range.unit, "counts") == 0)
        section_refuse(section, "range_unit", "the unit of what is measured, such as \"bar\"");
    else if (fabs(range.ends[1] - range.ends[0]) < RANGE_SPAN_MIN)
        section_error(section, "range", "the span is zero; zero and full scale must differ");
    else if (!(fmax(fabs(range.ends[0]), fabs(range.ends[1])) <= RANGE_END_MAX))
        section_refuse(section, "range", "two numbers from -1e9 to 1e9");
    else if (!(*result = intern_bytes(&range, sizeof range)))
        section_error(section, "range", "out of memory");
}

void section_input(struct section *section, struct receiver_settings *receiver, unsigned input) {
    struct database *database = &receiver->database;
    bool on_mtl832 = database_input_type(database, input)->kind == KIND_CURRENT;
    unsigned safety = SAFETY_UPSCALE;
    section_word(section, "safety", safety_names, &safety);
    enum rtd_curve curve = RTD_CURVE_COUNT;
    database_set_input(database, input, read_type(section, on_mtl832, &curve), safety);
    const struct input_type *type = database_input_type(database, input);
    struct input_options *options = &receiver->options.inputs[input];
    read_current_range(section, type, &options->current_range);
    receiver->entries[input].intended = (uint16_t)section_intended(section, DOUBTS_OF_INPUT);
    section_plain_keys(section, receiver, input);
    struct trim trim = {0};
    read_trim(section, type, database->holding[HOLDING_UNIT], &trim);
    options->rtd_curve = section_rtd_curve(section, type, curve, &trim.curve);
    if ((trim.type || trim.curve.r0 > 0) && !(options->trim = intern_bytes(&trim, sizeof trim)))
        section_error(section, "trim", "out of memory");
    section_scaling(section, receiver, input);
}

void section_inputs(struct section *receiver_section, struct receiver_settings *receiver) {
    unsigned present = database_layout(&receiver->database).input_count;
    const config_setting_t *list;
    unsigned count = section_list(receiver_section, "inputs", 2 * INPUT_COUNT, &list);

    for (unsigned i = 0; i < count; i++) {
        struct section section;
        if (!section_begin(&section, config_setting_get_elem(list, i), "an input",
                           receiver_section->diagnostics))
            continue;
        /* Without a sound range the other keys are still checked, as those of input 1. */
        unsigned first = 1, last = 1, clash = 0;
        bool ranged = section_range(&section, "input", INPUT_COUNT, &first, &last);
        for (unsigned input = first - 1; input < last; input++) {
            section_input(&section, receiver, input);
            if (ranged && receiver->entries[input].line && !clash)
                clash = input + 1;
            else if (ranged)
                receiver->entries[input].line = section_line(&section, "input");
        }
        if (clash)
            section_error(&section, "input",
                          "overlaps the entry on line %u, which has input %u too; "
                          "list each input once",
                          receiver->entries[clash - 1].line, clash);
        /* A unit keeps settings for inputs that it lacks, and a copy of it marks them so. */
        bool absent = false;
        section_bool(&section, "absent", &absent);
        if (last > present && !absent)
            section_warning(&section, "input",
                            "the transmitters have only inputs 1 to %u, and the "
                            "rest read 0; add a transmitter, or say absent = true",
                            present);
        if (first <= present && absent)
            section_error(&section, "absent",
                          "input %u has a transmitter; to leave it unused, "
                          "write spare = true",
                          first);
        section_finish(&section);
    }
}

void inputs_settle_backups(struct receiver_settings *receiver, struct diagnostics *diagnostics) {
    char why[BACKUP_FAULT_SIZE];
    for (unsigned input = 0; input < INPUT_COUNT; input++)
        if (!receiver->entries[input].in_io_list && !backup_settle(receiver, input, why))
            diagnostics_error(diagnostics,
                              receiver->entries[input].line ? receiver->entries[input].line
                                                            : receiver->line,
                              "backup of input %u: %s", input + 1, why);
}

void input_make_spare(struct receiver_settings *receiver, unsigned input) {
    receiver->options.inputs[input].spare = true;
    receiver->entries[input].line = receiver->line;
    parameters_set_defaults(receiver, input);
}

uint32_t inputs_unlisted(const struct receiver_settings *receiver) {
    uint32_t unlisted = 0;
    for (unsigned input = database_layout(&receiver->database).input_count; input-- > 0;)
        unlisted = unlisted << 1 | (receiver->entries[input].line == 0);
    return unlisted;
}

struct inputs_text inputs_text(uint32_t inputs) {
    struct inputs_text result = {""};
    const char *before = inputs & (inputs - 1) ? "inputs " : "input ";
    for (unsigned first = 0, end; first < INPUT_COUNT; first = end + 1) {
        for (end = first; end < INPUT_COUNT && inputs >> end & 1;)
            end++;
        if (end == first)
            continue;
        text_append(result.text, sizeof result.text, "%s%u", before, first + 1);
        if (end > first + 1)
            text_append(result.text, sizeof result.text, "-%u", end);
        before = ", ";
    }
    return result;
}

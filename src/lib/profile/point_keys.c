#include "profile/point_keys.h"

#include "config/sensors.h"
#include <math.h>

#define FLOAT32_OVERFLOW 0x1.ffffffp127 /* the least that rounds to infinity */
#define REGISTER_MAX 65536
#define STRIDE_MAX 4096

struct entries section_entries(struct section *section, const char *key, unsigned most) {
    struct entries entries = {.setting = section_get(section, key)};
    entries.listed = entries.setting && config_setting_is_list(entries.setting);
    entries.count = entries.listed ? section_list(section, key, most, &entries.setting)
                                   : entries.setting != NULL;
    return entries;
}

const config_setting_t *entry_at(struct entries entries, unsigned index) {
    return entries.listed ? config_setting_get_elem(entries.setting, index) : entries.setting;
}

static uint16_t read_start(struct section *section, unsigned offset, unsigned repeat,
                           unsigned stride, unsigned width) {
    unsigned number = 1;
    if (section_require(section, "register", "its number within its table, counted from 1"))
        section_unsigned(section, "register", 1, REGISTER_MAX, &number);
    if (number > 30000 && number < 50000 && number % 10000 < 1000)
        section_warning(section, "register",
                        "counts from 1 within its table; if a manual says %u, write %u", number,
                        number % 10000);
    section_unsigned(section, "stride", 0, STRIDE_MAX, &stride);
    unsigned start = offset + number - 1 + repeat * stride;
    if (start + width <= REGISTER_MAX)
        return (uint16_t)start;
    section_error(section, "register", "%sruns past the last register, %d",
                  offset ? "with register_offset, it " : "", REGISTER_MAX);
    return 0;
}

static void read_mask(struct section *section, unsigned repeat, struct condition *condition) {
    static const char *const directions[] = {"left", "right", NULL};
    unsigned mask = UINT16_MAX, direction;
    section_unsigned(section, "mask", 1, UINT16_MAX, &mask);
    if (section_word(section, "mask_moves", directions, &direction))
        mask = direction == 0 ? mask << repeat : mask >> repeat;
    if (mask == 0 || mask > UINT16_MAX)
        section_error(section, "mask_moves", "moves the mask out of the register");
    else if (condition->place.function <= FUNCTION_READ_FLAGS && !(mask & 1))
        section_warning(section, section_get(section, "mask_moves") ? "mask_moves" : "mask",
                        "a coil or discrete input is a single bit, which this mask leaves out; "
                        "for one bit for each channel, give stride = 1 and no mask");
    condition->mask = (uint16_t)mask;
}

static void check_outside_channels(struct section *section) {
    static const char *const keys[] = {"stride", "mask_moves"};
    for (size_t i = 0; i < ARRAY_LENGTH(keys); i++)
        if (section_get(section, keys[i]))
            section_warning(section, keys[i],
                            "has no effect, since this one condition is for all channels; for one "
                            "for each, use channel_open_when, or open_when inside 'channels'");
}

static void read_condition(struct section *outer, const config_setting_t *group,
                           struct place origin, unsigned repeat, struct condition *condition) {
    struct section section;
    if (!section_begin(&section, group, "a condition", outer->diagnostics))
        return;
    if (repeat == ALL_CHANNELS) {
        check_outside_channels(&section);
        repeat = 0;
    }
    unsigned function = origin.function;
    section_unsigned(&section, "function", FUNCTION_READ_COILS, FUNCTION_READ_INPUTS, &function);
    *condition = (struct condition){
        .place = {(uint8_t)function, read_start(&section, origin.start, repeat, 0, 1)}};
    read_mask(&section, repeat, condition);

    bool has_is = section_get(&section, "is"), has_is_not = section_get(&section, "is_not");
    if (has_is && has_is_not)
        section_error(&section, "is_not", "a condition has 'is' or 'is_not', not both");
    const char *key = has_is ? "is" : "is_not";
    struct entries values = section_entries(&section, key, CONDITION_VALUES_MAX);
    condition->negated = !has_is;
    condition->value_count = values.setting ? values.count : 1; /* with neither: is not 0 */
    for (unsigned i = 0; i < values.count; i++) {
        unsigned value = 0;
        if (!setting_unsigned(entry_at(values, i), 0, UINT16_MAX, &value) ||
            value & ~condition->mask)
            section_refuse(&section, key,
                           "whole numbers from 0 to 65535, with no bits outside the mask");
        condition->values[i] = (uint16_t)value;
    }
    section_finish(&section);
}

void section_conditions(struct section *section, const char *key, struct place origin,
                        unsigned repeat, struct conditions *conditions) {
    struct entries entries = section_entries(section, key, CONDITIONS_MAX);
    if (entries.setting)
        conditions->count = entries.count;
    for (unsigned i = 0; i < entries.count; i++)
        read_condition(section, entry_at(entries, i), origin, repeat, &conditions->items[i]);
}

static void read_sensors(struct section *section, struct conversion *conversion) {
    struct entries names =
        section_entries(section, "sensor", THERMOCOUPLE_COUNT + (unsigned)RTD_CURVE_COUNT);
    if (names.setting)
        conversion->sensors = 0;
    for (unsigned i = 0; i < names.count; i++) {
        const char *name = config_setting_get_string(entry_at(names, i));
        uint32_t sensors = name ? sensors_by_name(name) : 0;
        if (!sensors)
            section_refuse(
                section, "sensor",
                "a thermocouple's letter, \"Pt100\", \"Pt100-3911\", \"Ni120\", \"Cu10\", "
                "\"thermocouple\" or \"rtd\", or a list of them");
        conversion->sensors |= sensors;
    }
}

static void read_conversion(struct section *section, struct conversion *conversion) {
    static const char *const units[] = {"none", "mV", "ohm", "C", "mA", "F", NULL};
    static const enum mtl838d_unit reading_units[] = {MTL838D_NUMBER,   MTL838D_MILLIVOLT,
                                                      MTL838D_OHM,      MTL838D_CELSIUS,
                                                      MTL838D_MILLIAMP, MTL838D_CELSIUS};
    unsigned unit;
    if (section_number(section, "scale", &conversion->scale) && conversion->scale == 0)
        section_refuse(section, "scale", "a number other than 0");
    section_number(section, "offset", &conversion->offset);
    if (section_word(section, "unit", units, &unit)) {
        conversion->unit = reading_units[unit];
        conversion->fahrenheit = units[unit][0] == 'F';
    }
    read_sensors(section, conversion);
    if (section_two_numbers(section, "valid", conversion->valid) &&
        conversion->valid[0] >= conversion->valid[1])
        section_refuse(section, "valid", "the lowest reading and then the highest");
}

struct point point_defaults(void) {
    return (struct point){
        .place = {.function = FUNCTION_READ_INPUTS},
        .type = &value_types[0],
        .mask = UINT64_MAX,
        .conversion = {.scale = 1, .valid = {-INFINITY, INFINITY}, .unit = MTL838D_NUMBER}};
}

void section_point_defaults(struct section *section, struct point *point) {
    static const char *const writes[] = {"high-first", "low-first", NULL};
    const char *type_names[VALUE_TYPE_COUNT + 1] = {0};
    for (size_t i = 0; i < VALUE_TYPE_COUNT; i++)
        type_names[i] = value_types[i].name;
    unsigned word;
    if (section_unsigned(section, "function", FUNCTION_READ_HOLDING, FUNCTION_READ_INPUTS, &word))
        point->place.function = (uint8_t)word;
    if (section_word(section, "type", type_names, &word))
        point->type = &value_types[word];
    if (section_word(section, "word_order", writes, &word))
        point->low_word_first = word;
    if (section_word(section, "byte_order", writes, &word))
        point->low_byte_first = word;
    if (section_unsigned(section, "mask", 1, UINT32_MAX, &word))
        point->mask = word;
    read_conversion(section, &point->conversion);

    struct entries values = section_entries(section, "open_values", OPEN_VALUES_MAX);
    if (values.setting)
        point->open_value_count = values.count;
    for (unsigned i = 0; i < values.count; i++)
        if (!setting_number(entry_at(values, i), &point->open_values[i]))
            section_refuse(section, "open_values", "numbers, such as [30000, -32767]");
}

static bool can_equal(const struct value_type *type, double value) {
    if (type->kind == VALUE_FLOAT)
        return type->width > 2 || fabs(value) < FLOAT32_OVERFLOW;
    /* A signed type's value may also be given by its bits, as 0x8000. */
    double span = ldexp(1, 16 * (int)type->width);
    return value == floor(value) && value >= (type->kind == VALUE_SIGNED ? -span / 2 : 0) &&
           value <= span - 1;
}

static void check_open_values(struct section *section, const struct point *point) {
    for (unsigned i = 0; i < point->open_value_count; i++)
        if (!can_equal(point->type, point->open_values[i]))
            section_warning(section, "open_values",
                            "type %s never equals %.10g, so that would not mark a broken sensor; "
                            "give the register's own value, before scale and offset",
                            point->type->name, point->open_values[i]);
}

static void check_mask(struct section *section, const struct point *point) {
    if (point->mask == UINT64_MAX)
        return;
    if (point->type->kind == VALUE_FLOAT || point->type->width > 2)
        section_error(section, "mask", "is for integers of 16 or 32 bits, and the type is %s",
                      point->type->name);
    else if (point->mask >> 16 * point->type->width)
        section_error(section, "mask", "has more bits than type %s", point->type->name);
}

static void read_cases(struct section *section, struct place origin, unsigned repeat,
                       struct point *point) {
    struct entries cases = section_entries(section, "cases", CASES_MAX);
    if (cases.count > 0 && !(point->cases = calloc(cases.count, sizeof *point->cases))) {
        section_error(section, "cases", "out of memory");
        return;
    }
    point->case_count = cases.count;
    for (unsigned i = 0; i < cases.count; i++) {
        struct point_case *item = &point->cases[i];
        struct section entry;
        if (!section_begin(&entry, entry_at(cases, i), "a case", section->diagnostics))
            continue;
        if (section_require(&entry, "when", "the condition under which it applies")) {
            section_conditions(&entry, "when", origin, repeat, &item->when);
            if (item->when.count == 0)
                section_error(&entry, "when", "a case needs 1 to %d conditions", CONDITIONS_MAX);
        }
        item->conversion = point->conversion;
        read_conversion(&entry, &item->conversion);
        section_finish(&entry);
    }
}

void section_point(struct section *section, unsigned repeat, struct point *point) {
    section_point_defaults(section, point);
    if (repeat == 0) {
        check_open_values(section, point);
        check_mask(section, point);
    }
    struct place origin = point->place;
    point->place.start =
        read_start(section, origin.start, repeat, point->type->width, point->type->width);
    section_conditions(section, "open_when", origin, repeat, &point->open_when);
    read_cases(section, origin, repeat, point);
}

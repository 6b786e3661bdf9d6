#include "config/io_draft.h"

#include "base/bytes.h"
#include "base/text.h"
#include "config/curve_keys.h"
#include "config/names.h"
#include "config/parameter_text.h"
#include "config/plain_keys.h"
#include "config/warnings.h"

#include <string.h>

/* For a figure that is a register's, whatever the row's units. */
static bool read_plain(const struct io_draft *draft, enum io_column column, double *value) {
    struct quantity figure;
    if (!io_row_figure(draft->row, column, "", &figure))
        return false;
    *value = figure.value;
    if (!figure.unit[0] || strcmp(figure.unit, "counts") == 0)
        return true;
    io_row_refuse(draft->row, column, "a number with no unit");
    return false;
}

static bool fit_to_type(const struct io_draft *draft, enum io_column column, struct quantity figure,
                        double *value) {
    if (quantity_to_measurement(figure, draft->type, draft->receiver_unit, false, value))
        return true;
    const char *own = input_type_unit(draft->type, draft->receiver_unit);
    io_row_error(draft->row, column, "%s does not fit an input of type \"%s\", which has %s",
                 figure.unit, draft->type->name, own[0] ? own : "no unit");
    return false;
}

static bool read_measurement(const struct io_draft *draft, enum io_column column, double *value) {
    struct quantity figure;
    return io_row_figure(draft->row, column, draft->unit, &figure) &&
           fit_to_type(draft, column, figure, value);
}

static bool read_range_end(const struct io_draft *draft, enum io_column column, double *value) {
    struct quantity figure;
    if (!io_row_figure(draft->row, column, draft->unit, &figure))
        return false;
    *value = figure.value;
    if (strcmp(figure.unit, draft->unit) == 0)
        return true;
    io_row_error(draft->row, column, "it is in %s, but the row's units are \"%.32s\"", figure.unit,
                 draft->unit);
    return false;
}

static void add_string(const struct io_draft *draft, const char *key, const char *text) {
    config_setting_set_string(config_setting_add(draft->keys, key, CONFIG_TYPE_STRING), text);
}

static bool has_any(const struct io_row *row, enum io_column first, enum io_column last) {
    for (enum io_column column = first; column <= last; column++)
        if (row->cells[column][0])
            return true;
    return false;
}

/* From a column and the one after it. */
static void add_range(const struct io_draft *draft, config_setting_t *parent, const char *key,
                      enum io_column first,
                      bool (*read)(const struct io_draft *, enum io_column, double *)) {
    config_setting_t *list = config_setting_add(parent, key, CONFIG_TYPE_LIST);
    for (enum io_column column = first; column <= first + 1; column++) {
        double value;
        if (read(draft, column, &value))
            config_setting_set_float_elem(list, -1, value);
    }
}

/* False unless the cell is two registers, as in "0x0001 0x199A". */
static bool add_words(const struct io_draft *draft, enum io_column column) {
    uint8_t bytes[4];
    const char *cell = draft->row->cells[column];
    if (strlen(cell) != strlen("0x0001 0x199A") || strncasecmp(cell, "0x", 2) != 0 ||
        strncasecmp(cell + 6, " 0x", 3) != 0 || !hex_decode(cell + 2, 2, bytes) ||
        !hex_decode(cell + 9, 2, bytes + 2))
        return false;
    config_setting_t *list = config_setting_add(
        config_setting_add(draft->keys, io_column_name(column), CONFIG_TYPE_GROUP), "words",
        CONFIG_TYPE_LIST);
    config_setting_set_int_elem(list, -1, be16_get(bytes));
    config_setting_set_int_elem(list, -1, be16_get(bytes + 2));
    return true;
}

static void add_scaling(const struct io_draft *draft) {
    const struct io_row *row = draft->row;
    bool ranged = has_any(row, COLUMN_LOW, COLUMN_HIGH) ||
                  has_any(row, COLUMN_OUTPUT_LOW, COLUMN_OUTPUT_HIGH);
    if (draft->stands_for) {
        add_range(draft, draft->keys, "range", COLUMN_LOW, read_range_end);
        add_string(draft, "range_unit", draft->unit);
    } else if (ranged)
        add_range(draft, draft->keys, "signal", COLUMN_LOW, read_measurement);
    if (has_any(row, COLUMN_OUTPUT_LOW, COLUMN_OUTPUT_HIGH))
        add_range(draft, draft->keys, "output", COLUMN_OUTPUT_LOW, read_plain);
    for (enum io_column column = COLUMN_INPUT_ZERO; column <= COLUMN_OUTPUT_ZERO; column++) {
        double value;
        if (row->cells[column][0] && ranged)
            io_row_error(row, column, "cannot go with a range; give the range or the registers");
        else if (row->cells[column][0] && !add_words(draft, column) &&
                 read_plain(draft, column, &value))
            config_setting_set_float(
                config_setting_add(draft->keys, io_column_name(column), CONFIG_TYPE_FLOAT), value);
    }
    if (has_any(row, COLUMN_MEASURED_LOW, COLUMN_ACTUAL_HIGH)) {
        config_setting_t *trim = config_setting_add(draft->keys, "trim", CONFIG_TYPE_GROUP);
        struct io_draft measured = *draft; /* a 4-20 mA input is trimmed in mA */
        measured.unit = draft->stands_for ? "" : draft->unit;
        add_range(&measured, trim, "measured", COLUMN_MEASURED_LOW, read_measurement);
        add_range(&measured, trim, "actual", COLUMN_ACTUAL_LOW, read_measurement);
    }
}

/* As text with its unit. */
static void set_quantity(const struct io_draft *draft, enum io_column column,
                         config_setting_t *setting) {
    struct quantity figure;
    if (!io_row_figure(draft->row, column, draft->unit, &figure))
        return;
    char number[NUMBER_TEXT_SIZE], text[2 * NUMBER_TEXT_SIZE];
    number_text_shortest(figure.value, 0, number);
    snprintf(text, sizeof text, "%s %s", number,
             figure.unit[0] || draft->stands_for
                 ? figure.unit
                 : input_type_unit(draft->type, draft->receiver_unit));
    config_setting_set_string(setting, text);
}

static void add_limits(const struct io_draft *draft) {
    for (enum io_column column = COLUMN_LOW_ALARM; column <= COLUMN_DEADBAND; column++)
        if (draft->row->cells[column][0] &&
            (column == COLUMN_DEADBAND || !add_words(draft, column)))
            set_quantity(
                draft, column,
                config_setting_add(draft->keys, io_column_name(column), CONFIG_TYPE_STRING));
}

static void add_safety(const struct io_draft *draft) {
    const char *cell = draft->row->cells[COLUMN_SAFETY];
    int safety = io_cell_safety(cell);
    if (safety >= 0)
        add_string(draft, "safety", safety_names[safety]);
    else if (cell[0])
        io_row_refuse(draft->row, COLUMN_SAFETY, "upscale, downscale or off");
}

static void add_intended(const struct io_draft *draft) {
    config_setting_t *list = config_setting_add(draft->keys, "intended", CONFIG_TYPE_LIST);
    const char *rest = draft->row->cells[COLUMN_INTENDED];
    for (unsigned count = 0; *rest && count <= DOUBT_COUNT; count++) {
        char name[NAME_KEY_SIZE];
        size_t length = strcspn(rest, ",; ");
        snprintf(name, sizeof name, "%.*s", (int)length, rest);
        config_setting_set_string_elem(list, -1, name);
        rest += length + strspn(rest + length, ",; ");
    }
}

static void add_bool(const struct io_draft *draft, const char *key, bool flag) {
    config_setting_set_bool(config_setting_add(draft->keys, key, CONFIG_TYPE_BOOL), flag);
}

static void add_whole(const struct io_draft *draft, const char *key, unsigned number) {
    config_setting_set_int(config_setting_add(draft->keys, key, CONFIG_TYPE_INT), (int)number);
}

static void add_bounds(const struct io_draft *draft, const struct plain_key *key) {
    config_setting_t *list = config_setting_add(draft->keys, key->name, CONFIG_TYPE_LIST);
    for (enum io_column column = key->column; column <= key->column + 1; column++) {
        config_setting_t *end = config_setting_set_string_elem(list, -1, "none");
        if (draft->row->cells[column][0])
            set_quantity(draft, column, end);
    }
}

static void add_plain_key(const struct io_draft *draft, const struct plain_key *key) {
    const struct io_row *row = draft->row;
    const char *text;
    unsigned number;
    switch (key->form) {
    case PLAIN_SHORT_TEXT:
    case PLAIN_TEXT:
        if ((text = io_row_text(row, key->column, key->most)))
            add_string(draft, key->name, text);
        break;
    case PLAIN_FLAG:
        add_bool(draft, key->name, io_row_flag(row, key->column, false));
        break;
    case PLAIN_WHOLE:
        if (cell_whole_number(row->cells[key->column], 0, INT32_MAX, &number))
            add_whole(draft, key->name, number);
        else
            io_row_refuse(row, key->column, "a whole number");
        break;
    case PLAIN_DIFFERENCE:
        set_quantity(draft, key->column,
                     config_setting_add(draft->keys, key->name, CONFIG_TYPE_STRING));
        break;
    case PLAIN_BOUNDS:
        add_bounds(draft, key);
        break;
    case PLAIN_INPUT:
        if (cell_whole_number(row->cells[key->column], 1, INPUT_COUNT, &number))
            add_whole(draft, key->name, number);
        else
            add_string(draft, key->name, cell_text(row->cells[key->column]));
        break;
    }
}

/* Those of the filters need the row's type and unit. */
static void add_plain_keys(const struct io_draft *draft, bool filters) {
    for (const struct plain_key *key = plain_keys; key < plain_keys + PLAIN_KEY_COUNT; key++)
        if ((key->member.home == HOME_FILTERS) == filters &&
            has_any(draft->row, key->column, key->column + (key->form == PLAIN_BOUNDS)))
            add_plain_key(draft, key);
}

/* A tag or a type can make the input spare too. Returns whether it is. */
static bool settle_spare(const struct io_draft *draft) {
    const char *const *cells = draft->row->cells;
    bool tag_says_spare = name_is_among(cells[COLUMN_TAG], "spare");
    int spare = tag_says_spare;
    config_setting_lookup_bool(draft->keys, "spare", &spare);
    spare |= name_is_among(cells[COLUMN_TYPE], "spare");
    config_setting_remove(draft->keys, "spare");
    add_bool(draft, "spare", spare);
    if (spare && tag_says_spare)
        config_setting_remove(draft->keys, "label");
    return spare;
}

/* False unless the cell is as "r0 = 100.02; a = 3.9083e-3". */
static bool add_coefficients(config_setting_t *group, const char *cell) {
    while (*cell) {
        size_t length = strcspn(cell, " ="), i = 0;
        while (i < COEFFICIENT_COUNT && (strlen(coefficient_keys[i]) != length ||
                                         strncasecmp(cell, coefficient_keys[i], length) != 0))
            i++;
        const char *number = cell + length + strspn(cell + length, " =");
        char *end;
        double value = strtod(number, &end);
        config_setting_t *setting =
            i < COEFFICIENT_COUNT
                ? config_setting_add(group, coefficient_keys[i], CONFIG_TYPE_FLOAT)
                : NULL;
        if (!setting || end == number)
            return false;
        config_setting_set_float(setting, value);
        cell = end + strspn(end, " ;,");
    }
    return true;
}

static void add_curve(const struct io_draft *draft) {
    const char *cell = draft->row->cells[COLUMN_RTD_CURVE];
    enum rtd_curve curve = RTD_CURVE_COUNT;
    if (!cell[0])
        return;
    input_type_by_name(cell, &curve);
    if (curve < RTD_CURVE_COUNT)
        add_string(draft, "rtd_curve", rtd_curve_names[curve]);
    else if (!add_coefficients(config_setting_add(draft->keys, "rtd_curve", CONFIG_TYPE_GROUP),
                               cell))
        io_row_refuse(draft->row, COLUMN_RTD_CURVE,
                      "a curve such as Pt1000, or coefficients as in r0 = 100.02; a = 3.9083e-3");
}

/* draft->type is the input's default before, and the row's after. */
static bool add_type(struct io_draft *draft) {
    const char *cell = draft->row->cells[COLUMN_TYPE];
    bool on_mtl832 = draft->type->kind == KIND_CURRENT;
    if (!cell[0] && on_mtl832)
        return true;
    enum rtd_curve curve;
    const struct input_type *type = input_type_by_name(cell, &curve);
    unsigned long number = strtoul(cell, NULL, 10);
    if (type) {
        add_string(draft, "type", cell);
    } else if (cell[0] && !cell[strspn(cell, "0123456789")] && number < INPUT_TYPE_COUNT) {
        config_setting_set_int(config_setting_add(draft->keys, "type", CONFIG_TYPE_INT),
                               (int)number);
        type = on_mtl832 ? draft->type : &input_types[number];
    } else {
        io_row_refuse(draft->row, COLUMN_TYPE,
                      "a type such as K, Pt100, mV, ohm, mA, switch or spare");
        return false;
    }
    draft->type = type;
    return true;
}

static bool is_between(const char *cell, double least, double most) {
    struct cell_number number;
    return cell_number(cell, &number) && number.value >= least && number.value <= most;
}

/* With no unit, the type must say 4-20 mA, and the range must not be about 4 to 20 itself. */
static bool has_engineering_range(const struct io_draft *draft, const char *unit) {
    const char *const *cells = draft->row->cells;
    if (draft->row->former || draft->type->kind != KIND_CURRENT || strcmp(unit, "mA") == 0)
        return false;
    return unit[0] ||
           (type_is_4_to_20(cells[COLUMN_TYPE]) && cells[COLUMN_LOW][0] &&
            !(is_between(cells[COLUMN_LOW], 3, 4) && is_between(cells[COLUMN_HIGH], 20, 22)) &&
            !(is_between(cells[COLUMN_HIGH], 3, 4) && is_between(cells[COLUMN_LOW], 20, 22)));
}

static bool read_units(struct io_draft *draft) {
    const struct io_row *row = draft->row;
    const char *cell = cell_text(row->cells[COLUMN_UNITS]),
               *of_range = io_row_unit(row, COLUMN_HIGH);
    const char *unit = cell[0] ? quantity_unit_or_own(cell, cell) : of_range;
    draft->stands_for = has_engineering_range(draft, unit);
    if (draft->stands_for) {
        draft->unit = unit;
        return true;
    }
    draft->unit = quantity_unit(row->cells[COLUMN_UNITS]);
    if (!cell[0] && row->cells[COLUMN_RANGE][0] && quantity_temperature_unit(of_range))
        draft->unit = of_range;
    double unused;
    if (draft->unit)
        return fit_to_type(draft, COLUMN_UNITS, (struct quantity){0, draft->unit}, &unused);
    io_row_refuse(
        row, COLUMN_UNITS,
        "C, F, K, mV, ohm or mA, or empty for a plain number. Only a 4-20 mA input takes any unit");
    return false;
}

void io_draft_add_keys(struct io_draft *draft) {
    const struct io_row *row = draft->row;
    add_plain_keys(draft, false);
    bool spare = settle_spare(draft);
    add_safety(draft);
    add_intended(draft);
    /* A row that was made spare often keeps figures, which mean nothing without its type. */
    bool typed = row->cells[COLUMN_TYPE][0] && !name_is_among(row->cells[COLUMN_TYPE], "spare");
    if ((typed || !spare) && add_type(draft) && read_units(draft)) {
        add_scaling(draft);
        add_limits(draft);
        add_curve(draft);
        add_plain_keys(draft, true);
    }
}

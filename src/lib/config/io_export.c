#include "config/io_export.h"

#include "config/curve_keys.h"
#include "config/io_columns.h"
#include "config/names.h"
#include "config/parameter_text.h"
#include "config/plain_values.h"
#include "config/quantity.h"
#include "config/scaling_keys.h"
#include "config/warnings.h"
#include "spreadsheet/cell.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#define CELL_SIZE DOUBTS_TEXT_SIZE /* which holds a description too */

struct row {
    const struct receiver_settings *receiver;
    unsigned input;
    struct scaling scaling;
    char cells[COLUMN_COUNT][CELL_SIZE];
};

#define SET_CELL(row, column, ...) snprintf((row)->cells[column], CELL_SIZE, __VA_ARGS__)

static void set_text(struct row *row, enum io_column column, const char *text) {
    SET_CELL(row, column, "%s%s", cell_needs_apostrophe(text) ? "'" : "", text);
}

static void set_range(struct row *row, enum io_column first, const double range[2]) {
    for (unsigned i = 0; i < 2; i++)
        number_text_shortest(range[i], 0, row->cells[first + i]);
}

static bool is_default(const struct row *row, enum parameter parameter) {
    const struct receiver_settings *receiver = row->receiver;
    return parameter_gives_same_words(
        receiver, parameter, row->input,
        parameter_default(&receiver->database, receiver->options.coding, parameter, row->input));
}

static void set_words(struct row *row, enum io_column column, enum parameter parameter) {
    const uint16_t *words =
        &row->receiver->database.holding[parameter_register(parameter, row->input)];
    SET_CELL(row, column, "0x%04X 0x%04X", words[0], words[1]);
}

static void set_register(struct row *row, enum io_column column, enum parameter parameter) {
    if (!is_default(row, parameter) &&
        !parameter_find_number(row->receiver, parameter, row->input, row->cells[column]))
        set_words(row, column, parameter);
}

/* The shortest figure in the row's units that gives this limit, or with NULL the deadband. */
static bool find_figure(struct row *row, const enum parameter *limit, char *text) {
    const struct input_range *range = input_range_of(row->receiver, row->input);
    const struct format *format = database_format(&row->receiver->database);
    struct scaling scaling = row->scaling;
    if (range->given)
        input_range_parameters(range, scaling.offset, scaling.parameters);
    double deadband = row->receiver->options.inputs[row->input].deadband;
    double figure = limit ? scaling_input(&scaling, scaling.parameters[*limit])
                          : deadband / fabs(scaling.parameters[GAIN]);
    /* 0 is tried first, since rounding in the registers turns it into some 0.003. */
    for (int digits = 0; digits <= 12 && isfinite(figure); digits++) {
        number_text(digits ? figure : 0, MAX(digits, 1), text);
        double output;
        quantity_to_output((struct quantity){strtod(text, NULL), ""}, &row->scaling, range, !limit,
                           &output);
        if (limit ? output >= format_lowest(format) && output <= format_highest(format) &&
                        parameter_gives_same_words(row->receiver, *limit, row->input, output)
                  : output == deadband)
            return true;
    }
    return false;
}

static void set_limit(struct row *row, enum io_column column, enum parameter limit) {
    char text[NUMBER_TEXT_SIZE];
    if (is_default(row, limit))
        return;
    if (!parameter_find_number(row->receiver, limit, row->input, text))
        set_words(row, column, limit);
    else if (!(row->scaling.parameters[GAIN] > 0) || !find_figure(row, &limit, row->cells[column]))
        SET_CELL(row, column, "%s counts", text);
}

/* A row has a range or the registers, so with those a 4-20 mA input is in mA. */
static struct scaling scaling_as_registers(const struct row *row) {
    const struct receiver_settings *receiver = row->receiver;
    return row->scaling.current_range
               ? scaling_from_database(&receiver->database, receiver->options.coding, row->input)
               : row->scaling;
}

/* A spreadsheet that groups thousands with points would make 1125 of 1.125, but not of 1.1250. */
static void avoid_three_decimals(char cell[CELL_SIZE]) {
    char *point = strchr(cell, '.');
    if (!point || strspn(point + 1, "0123456789") != 3)
        return;
    memmove(point + 5, point + 4, strlen(point + 4) + 1);
    point[4] = '0';
}

static void set_figures(struct row *row) {
    const struct input_options *options = &row->receiver->options.inputs[row->input];
    const struct input_range *range = input_range_of(row->receiver, row->input);
    if (range->given) {
        set_range(row, COLUMN_LOW, range->signal);
        set_range(row, COLUMN_OUTPUT_LOW, range->output);
    } else {
        row->scaling = scaling_as_registers(row);
        set_register(row, COLUMN_INPUT_ZERO, IPZERO);
        set_register(row, COLUMN_GAIN, GAIN);
        set_register(row, COLUMN_OUTPUT_ZERO, OPZERO);
    }
    set_limit(row, COLUMN_LOW_ALARM, LOW_ALARM);
    set_limit(row, COLUMN_HIGH_ALARM, HIGH_ALARM);
    if (options->deadband > 0 &&
        (!options->deadband_has_unit || !find_figure(row, NULL, row->cells[COLUMN_DEADBAND]))) {
        char text[NUMBER_TEXT_SIZE];
        number_text_shortest(options->deadband, 0, text);
        SET_CELL(row, COLUMN_DEADBAND, "%s counts", text);
    }
    if (input_trim_points(options)) {
        char texts[4][NUMBER_TEXT_SIZE];
        trim_text(options->trim, row->scaling.unit, texts);
        for (unsigned i = 0; i < 4; i++)
            SET_CELL(row, COLUMN_MEASURED_LOW + i, "%s", texts[i]);
    }
}

static void set_type(struct row *row) {
    const struct input_type *type = row->scaling.type;
    unsigned number = row->receiver->database.holding[HOLDING_IPTYSF + row->input] & 0xFF;
    const struct input_options *options = &row->receiver->options.inputs[row->input];
    const char *curve = rtd_curve_names[options->rtd_curve];
    const char *unit = input_type_unit(type, row->scaling.unit);
    bool stands_for_more = row->scaling.current_range;
    if (number != type->number) /* an MTL832 ignores it */
        SET_CELL(row, COLUMN_TYPE, "%u", number);
    else if (stands_for_more)
        SET_CELL(row, COLUMN_TYPE, "4-20mA");
    else if (type->kind == KIND_RTD)
        SET_CELL(row, COLUMN_TYPE, "%c%s", toupper(curve[0]), curve + 1);
    else
        SET_CELL(row, COLUMN_TYPE, "%s", number == 0 ? unit : type->name);
    if (input_own_curve(options))
        SET_CELL(row, COLUMN_RTD_CURVE, "%s", rtd_curve_text(options).text);
    set_text(row, COLUMN_UNITS, scaling_unit(&row->scaling));
    SET_CELL(row, COLUMN_SAFETY, "%s", safety_names[row->scaling.safety]);
}

static void set_plain_keys(struct row *row) {
    for (const struct plain_key *key = plain_keys; key < plain_keys + PLAIN_KEY_COUNT; key++) {
        struct plain_text text = plain_key_text(key, row->receiver, row->input, &row->scaling);
        for (unsigned i = 0; i < text.count && !text.is_default; i++) {
            if (plain_key_is_quantity(key))
                SET_CELL(row, key->column + i, "%s", text.parts[i].bare);
            else
                set_text(row, key->column, key->form == PLAIN_FLAG ? "yes" : text.parts[i].bare);
        }
    }
}

static bool has_figures(const struct row *row) {
    for (enum io_column column = 0; column < COLUMN_COUNT; column++)
        if (io_column_holds_figures(column) && row->cells[column][0])
            return true;
    return false;
}

/* False for an input that needs no row. */
static bool make_row(struct row *row, const struct receiver_settings *receiver, unsigned input) {
    const struct database *database = &receiver->database;
    const struct input_options *options = &receiver->options.inputs[input];
    bool absent = input >= database_layout(database).input_count;
    if (absent && !receiver->entries[input].line)
        return false;
    row->receiver = receiver;
    row->input = input;
    row->scaling = scaling_as_written(receiver, input);
    for (enum io_column column = 0; column < COLUMN_COUNT; column++)
        row->cells[column][0] = '\0';
    SET_CELL(row, COLUMN_RECEIVER, "%u", receiver->address);
    SET_CELL(row, COLUMN_INPUT, "%u", input + 1);
    set_figures(row);
    set_plain_keys(row);
    if (options->spare && !options->label[0])
        SET_CELL(row, COLUMN_TAG, "SPARE");
    for (enum io_column column = 0; column < COLUMN_COUNT; column++)
        if (io_column_holds_figures(column))
            avoid_three_decimals(row->cells[column]);
    if (!options->spare || has_figures(row) || options->filters ||
        database->holding[HOLDING_IPTYSF + input] != SAFETY_UPSCALE << 8)
        set_type(row);
    row->cells[COLUMN_SPARE][0] = '\0'; /* the tag or the type can mostly say it */
    if (options->spare != name_is_among(row->cells[COLUMN_TAG], "spare")) {
        if (row->cells[COLUMN_TYPE][0])
            SET_CELL(row, COLUMN_SPARE, "%s", options->spare ? "yes" : "no");
        else
            SET_CELL(row, COLUMN_TYPE, "spare");
    }
    if (absent)
        SET_CELL(row, COLUMN_ABSENT, "yes");
    doubts_text(receiver->entries[input].intended, "", row->cells[COLUMN_INTENDED]);
    return true;
}

static bool is_ascii(const char *text) {
    while (*text && (uint8_t)*text < 0x80)
        text++;
    return !*text;
}

static void write_row(FILE *out, const struct row *row, const bool used[COLUMN_COUNT]) {
    for (enum io_column column = 0; column < COLUMN_COUNT; column++) {
        if (!used[column])
            continue;
        if (column > 0)
            fputc(',', out);
        sheet_write_cell(out, row->cells[column]);
    }
    fputc('\n', out);
}

void io_export(FILE *out, const struct receiver_settings *receivers, size_t count) {
    struct row row;
    bool used[COLUMN_COUNT] = {0}, ascii = true;
    for (size_t i = 0; i < count * INPUT_COUNT; i++) {
        if (!make_row(&row, &receivers[i / INPUT_COUNT], i % INPUT_COUNT))
            continue;
        for (enum io_column column = 0; column < COLUMN_COUNT; column++) {
            used[column] |= column <= COLUMN_SAFETY || row.cells[column][0];
            ascii &= is_ascii(row.cells[column]);
        }
    }
    if (!ascii) /* without the mark, Excel takes it for Windows-1252 */
        fputs("\xEF\xBB\xBF", out);
    for (enum io_column column = 0; column < COLUMN_COUNT; column++)
        SET_CELL(&row, column, "%s", io_column_name(column));
    write_row(out, &row, used);
    for (size_t i = 0; i < count * INPUT_COUNT; i++)
        if (make_row(&row, &receivers[i / INPUT_COUNT], i % INPUT_COUNT))
            write_row(out, &row, used);
}

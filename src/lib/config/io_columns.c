#include "config/io_columns.h"

#include "config/plain_keys.h"

#include <string.h>

/* But for those of the plain keys. */
static const char *const names[COLUMN_COUNT] = {
    [COLUMN_RECEIVER] = "receiver",
    [COLUMN_INPUT] = "input",
    [COLUMN_TYPE] = "type",
    [COLUMN_LOW] = "low",
    [COLUMN_HIGH] = "high",
    [COLUMN_UNITS] = "units",
    [COLUMN_LOW_ALARM] = "low_alarm",
    [COLUMN_HIGH_ALARM] = "high_alarm",
    [COLUMN_DEADBAND] = "deadband",
    [COLUMN_SAFETY] = "safety",
    [COLUMN_OUTPUT_LOW] = "output_low",
    [COLUMN_OUTPUT_HIGH] = "output_high",
    [COLUMN_INPUT_ZERO] = "input_zero",
    [COLUMN_GAIN] = "gain",
    [COLUMN_OUTPUT_ZERO] = "output_zero",
    [COLUMN_MEASURED_LOW] = "trim_measured_low",
    [COLUMN_MEASURED_HIGH] = "trim_measured_high",
    [COLUMN_ACTUAL_LOW] = "trim_actual_low",
    [COLUMN_ACTUAL_HIGH] = "trim_actual_high",
    [COLUMN_ABSENT] = "absent",
    [COLUMN_INTENDED] = "intended",
    [COLUMN_RANGE] = "range",
    [COLUMN_RTD_CURVE] = "rtd_curve",
};

const char *io_column_name(enum io_column column) {
    if (names[column])
        return names[column];
    const struct plain_key *key = plain_key_of_column(column);
    return key->titles[0] ? key->titles[column - key->column] : key->name;
}

bool io_column_is_measured(enum io_column column) {
    const struct plain_key *key = plain_key_of_column(column);
    if (key)
        return plain_key_is_quantity(key);
    return (column >= COLUMN_LOW && column <= COLUMN_DEADBAND && column != COLUMN_UNITS) ||
           (column >= COLUMN_MEASURED_LOW && column <= COLUMN_ACTUAL_HIGH) ||
           column == COLUMN_RANGE;
}

bool io_column_holds_figures(enum io_column column) {
    return (column >= COLUMN_OUTPUT_LOW && column <= COLUMN_OUTPUT_ZERO) ||
           io_column_is_measured(column);
}

enum io_column io_column_for_key(const char *key) {
    static const struct {
        const char *key;
        enum io_column column;
    } others[] = {{"signal", COLUMN_LOW},
                  {"range", COLUMN_LOW},
                  {"range_unit", COLUMN_UNITS},
                  {"output", COLUMN_OUTPUT_LOW},
                  {"trim", COLUMN_MEASURED_LOW}};
    for (size_t i = 0; i < ARRAY_LENGTH(others); i++)
        if (strcmp(others[i].key, key) == 0)
            return others[i].column;
    for (size_t i = 0; i < PLAIN_KEY_COUNT; i++)
        if (strcmp(plain_keys[i].name, key) == 0)
            return plain_keys[i].column;
    enum io_column column = 0;
    while (column < COLUMN_COUNT && strcmp(io_column_name(column), key) != 0)
        column++;
    return column;
}

const char *io_header_cell(const struct io_header *header, const struct sheet_row *row,
                           enum io_column column) {
    return header->columns[column].present ? sheet_cell(row, header->columns[column].place) : "";
}

void io_cell_report(struct diagnostics *diagnostics, enum severity severity,
                    const struct io_header *header, unsigned row, enum io_column column,
                    const char *format, ...) {
    char message[DIAGNOSTIC_TEXT_SIZE], letters[3];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    if (column == COLUMN_COUNT) {
        diagnostics_add(diagnostics, severity, row, "row %u: %s", row, message);
    } else if (!header->columns[column].present) {
        diagnostics_add(diagnostics, severity, row, "row %u, %s (the list has no such column): %s",
                        row, io_column_name(column), message);
    } else {
        sheet_column_name(header->columns[column].place, letters);
        diagnostics_add(diagnostics, severity, row, "row %u, column %s (%s): %s", row, letters,
                        header->columns[column].title, message);
    }
}

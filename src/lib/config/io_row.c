#include "config/io_row.h"

#include "base/text.h"
#include "config/names.h"
#include "spreadsheet/cell.h"

#include <string.h>

#define GARBLED_RUN 4

void io_row_report(const struct io_row *row, enum severity severity, enum io_column column,
                   const char *format, ...) {
    char message[DIAGNOSTIC_TEXT_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    if (severity == SEVERITY_ERROR && row->blamed)
        *row->blamed |= COLUMN_BIT(column);
    io_cell_report(row->diagnostics, severity, row->header, row->number, column, "%s", message);
}

bool io_cell_is_sensor(const char *cell) {
    enum rtd_curve curve;
    return input_type_by_name(cell, &curve);
}

bool io_cell_is_other_equipment(const char *cell) {
    static const char kinds[] = "di do ao dio din dout aout bool digital discrete digitalinput "
                                "digitaloutput analogoutput analogueoutput relay solenoid valve";
    char first[NAME_KEY_SIZE]; /* as in "DI 24VDC" */
    snprintf(first, sizeof first, "%.*s", (int)strcspn(cell, " ,(-"), cell);
    return name_is_among(cell, kinds) || name_is_among(first, kinds);
}

int io_cell_safety(const char *cell) {
    static const char *const words[] = {
        [SAFETY_OFF] = "off none hold holdlast holdlastvalue lastvalue",
        [SAFETY_UPSCALE] = "upscale up high hi max failhigh",
        [SAFETY_DOWNSCALE] = "downscale down dn low lo min faillow"};
    for (int safety = 0; safety < (int)ARRAY_LENGTH(words); safety++)
        if (name_is_among(cell, words[safety]))
            return safety;
    return -1;
}

/* Where a number belongs, "1/2" and "12:30" are dates too. */
static bool may_be_date(const char *cell) {
    struct cell_number number;
    return cell_is_date(cell) ||
           (cell_number(cell, &number) && number.rest[0] && strchr("/:.", number.rest[0]));
}

void io_row_refuse(const struct io_row *row, enum io_column column, const char *allowed) {
    const char *cell = row->cells[column];
    if (!cell[0])
        io_row_error(row, column, "is empty; it must be %s", allowed);
    else if (may_be_date(cell))
        io_row_error(row, column, "\"%.48s\" looks like a date; it must be %s", cell, allowed);
    else
        io_row_error(row, column, "\"%.48s\" is not allowed; it must be %s", cell, allowed);
}

unsigned io_row_count(const struct io_row *row, enum io_column column, unsigned most) {
    unsigned count;
    if (cell_whole_number(row->cells[column], 1, most, &count))
        return count;
    char allowed[48];
    snprintf(allowed, sizeof allowed, "a whole number from 1 to %u", most);
    io_row_refuse(row, column, allowed);
    return 0;
}

bool io_row_figure(const struct io_row *row, enum io_column column, const char *unit,
                   struct quantity *figure) {
    const char *cell = row->cells[column], *titled = row->header->columns[column].unit;
    struct cell_number number;
    if (!cell_number(cell, &number) || !quantity_unit_or_own(number.rest, unit)) {
        io_row_refuse(row, column, "a number, with no separator for thousands");
        return false;
    }
    if (number.ambiguous && (number.mark == ',' || !row->point_is_decimal)) {
        io_row_error(row, column,
                     "\"%.48s\" can be %.7g or %.7g; write it with no separator for thousands, or "
                     "with more or fewer than three decimals",
                     cell, number.value, 1000 * number.value);
        return false;
    }
    *figure = (struct quantity){number.value, quantity_unit_or_own(number.rest, unit)};
    if (figure->unit[0])
        return true;
    figure->unit = titled[0] ? titled : unit;
    bool relative = strcmp(titled, "%") == 0 || strcmp(titled, "counts") == 0;
    if (relative || !unit[0] || strcmp(figure->unit, unit) == 0)
        return true;
    io_row_error(row, column, "the title says %s, but the row's units are %s", titled, unit);
    return false;
}

/* Other alphabets, read as Windows-1252, become long runs of the characters U+0080 to U+00FF. */
static bool looks_garbled(const char *text) {
    unsigned run = 0;
    for (; *text && run < GARBLED_RUN; text += run > 0 ? 2 : 1)
        run = (uint8_t)*text == 0xC2 || (uint8_t)*text == 0xC3 ? run + 1 : 0;
    return run == GARBLED_RUN;
}

const char *io_row_text(const struct io_row *row, enum io_column column, size_t most) {
    const char *cell = row->cells[column], *text = cell_text(cell), *sound = NULL;
    if (column == COLUMN_TAG && cell_is_date(cell))
        io_row_error(row, column,
                     "\"%s\" looks like a date; if it is the tag, put an apostrophe before it",
                     cell);
    else if (strlen(text) > most)
        io_row_error(row, column, "is longer than the limit of %zu bytes", most);
    else if (!text_is_printable(text))
        io_row_error(row, column, "has a control character");
    else
        sound = text;
    if (cell_is_error(text))
        io_row_report(row, SEVERITY_WARNING, column, "\"%.48s\" seems to be a formula that failed",
                      text);
    if (looks_garbled(text))
        io_row_report(row, SEVERITY_WARNING, column,
                      "\"%.48s\" seems to be in another code page; save the sheet as CSV in UTF-8",
                      text);
    return sound;
}

bool io_row_flag(const struct io_row *row, enum io_column column, bool otherwise) {
    if (name_is_among(row->cells[column], "yes y true x 1"))
        return true;
    if (name_is_among(row->cells[column], "no n false 0"))
        return false;
    if (row->cells[column][0])
        io_row_refuse(row, column, "yes or no");
    return otherwise;
}

const char *io_row_unit(const struct io_row *row, enum io_column column) {
    struct cell_number number;
    if (!cell_is_figure(row->cells[column]) || !cell_number(row->cells[column], &number))
        return "";
    const char *own = number.rest + strspn(number.rest, " ");
    return own[0] ? quantity_unit_or_own(own, own) : row->header->columns[column].unit;
}

bool io_row_split_range(struct io_row *row, struct io_header *header, char ends[2][CELL_END_SIZE]) {
    const char *cell = row->cells[COLUMN_LOW];
    bool own_column = row->header->columns[COLUMN_RANGE].present;
    if (!cell[0] || row->former || (!own_column && row->cells[COLUMN_HIGH][0]))
        return true;
    if (!cell_range(cell, ends))
        return !own_column;
    *header = *row->header;
    header->columns[COLUMN_HIGH] = header->columns[COLUMN_LOW]; /* for the unit in its title */
    row->header = header;
    row->cells[COLUMN_RANGE] = cell;
    row->cells[COLUMN_LOW] = ends[0];
    row->cells[COLUMN_HIGH] = ends[1];
    return true;
}

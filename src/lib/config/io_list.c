/* Reads the file of an I/O list, and keeps the rows that are inputs. */
#include "config/io_list.h"

#include "base/file.h"
#include "base/text.h"
#include "config/io_kept_rows.h"
#include "config/io_row.h"
#include "config/names.h"
#include "config/quantity.h"
#include "spreadsheet/cell.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>

const struct io_header *io_list_header(const struct io_list *list, enum reading reading) {
    return reading == FORMER ? &list->table->former : &list->table->header;
}

bool io_column_is_new(const struct io_table *table, enum io_column column) {
    const typeof(table->header.columns[0]) *now = &table->header.columns[column],
                                           *before = &table->former.columns[column];
    return table->has_former && now->present && !now->named &&
           (!before->present || before->place != now->place);
}

static void note_figures(struct io_list *list, const struct io_row *row, enum reading reading) {
    for (enum io_column column = 0; column < COLUMN_COUNT; column++) {
        char ends[2][CELL_END_SIZE];
        const char *cell = row->cells[column];
        bool split = column == COLUMN_RANGE && cell_range(cell, ends);
        for (unsigned end = 0; io_column_holds_figures(column) && end <= split; end++) {
            struct cell_number number;
            if (!cell_number(split ? ends[end] : cell, &number))
                continue;
            list->has_decimal_comma[reading] |= !number.ambiguous && number.mark == ',';
            list->has_decimal_point[reading] |= !number.ambiguous && number.mark == '.';
            const char *unit = split && number.rest[0] ? quantity_unit(number.rest)
                                                       : row->header->columns[column].unit;
            list->temperature_units |= 1u << quantity_temperature_unit(unit);
        }
    }
    if (!type_is_4_to_20(row->cells[COLUMN_TYPE]))
        list->temperature_units |=
            1u << quantity_temperature_unit(quantity_unit(row->cells[COLUMN_UNITS]));
    list->temperature_units &= ~1u;
}

/* 0, and reported, if the cell is no address. */
static unsigned read_address(const struct io_list *list, const struct io_row *row) {
    unsigned address = io_row_count(row, COLUMN_RECEIVER, ADDRESS_MAX);
    unsigned place = row->header->columns[COLUMN_RECEIVER].place;
    if (address == 0 && list->table->places[place].meaning.rank == RANK_OTHER_NAME)
        diagnostics_error(
            list->diagnostics, row->header->row,
            "row %u, column %s: it is taken for the receiver's address; if that is in "
            "another column, name it with io_columns = { receiver = \"TITLE\"; };",
            row->header->row, io_place_label(list->table, place).text);
    return address;
}

static void keep_row(struct io_list *list, const struct io_row rows[READING_COUNT]) {
    const struct io_row *row = &rows[PRESENT];
    bool addressed = row->header->columns[COLUMN_RECEIVER].present;
    unsigned address = addressed ? read_address(list, row) : 0;
    unsigned input = io_row_count(row, COLUMN_INPUT, INPUT_COUNT);
    if (input == 0 || (addressed && address == 0))
        return;
    if (!list->rows[address])
        list->rows[address] = calloc(INPUT_COUNT, sizeof(struct kept_row *));
    if (!list->rows[address]) {
        io_row_error(row, COLUMN_COUNT, "out of memory");
        return;
    }
    struct kept_row **kept = &list->rows[address][input - 1];
    if (*kept) {
        io_row_error(row, COLUMN_INPUT, "row %u is for the same input; list each input once",
                     (*kept)->number);
        return;
    }
    size_t size = sizeof **kept;
    for (unsigned i = 0; i < (unsigned)READING_COUNT * COLUMN_COUNT; i++)
        size += strlen(rows[i / COLUMN_COUNT].cells[i % COLUMN_COUNT]) + 1;
    *kept = malloc(size);
    if (!*kept) {
        io_row_error(row, COLUMN_COUNT, "out of memory");
        return;
    }
    (*kept)->number = row->number;
    char *end = (*kept)->cells;
    for (unsigned i = 0; i < (unsigned)READING_COUNT * COLUMN_COUNT; i++)
        end = stpcpy(end, rows[i / COLUMN_COUNT].cells[i % COLUMN_COUNT]) + 1;
    for (enum reading reading = 0; reading < READING_COUNT; reading++)
        note_figures(list, &rows[reading], reading);
}

static bool has_cells_past(const struct sheet_row *cells, unsigned width) {
    for (unsigned place = width; place < cells->count; place++)
        if (cells->cells[place][0])
            return true;
    return false;
}

/* The former reading refused a repeated header that differs in a column which it knew. */
static void check_repeated_header(const struct io_list *list, const struct io_row *row,
                                  const struct sheet_row *cells) {
    const struct io_table *table = list->table;
    bool differs = false, differed = false;
    for (unsigned place = 0; place < MAX(cells->count, table->place_count); place++) {
        const char *cell = sheet_cell(cells, place);
        const struct io_place *own = place < table->place_count ? &table->places[place] : NULL;
        struct io_title title = io_title_former(cell);
        differed |= title.column < COLUMN_COUNT && !table->former.columns[title.column].present;
        differs |= own && own->use == USE_READ && table->last_row == table->header.row &&
                   own->own_title[0] && !io_name_is_title(cell, own->own_title) &&
                   io_title_read(cell).column != own->meaning.column;
    }
    for (enum io_column column = 0; column < COLUMN_FORMER_COUNT; column++) {
        struct io_title title = io_title_former(io_header_cell(&table->former, cells, column));
        differed |=
            table->former.columns[column].present &&
            (title.column != column || strcmp(title.unit, table->former.columns[column].unit) != 0);
    }
    if (differs || differed)
        io_row_report(row, differed ? SEVERITY_ERROR : SEVERITY_WARNING, COLUMN_COUNT,
                      "this header differs from the one in row %u; all parts of the list must have "
                      "the same columns and units",
                      table->header.row);
}

/* A part of the list with a row of units of its own would be read in the wrong ones. */
static void check_row_of_units(const struct io_row *row, enum severity severity) {
    for (enum io_column column = 0; column < COLUMN_COUNT; column++) {
        const char *unit = io_column_is_measured(column) ? io_title_unit(row->cells[column]) : NULL;
        if (!unit || strcmp(unit, row->header->columns[column].unit) == 0)
            continue;
        io_row_report(row, severity, column,
                      "only the header can give a column its unit; for rows that differ, add a "
                      "column \"units\"");
        return;
    }
}

static bool has_settings(const struct io_list *list, const struct io_row rows[READING_COUNT]) {
    for (enum io_column column = COLUMN_TAG; column <= COLUMN_RANGE; column++)
        if ((rows[PRESENT].cells[column][0] && !io_column_is_new(list->table, column)) ||
            (rows[FORMER].cells[column][0] && list->table->header.columns[column].present))
            return true;
    return false;
}

/* Why a row is no input's, or NULL. A slip in the number of a sensor's row is still an error. */
static const char *reason_to_skip(struct io_list *list, const struct io_row rows[READING_COUNT],
                                  const struct sheet_row *cells) {
    const struct io_row *row = &rows[PRESENT];
    const struct io_table *table = list->table;
    const char *input = row->cells[COLUMN_INPUT], *type = row->cells[COLUMN_TYPE];
    bool has_some = cells->filled > 1 && has_settings(list, rows);
    const struct io_header *titled = table->has_former ? &table->former : &table->header;
    if (cells->filled > 1 && input[0] &&
        strcmp(io_header_cell(titled, cells, COLUMN_INPUT), titled->columns[COLUMN_INPUT].title) ==
            0) {
        check_repeated_header(list, row, cells);
        return "it repeats the header";
    }
    struct cell_number number;
    bool is_number = cell_number(input, &number) && !number.rest[0];
    if (!is_number)
        check_row_of_units(row, has_some ? SEVERITY_ERROR : SEVERITY_WARNING);
    if (cells->filled == 1)
        return "it has only one cell";
    if (io_cell_is_other_equipment(type) ||
        (!type[0] && io_cell_is_other_equipment(rows[FORMER].cells[COLUMN_TYPE])))
        return "it is for other equipment";
    /* A switch can be a DI, and an input too. */
    bool may_be_input = is_number && (!type[strspn(type, "0123456789")] ||
                                      io_cell_is_sensor(type) || name_is_among(type, "spare"));
    if (!may_be_input && io_table_names_other_equipment(table, cells))
        return "it is for other equipment";
    if (!has_some)
        return is_number ? "it has no settings" : "it has no input number";
    if (is_number || (io_cell_is_sensor(type) && strpbrk(input, "0123456789")))
        return NULL;
    if (io_cell_is_sensor(type))
        io_cell_report(
            &list->skipped_rows, SEVERITY_WARNING, row->header, row->number, COLUMN_INPUT,
            "the row has a sensor of type %.32s, but no input number, so it is skipped", type);
    return "it has no input number";
}

static bool on_row(const struct sheet_row *cells, void *userdata) {
    struct io_list *list = userdata;
    struct io_table *table = list->table;
    if (cells->number <= table->last_row)
        return true;
    struct io_row rows[READING_COUNT];
    for (enum reading reading = 0; reading < READING_COUNT; reading++) {
        const struct io_header *header = io_list_header(list, reading);
        rows[reading] = (struct io_row){header, cells->number, .diagnostics = list->diagnostics};
        for (enum io_column column = 0; column < COLUMN_COUNT; column++) {
            const char *cell = io_header_cell(header, cells, column);
            rows[reading].cells[column] =
                column > COLUMN_DESCRIPTION && cell_is_placeholder(cell) ? "" : cell;
        }
    }
    list->short_last_row =
        cells->filled > 1 && cells->count < table->header.width ? cells->number : 0;
    const char *reason = reason_to_skip(list, rows, cells);
    table->input_rows += !reason;
    if (reason) {
        io_table_skip(table, cells, reason);
    } else if (has_cells_past(cells, table->header.width)) {
        io_row_error(
            &rows[PRESENT], COLUMN_COUNT,
            "it has more cells than the header; a cell with the separator in it needs quotes");
    } else {
        keep_row(list, rows);
        io_table_note_unused(table, cells);
    }
    return list->diagnostics->errors <= DIAGNOSTICS_MAX;
}

static bool has_needed_columns(const struct io_list *list) {
    const struct io_header *header = &list->table->header;
    bool has_input = header->columns[COLUMN_INPUT].present;
    if (has_input && (list->one_receiver || header->columns[COLUMN_RECEIVER].present))
        return true;
    const char *name = io_column_name(has_input ? COLUMN_RECEIVER : COLUMN_INPUT);
    diagnostics_error(list->diagnostics, header->row,
                      "row %u: %sthe list needs a column \"%s\"; if it has another title, add "
                      "io_columns = { %s = \"TITLE\"; };",
                      header->row, has_input ? "with several receivers, " : "", name, name);
    return false;
}

static bool read_rows(struct io_list *list, const char *text) {
    unsigned errors = list->diagnostics->errors;
    struct io_table *table = list->table = io_table_find(text, list->names, list->diagnostics);
    if (!table)
        return false;
    io_table_choose(table, text, list->one_receiver, list->diagnostics);
    if (!has_needed_columns(list))
        return false;
    struct sheet_fault fault = {0};
    sheet_read(text, table->separator, on_row, list, &fault);
    if (!fault.text && table->input_rows == 0 && list->diagnostics->errors == errors)
        diagnostics_error(list->diagnostics, 0, "there is no row for an input below the header");
    /* A spreadsheet ends every row. A copy that was cut off may have 45 left of 450. */
    if (list->short_last_row && text[strlen(text) - 1] != '\n')
        diagnostics_add(list->diagnostics, SEVERITY_WARNING, list->short_last_row,
                        "row %u: the file ends within this row, so it may have been cut short; "
                        "if it is whole, end the line",
                        list->short_last_row);
    if (!fault.text)
        return true;
    char letters[3];
    sheet_column_name(fault.column, letters);
    diagnostics_error(list->diagnostics, fault.row, "row %u, column %s: %s", fault.row, letters,
                      fault.text);
    return false;
}

static bool read_file(struct io_list *list) {
    AUTO_FREE char *bytes = NULL;
    AUTO_FREE char *text = NULL;
    size_t size;
    int r = file_read(AT_FDCWD, list->path, IO_LIST_SIZE_MAX, &bytes, &size);
    if (r >= 0 && sheet_is_workbook(bytes, size)) {
        diagnostics_error(
            list->diagnostics, 0,
            "this is a workbook; save its sheet as CSV, and name that file in io_list");
        return false;
    }
    if (r >= 0)
        r = text_decode(bytes, size, &text);
    free_pointer(&bytes);
    if (r == -EFBIG)
        diagnostics_error(list->diagnostics, 0, "the I/O list is larger than the limit of %zu MiB",
                          IO_LIST_SIZE_MAX >> 20);
    else if (r < 0)
        diagnostics_error(list->diagnostics, 0, "cannot read the I/O list: %s", file_strerror(r));
    return r >= 0 && read_rows(list, text);
}

struct io_list *io_list_load(const char *path, const struct io_names *names, bool one_receiver,
                             struct io_table **table, struct diagnostics *diagnostics) {
    AUTO(io_list_free) struct io_list *list = calloc(1, sizeof *list);
    if (!list) {
        diagnostics_error(diagnostics, 0, "out of memory");
        return NULL;
    }
    list->path = list->skipped_rows.file = list->unused_cells.file = path;
    list->names = names;
    list->diagnostics = diagnostics;
    list->one_receiver = one_receiver;
    const char *own_file = diagnostics->file;
    unsigned errors = diagnostics->errors;
    diagnostics->file = path;
    bool sound = read_file(list);
    diagnostics->file = own_file;
    *table = list->table;
    list->has_unplaced_rows = diagnostics->errors > errors;
    return sound ? TAKE(list) : NULL;
}

void io_list_free(struct io_list **list) {
    for (unsigned address = 0; *list && address <= ADDRESS_MAX; address++) {
        struct kept_row **rows = (*list)->rows[address];
        for (unsigned input = 0; rows && input < INPUT_COUNT; input++)
            free(rows[input]);
        free(rows);
    }
    if (*list) {
        diagnostics_clear(&(*list)->skipped_rows);
        diagnostics_clear(&(*list)->unused_cells);
    }
    free_pointer(list);
}

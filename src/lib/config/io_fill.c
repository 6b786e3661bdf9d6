/* Gives the rows of an I/O list to their receivers, in both readings where those can differ. */
#include "config/backup_keys.h"
#include "config/former_reading.h"
#include "config/input_keys.h"
#include "config/io_apply.h"
#include "config/io_kept_rows.h"
#include "config/names.h"
#include "config/warnings.h"

#include <string.h>

static void unpack(const struct io_list *list, const struct kept_row *kept,
                   struct io_row rows[READING_COUNT]) {
    const char *cell = kept->cells;
    for (enum reading reading = 0; reading < READING_COUNT; reading++) {
        rows[reading] = (struct io_row){
            .header = io_list_header(list, reading),
            .number = kept->number,
            /* Spreadsheets that write decimal commas do not separate cells by commas. */
            .point_is_decimal = !list->has_decimal_comma[reading] &&
                                (list->table->separator == ',' || list->has_decimal_point[reading]),
            .former = reading == FORMER,
            .temperature_units = list->temperature_units,
            .noted_units = list->table->noted_units,
            .diagnostics = list->diagnostics,
        };
        for (enum io_column column = 0; column < COLUMN_COUNT; column++, cell += strlen(cell) + 1)
            rows[reading].cells[column] = cell;
    }
}

static bool may_differ(const struct io_row rows[READING_COUNT]) {
    for (enum io_column column = COLUMN_TAG; column < COLUMN_COUNT; column++) {
        const char *cell = rows[PRESENT].cells[column];
        if (strcmp(cell, rows[FORMER].cells[column]) != 0 ||
            (cell[0] && strcmp(rows[PRESENT].header->columns[column].unit,
                               rows[FORMER].header->columns[column].unit) != 0))
            return true;
    }
    return type_is_4_to_20(rows[PRESENT].cells[COLUMN_TYPE]) ||
           rows[PRESENT].point_is_decimal != rows[FORMER].point_is_decimal;
}

/* Applies the row to a copy of the receiver. Returns the columns that have errors. */
static uint64_t try_row(struct io_row row, const struct receiver_settings *receiver, unsigned input,
                        struct receiver_settings *copy, struct diagnostics *found) {
    uint64_t blamed = 0;
    row.blamed = &blamed;
    row.diagnostics = found;
    *copy = *receiver;
    io_row_apply(&row, copy, input);
    return blamed;
}

static uint64_t with_other_end(uint64_t columns, enum io_column low) {
    uint64_t both = COLUMN_BIT(low) | COLUMN_BIT(low + 1);
    return columns & both ? columns | both : columns;
}

/*
 * For a row that the former reading takes, so that it must still pass the check. Leaves out each
 * cell that is new and has an error. Returns the row to apply.
 */
static const struct io_row *without_new_errors(struct io_list *list,
                                               struct io_row rows[READING_COUNT],
                                               const struct receiver_settings *receiver,
                                               unsigned input, unsigned intended) {
    struct io_row *row = &rows[PRESENT];
    for (;;) {
        AUTO(diagnostics_clear) struct diagnostics found = {.file = ""};
        struct receiver_settings copy;
        uint64_t blamed = try_row(*row, receiver, input, &copy, &found);
        blamed = with_other_end(with_other_end(blamed, COLUMN_LOW), COLUMN_VALID_LOW);
        bool left_out = false;
        for (enum io_column column = 0; column < COLUMN_COUNT; column++)
            if (blamed & COLUMN_BIT(column) && row->header->columns[column].named)
                return row;
        if (!blamed)
            return row;
        for (enum io_column column = 0; column < COLUMN_COUNT; column++) {
            if (!(blamed & COLUMN_BIT(column)) || !row->cells[column][0] ||
                !io_column_is_new(list->table, column) || rows[FORMER].cells[column][0])
                continue;
            row->cells[column] = "";
            left_out = true;
        }
        for (size_t i = 0; i < found.count; i++)
            if (found.items[i].severity == SEVERITY_ERROR &&
                !(intended & DOUBT_BIT(DOUBT_UNUSED_CELL)))
                diagnostics_add(&list->unused_cells, SEVERITY_WARNING, row->number, "%.900s; %s",
                                found.items[i].message,
                                left_out ? "so the cell is not used"
                                         : "so the row is read by the header's plain titles alone");
        if (!left_out)
            return &rows[FORMER];
    }
}

static void apply_row(struct io_list *list, const struct kept_row *kept,
                      struct receiver_settings *receiver, unsigned input) {
    struct io_row rows[READING_COUNT];
    unpack(list, kept, rows);
    struct input_entry *entry = &receiver->entries[input];
    if (entry->line) {
        io_row_error(&rows[PRESENT], COLUMN_INPUT,
                     "line %u of the configuration gives this input too; remove one of them",
                     entry->line);
        return;
    }
    *entry = (struct input_entry){.line = kept->number, .in_io_list = true};
    AUTO(diagnostics_clear) struct diagnostics unused = {.file = ""};
    struct receiver_settings former;
    bool both = list->table->has_former && may_differ(rows);
    bool fails = both && try_row(rows[FORMER], receiver, input, &former, &unused);
    list->former_fails |= fails;
    if (!both || fails) {
        io_row_apply(&rows[PRESENT], receiver, input);
        return;
    }
    unsigned intended = receiver->intended | former.entries[input].intended;
    io_row_apply(without_new_errors(list, rows, receiver, input, intended), receiver, input);
    if (!former_reading_note(receiver, &former, input))
        io_row_error(&rows[PRESENT], COLUMN_COUNT, "out of memory");
}

static void make_rest_spare(const struct io_list *list, struct receiver_settings *receiver) {
    uint32_t unlisted = inputs_unlisted(receiver);
    for (unsigned input = 0; input < INPUT_COUNT; input++)
        if (unlisted >> input & 1)
            input_make_spare(receiver, input);
    if (unlisted && !list->has_unplaced_rows)
        doubt_report(list->diagnostics, receiver->line, DOUBT_UNLISTED_INPUT, receiver->intended,
                     "receiver %u: the I/O list has no row for %s; such an input is spare, and "
                     "reads 0",
                     receiver->address, inputs_text(unlisted).text);
}

static void settle_backups(struct io_list *list, struct receiver_settings *receiver) {
    const struct io_header *header = &list->table->header;
    for (unsigned input = 0; input < INPUT_COUNT; input++) {
        const struct input_entry *entry = &receiver->entries[input];
        char why[BACKUP_FAULT_SIZE];
        if (!entry->in_io_list || backup_settle(receiver, input, why))
            continue;
        if (!io_column_is_new(list->table, COLUMN_BACKUP))
            io_cell_report(list->diagnostics, SEVERITY_ERROR, header, entry->line, COLUMN_BACKUP,
                           "%s", why);
        else if (!((receiver->intended | entry->intended) & DOUBT_BIT(DOUBT_UNUSED_CELL)))
            io_cell_report(&list->unused_cells, SEVERITY_WARNING, header, entry->line,
                           COLUMN_BACKUP, "%s; so the cell is not used", why);
    }
}

static bool has_entries(const struct receiver_settings *receiver) {
    for (unsigned input = 0; input < INPUT_COUNT; input++)
        if (receiver->entries[input].line)
            return true;
    return false;
}

void io_list_fill(struct io_list *list, struct receiver_settings *receiver) {
    struct kept_row **rows =
        list->rows[list->table->header.columns[COLUMN_RECEIVER].present ? receiver->address : 0];
    list->intended |= receiver->intended;
    const char *own_file = list->diagnostics->file;
    list->diagnostics->file = list->path;
    for (unsigned input = 0; rows && input < INPUT_COUNT; input++) {
        if (rows[input])
            apply_row(list, rows[input], receiver, input);
        free_pointer(&rows[input]);
    }
    list->diagnostics->file = own_file;
    if (rows)
        make_rest_spare(list, receiver);
    else if (!list->has_unplaced_rows && !has_entries(receiver))
        doubt_report(list->diagnostics, receiver->line, DOUBT_UNLISTED_INPUT, receiver->intended,
                     "receiver %u: the I/O list has no row for it, so its inputs have the factory "
                     "settings",
                     receiver->address);
    list->diagnostics->file = list->path;
    settle_backups(list, receiver);
    list->diagnostics->file = own_file;
}

static void report_missing_receiver(const struct io_list *list, unsigned address, unsigned row) {
    const struct io_table *table = list->table;
    unsigned place = table->header.columns[COLUMN_RECEIVER].place;
    char other[2 * sizeof(struct io_text)] = "";
    if (list->one_receiver && table->places[place].meaning.rank == RANK_OTHER_NAME)
        snprintf(other, sizeof other,
                 ". If this column is not the receiver, add io_columns = { ignore = [ %s ]; };",
                 io_place_name(table, place).text);
    io_cell_report(list->diagnostics, SEVERITY_ERROR, &table->header, row, COLUMN_RECEIVER,
                   "the configuration has no receiver %u; add it to 'receivers'%s", address, other);
}

void io_list_finish(struct io_list *list) {
    const char *own_file = list->diagnostics->file;
    list->diagnostics->file = list->path;
    for (unsigned address = 1; address <= ADDRESS_MAX; address++) {
        if (!list->rows[address])
            continue;
        unsigned input = 0;
        while (input < INPUT_COUNT && !list->rows[address][input])
            input++;
        if (input < INPUT_COUNT)
            report_missing_receiver(list, address, list->rows[address][input]->number);
    }
    /* A list that the former reading refuses has no claim to pass. */
    for (size_t i = 0; i < list->unused_cells.count; i++) {
        const struct diagnostic *item = &list->unused_cells.items[i];
        if (list->former_fails)
            diagnostics_error(list->diagnostics, item->line, "%.*s",
                              (int)(strrchr(item->message, ';') - item->message), item->message);
        else
            doubt_report(list->diagnostics, item->line, DOUBT_UNUSED_CELL, 0, "%s", item->message);
    }
    io_table_warn(list->table, list->names, list->intended, list->diagnostics);
    for (size_t i = 0; i < list->skipped_rows.count; i++)
        doubt_report(list->diagnostics, list->skipped_rows.items[i].line, DOUBT_SKIPPED_ROW,
                     list->intended, "%s", list->skipped_rows.items[i].message);
    list->diagnostics->file = own_file;
}

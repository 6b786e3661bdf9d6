#include "config/io_apply.h"

#include "config/input_keys.h"
#include "config/io_draft.h"
#include "config/names.h"
#include "config/warnings.h"

#include <string.h>

/* As where cells were merged, and only the first of them has the unit. */
static void doubt_missing_unit(const struct io_draft *draft, unsigned intended,
                               struct diagnostics *found) {
    const struct io_row *row = draft->row;
    unsigned others = ~(1u << draft->receiver_unit);
    if (!input_type_is_temperature(draft->type) || !draft->unit || draft->unit[0] ||
        !((row->temperature_units | row->noted_units) & others))
        return;
    for (enum io_column column = COLUMN_LOW; column <= COLUMN_HIGH_ALARM; column++) {
        if (!cell_is_figure(row->cells[column]) || io_row_unit(row, column)[0])
            continue;
        bool by_row = row->header->columns[COLUMN_UNITS].present;
        doubt_report(
            found, 0, DOUBT_MISSING_UNIT, intended,
            "%s: %s, so %s taken to be in the receiver's %s, but %s; give the unit",
            io_column_name(by_row ? COLUMN_UNITS : column), by_row ? "is empty" : "has no unit",
            by_row ? "the row is" : "it is", temperature_unit_name(draft->receiver_unit),
            !(row->temperature_units & others) ? "a heading or note in the list names another"
            : by_row                           ? "other rows are not"
                                               : "other figures are not");
        return;
    }
}

/* Each message starts with the key to blame. */
static void report_by_column(const struct io_row *row, const struct diagnostics *found) {
    for (size_t i = 0; i < found->count; i++) {
        const char *message = found->items[i].message;
        char key[NAME_KEY_SIZE];
        snprintf(key, sizeof key, "%.*s", (int)strcspn(message, ":"), message);
        enum io_column column = io_column_for_key(key);
        if (column < COLUMN_COUNT)
            message += strlen(key) + strlen(": ");
        if (column == COLUMN_OUTPUT_LOW && !row->cells[column][0])
            column = COLUMN_LOW;
        if (column == COLUMN_VALID_LOW && !row->cells[column][0])
            column = COLUMN_VALID_HIGH;
        io_row_report(row, found->items[i].severity, column, "%s", message);
    }
}

static bool lacks_range(const struct io_draft *draft) {
    int spare = false;
    config_setting_lookup_bool(draft->keys, "spare", &spare);
    const char *const *cells = draft->row->cells;
    return !spare && cells[COLUMN_TAG][0] && !cells[COLUMN_LOW][0] && !cells[COLUMN_GAIN][0];
}

void io_row_apply(const struct io_row *whole, struct receiver_settings *receiver, unsigned input) {
    struct io_row split = *whole;
    const struct io_row *row = &split;
    char ends[2][CELL_END_SIZE];
    struct io_header header;
    if (!io_row_split_range(&split, &header, ends)) {
        io_row_refuse(row, COLUMN_LOW, "a range such as 0-600, -50...250 or 0 to 600");
        return;
    }
    unsigned present = database_layout(&receiver->database).input_count;
    bool absent = io_row_flag(row, COLUMN_ABSENT, false);
    if (input >= present && !absent)
        io_row_report(row, SEVERITY_WARNING, COLUMN_INPUT,
                      "the transmitters of receiver %u have only inputs 1 to %u, and the rest "
                      "read 0; add a transmitter, or put yes in a column \"absent\"",
                      receiver->address, present);
    if (input < present && absent)
        io_row_error(row, COLUMN_ABSENT, "this input has a transmitter; make it spare instead");

    AUTO(config_destroy) config_t document;
    config_init(&document);
    struct io_draft draft = {row,
                             config_root_setting(&document),
                             database_input_type(&receiver->database, input),
                             receiver->database.holding[HOLDING_UNIT],
                             "",
                             false};
    unsigned errors = row->diagnostics->errors;
    io_draft_add_keys(&draft);
    if (row->diagnostics->errors > errors)
        return;
    AUTO(diagnostics_clear) struct diagnostics found = {.file = ""};
    struct section section;
    section_begin(&section, draft.keys, "an input", &found);
    section_input(&section, receiver, input);
    unsigned intended = receiver->intended | receiver->entries[input].intended;
    doubt_missing_unit(&draft, intended, &found);
    if (receiver->has_output && lacks_range(&draft))
        doubt_report(&found, 0, DOUBT_NO_RANGE, intended,
                     "signal: the row has no range, so its value is not scaled to the receiver's "
                     "output");
    report_by_column(row, &found);
}

/*
 * Says which column of an I/O list is which, by the titles and the cells.
 *
 * Where two titles compete and nothing settles it, the choice is that of the former reading. A
 * title that it ignored is taken only if most of the cells below fit.
 */
#include "config/io_row.h"
#include "config/io_table.h"
#include "config/names.h"
#include "config/plain_keys.h"
#include "config/quantity.h"
#include "modbus/protocol.h"
#include "spreadsheet/cell.h"

#include <string.h>

#define NONE UINT32_MAX

static bool is_candidate(const struct io_place *place, enum io_column column) {
    return place->meaning.column == column && place->use == USE_UNKNOWN;
}

/* The first of the highest rank, or NONE. */
static unsigned best_for(const struct io_table *table, enum io_column column) {
    unsigned best = NONE;
    for (unsigned place = 0; place < table->place_count; place++)
        if (is_candidate(&table->places[place], column) &&
            (best == NONE || table->places[place].meaning.rank > table->places[best].meaning.rank))
            best = place;
    return best;
}

/* On a 4-20 mA input, any word can be a unit. */
static bool fits(enum io_column column, const char *cell, bool may_be_current) {
    char ends[2][CELL_END_SIZE];
    unsigned number;
    const struct plain_key *key = plain_key_of_column(column);
    if (key && key->form == PLAIN_WHOLE)
        return cell_whole_number(cell, key->least, key->most, &number);
    switch (column) {
    case COLUMN_RECEIVER:
        return cell_whole_number(cell, 1, ADDRESS_MAX, &number);
    case COLUMN_INPUT:
        return cell_whole_number(cell, 1, INPUT_COUNT, &number);
    case COLUMN_TYPE:
        return io_cell_is_sensor(cell) || name_is_among(cell, "spare");
    case COLUMN_UNITS:
        return quantity_unit(cell) || (may_be_current && !cell_is_figure(cell));
    case COLUMN_RTD_CURVE:
        return io_cell_is_sensor(cell) || strchr(cell, '=');
    case COLUMN_SAFETY:
        return io_cell_safety(cell) >= 0;
    case COLUMN_RANGE:
        return cell_range(cell, ends);
    default:
        return !io_column_holds_figures(column) || cell_is_figure(cell);
    }
}

struct survey {
    struct io_table *table;
    unsigned input, type;
};

static bool on_row(const struct sheet_row *row, void *userdata) {
    const struct survey *survey = userdata;
    struct io_table *table = survey->table;
    const char *type = sheet_cell(row, survey->type);
    unsigned input;
    if (row->number <= table->last_row || io_cell_is_other_equipment(type) ||
        (type[0] && !io_cell_is_sensor(type) && io_table_names_other_equipment(table, row)) ||
        !cell_whole_number(sheet_cell(row, survey->input), 1, INPUT_COUNT, &input))
        return true;
    enum rtd_curve curve;
    const struct input_type *known = input_type_by_name(type, &curve);
    for (unsigned place = 0; place < MIN(row->count, table->place_count); place++) {
        struct io_place *own = &table->places[place];
        const char *cell = row->cells[place];
        if (!cell[0] || cell_is_placeholder(cell))
            continue;
        if (own->filled++ == 0)
            io_copy_text(own->sample, sizeof own->sample, cell);
        own->fitting += fits(own->meaning.column, cell, !known || known->kind == KIND_CURRENT);
    }
    return true;
}

static bool has_fitting_rival(const struct io_table *table, enum io_column column) {
    for (unsigned place = 0; place < table->place_count; place++) {
        const struct io_place *own = &table->places[place];
        if (own->meaning.column == column && 2 * own->fitting > own->filled)
            return true;
    }
    return false;
}

/* With a fixed name and no cell that fits, the former reading refused the list. */
static bool is_misfit(const struct io_table *table, const struct io_place *own, bool one_receiver) {
    enum io_column column = own->meaning.column;
    if (own->meaning.rank == RANK_WORDS)
        return 2 * own->fitting < own->filled;
    if (own->meaning.rank == RANK_NAMED || own->fitting > 0 || own->filled == 0)
        return false;
    if (column == COLUMN_RECEIVER && one_receiver && own->meaning.rank == RANK_OTHER_NAME)
        return true; /* such as a PLC's address */
    return (column == COLUMN_RECEIVER || column == COLUMN_TYPE || column == COLUMN_UNITS) &&
           has_fitting_rival(table, column);
}

static bool has_other(const struct io_table *table, unsigned own, enum io_column column) {
    for (unsigned place = 0; place < table->place_count; place++)
        if (place != own && is_candidate(&table->places[place], column))
            return true;
    return false;
}

/* "Low" and "High" between LL and HH are the alarms, if the range has columns of its own. */
static void settle_by_neighbours(struct io_table *table) {
    for (unsigned place = 1; place + 2 < table->place_count; place++) {
        struct io_place *pair = &table->places[place];
        bool ends = (is_candidate(&pair[0], COLUMN_LOW) && is_candidate(&pair[1], COLUMN_HIGH)) ||
                    (is_candidate(&pair[0], COLUMN_HIGH) && is_candidate(&pair[1], COLUMN_LOW));
        if (!ends || pair[0].meaning.rank != RANK_OWN_NAME ||
            pair[1].meaning.rank != RANK_OWN_NAME || pair[-1].use != USE_NO_REGISTER ||
            pair[2].use != USE_NO_REGISTER ||
            !(has_other(table, place, pair->meaning.column) ||
              has_other(table, place, COLUMN_RANGE)))
            continue;
        for (unsigned i = 0; i < 2; i++) {
            pair[i].meaning.column += COLUMN_LOW_ALARM - COLUMN_LOW;
            pair[i].meaning.rank = RANK_WORDS;
        }
    }
}

static void doubt_short_titles(struct io_table *table) {
    bool has_h = false;
    for (unsigned place = 0; place < table->place_count; place++)
        has_h |= is_candidate(&table->places[place], COLUMN_HIGH_ALARM) &&
                 table->places[place].meaning.form == FORM_LETTER;
    bool has_range = best_for(table, COLUMN_LOW) != NONE || best_for(table, COLUMN_RANGE) != NONE;
    for (unsigned place = 0; place < table->place_count; place++) {
        struct io_place *own = &table->places[place];
        enum title_form form = own->use == USE_UNKNOWN ? own->meaning.form : FORM_PLAIN;
        if ((form == FORM_LETTER && !has_h) || (form == FORM_SHORT && !has_range)) {
            own->use = USE_DOUBTFUL;
            own->rival = place;
        }
    }
}

static void outrank(struct io_table *table, enum io_column column, unsigned winner) {
    for (unsigned place = 0; place < table->place_count; place++) {
        if (!is_candidate(&table->places[place], column))
            continue;
        table->places[place].use = USE_OUTRANKED;
        table->places[place].rival = winner;
    }
}

static void put_in_header(struct io_table *table, enum io_column column, unsigned place) {
    struct io_place *own = &table->places[place];
    own->use = USE_READ;
    table->header.columns[column].present = true;
    table->header.columns[column].named = own->meaning.rank == RANK_NAMED;
    table->header.columns[column].place = place;
    table->header.columns[column].unit = own->meaning.unit;
    io_copy_text(table->header.columns[column].title, sizeof table->header.columns[0].title,
                 own->title);
}

static void choose(struct io_table *table, enum io_column column, struct diagnostics *diagnostics) {
    unsigned best = best_for(table, column);
    if (best == NONE)
        return;
    struct io_place *winner = &table->places[best];
    for (unsigned place = best + 1; place < table->place_count; place++) {
        struct io_place *own = &table->places[place];
        if (!is_candidate(own, column) || own->meaning.rank < winner->meaning.rank)
            continue;
        if (own->meaning.rank == RANK_WORDS) {
            own->use = winner->use = USE_DOUBTFUL;
            own->rival = best;
            winner->rival = place;
        } else if (own->meaning.rank != RANK_GROUPED) {
            diagnostics_error(
                diagnostics, table->header.row,
                "row %u, column %s: column %s means \"%s\" too; rename one of them, or "
                "choose as in io_columns = { %s = %s; };",
                table->header.row, io_place_label(table, best).text,
                io_place_label(table, place).text, io_column_name(column), io_column_name(column),
                io_place_name(table, best).text);
        }
    }
    if (winner->use == USE_DOUBTFUL)
        return;
    put_in_header(table, column, best);
    outrank(table, column, best);
}

static void doubt_lone_end(struct io_table *table) {
    for (unsigned end = 0; end < 2; end++) {
        unsigned place = table->header.columns[COLUMN_LOW + end].place;
        if (!table->header.columns[COLUMN_LOW + end].present ||
            table->header.columns[COLUMN_HIGH - end].present ||
            table->places[place].meaning.rank != RANK_WORDS)
            continue;
        table->header.columns[COLUMN_LOW + end].present = false;
        table->places[place].use = USE_DOUBTFUL;
        table->places[place].rival = place;
    }
}

/* The range is in one column or in two. */
static void choose_range(struct io_table *table, struct diagnostics *diagnostics) {
    unsigned whole = best_for(table, COLUMN_RANGE);
    if (whole == NONE || table->places[whole].meaning.rank != RANK_NAMED) {
        choose(table, COLUMN_LOW, diagnostics);
        choose(table, COLUMN_HIGH, diagnostics);
    }
    doubt_lone_end(table);
    for (enum io_column end = COLUMN_LOW; end <= COLUMN_HIGH; end++)
        if (table->header.columns[end].present)
            outrank(table, COLUMN_RANGE, table->header.columns[end].place);
    choose(table, COLUMN_RANGE, diagnostics);
    for (enum io_column end = COLUMN_LOW; end <= COLUMN_HIGH; end++) {
        if (!table->header.columns[COLUMN_RANGE].present)
            continue;
        outrank(table, end, table->header.columns[COLUMN_RANGE].place);
        table->header.columns[end] = table->header.columns[COLUMN_RANGE];
    }
}

/* In a row of units, a merged cell covers the measured columns to its right. */
static void take_row_units(struct io_table *table) {
    const char *unit = NULL;
    for (unsigned place = 0; place < table->place_count; place++) {
        struct io_place *own = &table->places[place];
        bool measured = io_column_is_measured(own->meaning.column) || own->use == USE_NO_REGISTER;
        unit = !measured ? NULL : own->row_unit ? own->row_unit : unit;
        if (unit && !own->meaning.unit[0])
            own->meaning.unit = unit;
    }
}

void io_table_choose(struct io_table *table, const char *text, bool one_receiver,
                     struct diagnostics *diagnostics) {
    choose(table, COLUMN_INPUT, diagnostics);
    if (!table->header.columns[COLUMN_INPUT].present)
        return;
    struct survey survey = {table, table->header.columns[COLUMN_INPUT].place,
                            best_for(table, COLUMN_TYPE)};
    struct sheet_fault fault; /* the reading of the rows reports it */
    sheet_read(text, table->separator, on_row, &survey, &fault);
    for (unsigned place = 0; place < table->place_count; place++)
        if (table->places[place].use == USE_UNKNOWN &&
            is_misfit(table, &table->places[place], one_receiver))
            table->places[place].use = USE_MISFIT;
    settle_by_neighbours(table);
    doubt_short_titles(table);
    take_row_units(table);
    choose_range(table, diagnostics);
    for (enum io_column column = 0; column < COLUMN_COUNT; column++)
        choose(table, column, diagnostics);
}

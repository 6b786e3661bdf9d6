/*
 * Finds the header of an I/O list, and reads its titles.
 *
 * The header's own row is the first that has an input, and a tag or a type. The fixed names are
 * tried on all rows before any other, so that the row is the one that the former reading found.
 * Next to it there can be a second row of titles, and a row of units.
 */
#include "base/text.h"
#include "config/io_table.h"
#include "config/names.h"
#include "receiver/registers.h"
#include "spreadsheet/cell.h"

#include <string.h>

#define TITLE_ROWS_MAX 100
#define FURTHER_ROWS_MAX 2 /* on each side */

/* The first filled rows of the sheet, up to a little past the header. */
struct top {
    const struct io_names *names;
    bool by_words;
    int header; /* -1 until it is found */
    unsigned count;
    struct sheet_row *rows[TITLE_ROWS_MAX + 1 + FURTHER_ROWS_MAX];
};

static void top_clear(struct top *top) {
    while (top->count > 0)
        free(top->rows[--top->count]);
    top->header = -1;
}

/* The columns that a row's titles give, by COLUMN_BIT(). */
static uint64_t columns_of(const struct sheet_row *row, const struct io_names *names,
                           bool by_words) {
    uint64_t found = 0;
    for (unsigned place = 0; place < row->count && row->filled > 1; place++) {
        const char *cell = row->cells[place];
        if (!cell[0])
            continue;
        found |= COLUMN_BIT((by_words ? io_title_read(cell) : io_title_former(cell)).column);
        for (enum io_column column = 0; names->line && column < COLUMN_COUNT; column++)
            if (names->columns[column] && io_name_is_title(names->columns[column], cell))
                found |= COLUMN_BIT(column);
    }
    return found & ~COLUMN_BIT(COLUMN_COUNT);
}

static bool is_enough(uint64_t columns) {
    return columns & COLUMN_BIT(COLUMN_INPUT) &&
           columns & (COLUMN_BIT(COLUMN_TAG) | COLUMN_BIT(COLUMN_TYPE));
}

static int lettered(const struct io_names *names, enum io_column column) {
    return names->columns[column] ? io_name_place(names->columns[column]) : -1;
}

static bool is_input_number(const char *cell) {
    unsigned input;
    return cell_whole_number(cell, 1, INPUT_COUNT, &input);
}

/* A letter fits any row. So a row with no known title must have an input right below it. */
static bool is_header(const struct top *top, const struct sheet_row *row,
                      const struct sheet_row *next) {
    uint64_t titled = columns_of(row, top->names, top->by_words), found = titled;
    for (enum io_column column = COLUMN_INPUT; column <= COLUMN_TYPE; column++)
        if (lettered(top->names, column) >= 0)
            found |= COLUMN_BIT(column);
    if (is_enough(titled) || !is_enough(found) || row->filled < 2)
        return is_enough(titled);
    int input = lettered(top->names, COLUMN_INPUT);
    return input < 0 || (!is_input_number(sheet_cell(row, (unsigned)input)) &&
                         (titled & (COLUMN_BIT(COLUMN_TAG) | COLUMN_BIT(COLUMN_TYPE)) ||
                          is_input_number(sheet_cell(next, (unsigned)input))));
}

static bool on_row(const struct sheet_row *row, void *userdata) {
    struct top *top = userdata;
    if (top->header < 0 && top->count > 0 && is_header(top, top->rows[top->count - 1], row))
        top->header = (int)top->count - 1;
    if ((top->header < 0 && top->count > TITLE_ROWS_MAX) ||
        !(top->rows[top->count] = sheet_row_copy(row)))
        return false;
    top->count++;
    return top->header < 0 || top->count <= (unsigned)top->header + FURTHER_ROWS_MAX;
}

static bool top_read(struct top *top, const char *text, char separator, struct sheet_fault *fault) {
    top_clear(top);
    bool sound = sheet_read(text, separator, on_row, top, fault);
    if (top->header < 0 && top->count > 0 && is_header(top, top->rows[top->count - 1], NULL))
        top->header = (int)top->count - 1;
    return sound;
}

/* The row that is most like a header. */
struct closest {
    struct sheet_row *row;
    uint64_t columns;
};

static void note_closest(struct closest *closest, struct top *top) {
    for (unsigned i = 0; i < top->count; i++) {
        uint64_t columns = columns_of(top->rows[i], top->names, true);
        int gain = __builtin_popcountll(columns) - __builtin_popcountll(closest->columns);
        if (gain < 0 || (gain == 0 && closest->row && top->rows[i]->filled <= closest->row->filled))
            continue;
        free(closest->row);
        *closest = (struct closest){TAKE(top->rows[i]), columns};
    }
}

static void report_no_header(const struct closest *closest, struct diagnostics *diagnostics) {
    char known[300] = "", others[300] = "", advice[DIAGNOSTIC_TEXT_SIZE] = "";
    const struct sheet_row *row = closest->row;
    for (unsigned place = 0; row && place < row->count; place++) {
        enum io_column column = io_title_read(row->cells[place]).column;
        if (column < COLUMN_COUNT)
            text_append(known, sizeof known, "%s%s (\"%.32s\")", known[0] ? ", " : "",
                        io_column_name(column), row->cells[place]);
        else if (row->cells[place][0])
            text_append(others, sizeof others, "%s\"%.32s\"", others[0] ? ", " : "",
                        row->cells[place]);
    }
    bool no_input = !(closest->columns & COLUMN_BIT(COLUMN_INPUT));
    bool no_tag = !is_enough(closest->columns | COLUMN_BIT(COLUMN_INPUT));
    if (row)
        snprintf(advice, sizeof advice,
                 ". Row %u comes closest. Found: %s. Not known: %s. Missing: %s%s%s. Say which "
                 "title that is: io_columns = { %s%s};",
                 row->number, known[0] ? known : "none", others[0] ? others : "none",
                 no_input ? "input" : "", no_input && no_tag ? ", and " : "",
                 no_tag ? "tag or type" : "", no_input ? "input = \"TITLE\"; " : "",
                 no_tag ? "tag = \"TITLE\"; " : "");
    diagnostics_error(diagnostics, 0,
                      "there is no header among the first %d rows; it must have the columns "
                      "\"input\", and \"tag\" or \"type\"%s",
                      TITLE_ROWS_MAX, advice);
}

/* The separator is the one with which the text has a header. 0, and reported, if there is none. */
static char find_header(struct top *top, const char *text, struct diagnostics *diagnostics) {
    static const char separators[] = ",;\t";
    struct closest closest = {0};
    struct sheet_fault fault = {0};
    bool readable = false;
    char separator = 0;
    for (unsigned attempt = 0; attempt < 6 && top->header < 0; attempt++) {
        separator = separators[attempt % 3];
        top->by_words = attempt >= 3;
        if (separator != ',' && !strchr(text, separator))
            continue;
        readable |= top_read(top, text, separator, &fault);
        if (top->by_words && top->header < 0)
            note_closest(&closest, top);
    }
    if (top->header < 0 && readable) {
        report_no_header(&closest, diagnostics);
    } else if (top->header < 0) {
        char letters[3];
        sheet_column_name(fault.column, letters);
        diagnostics_error(diagnostics, fault.row, "row %u, column %s: %s", fault.row, letters,
                          fault.text);
    }
    free(closest.row);
    return top->header < 0 ? 0 : separator;
}

static bool has_only_units(const struct sheet_row *row) {
    for (unsigned place = 0; place < row->count; place++) {
        const char *cell = row->cells[place];
        if (cell[0] && !cell_is_placeholder(cell) && !io_title_unit(cell) &&
            !name_is_among(cell, "unit units"))
            return false;
    }
    return true;
}

/* Among other text, a C, F or K alone is more likely a revision or a type. */
static const char *unit_at(const struct sheet_row *row, unsigned place) {
    const char *cell = sheet_cell(row, place), *unit = io_title_unit(cell);
    return unit && (cell[1] || cell[0] == '%' || has_only_units(row)) ? unit : NULL;
}

static const char *title_at(const struct sheet_row *row, unsigned place) {
    const char *cell = sheet_cell(row, place);
    return cell_is_placeholder(cell) || unit_at(row, place) ? "" : cell;
}

/* A merged cell is saved in its first column. It covers ends such as Min and Max, each once. */
static const char *group_at(const struct sheet_row *upper, const struct sheet_row *lower,
                            unsigned place) {
    unsigned ends = 0;
    for (; upper && !title_at(upper, place)[0]; place--) {
        int end = io_title_end(title_at(lower, place));
        if (place == 0 || end == 0 || ends & 1u << (end + 2))
            return "";
        ends |= 1u << (end + 2);
    }
    int end = ends ? io_title_end(title_at(lower, place)) : 0;
    return ends && (end == 0 || ends & 1u << (end + 2)) ? "" : title_at(upper, place);
}

/* True if a row below the header has units, or titles that tell more than the header's own. */
static bool continues(const struct sheet_row *header, const struct sheet_row *row,
                      bool *has_titles) {
    bool has_units = false;
    *has_titles = false;
    for (unsigned place = 0; place < row->count; place++)
        if (cell_is_figure(row->cells[place]))
            return false;
    for (unsigned place = 0; place < row->count; place++) {
        const char *own = sheet_cell(header, place), *below = title_at(row, place);
        if (!row->cells[place][0])
            continue;
        enum io_column alone = io_title_read(own).column;
        enum io_column both = io_title_of_two(group_at(header, row, place), below, own).column;
        has_units |= unit_at(row, place) && (alone == COLUMN_COUNT || io_column_is_measured(alone));
        *has_titles |= below[0] && both < COLUMN_COUNT && both != alone;
    }
    return has_units || *has_titles;
}

static void read_title(struct io_place *own, const struct sheet_row *upper,
                       const struct sheet_row *lower, const struct sheet_row *header,
                       unsigned place) {
    const char *main = sheet_cell(header, place);
    const char *above = group_at(upper, lower, place);
    const char *below = lower == header ? main : title_at(lower, place);
    own->meaning = io_title_of_two(above, below, main);
    /* The row above may be just the sheet's heading. */
    if (lower == header && above[0] && !io_title_end(below) &&
        own->meaning.column == io_title_read(main).column)
        above = "";
    io_copy_text(own->own_title, sizeof own->own_title, below[0] ? below : above);
    io_copy_text(own->title, IO_TEXT_SIZE, below[0] ? above : "");
    text_append(own->title, sizeof own->title, "%s%s", own->title[0] ? " " : "", own->own_title);
    own->tells_kind = name_is_among(own->title, "io iotype pointtype type signaltype");
    own->use = own->meaning.form == FORM_SECOND_LIMIT ? USE_NO_REGISTER : USE_UNKNOWN;
}

static void read_titles(struct io_table *table, const struct top *top) {
    unsigned at = (unsigned)top->header, first = at, last = at;
    const struct sheet_row *header = top->rows[at], *upper = NULL, *lower = header;
    for (bool has_titles;
         last + 1 < top->count && continues(header, top->rows[last + 1], &has_titles);) {
        last++;
        if (has_titles && !upper) {
            upper = header;
            lower = top->rows[last];
        }
    }
    for (unsigned i = at; i-- > 0 && i + FURTHER_ROWS_MAX >= at;) {
        bool only_units = has_only_units(top->rows[i]);
        if (upper && upper != header && !only_units)
            break;
        first = i;
        if (!upper && !only_units)
            upper = top->rows[i];
    }
    unsigned first_used = at;
    for (unsigned place = 0; place < table->place_count; place++) {
        struct io_place *own = &table->places[place];
        read_title(own, upper, lower, header, place);
        for (unsigned i = first; i <= last; i++) {
            const char *unit = i == at ? NULL : unit_at(top->rows[i], place);
            own->row_unit = unit ? unit : own->row_unit;
            if (unit || (top->rows[i] == upper && strcmp(own->title, own->own_title) != 0))
                first_used = MIN(first_used, i);
        }
    }
    for (unsigned i = 0; i < first_used; i++)
        io_table_skip(table, top->rows[i], "it is above the header");
    table->first_row = first_used < at ? top->rows[first_used]->number : table->header.row;
    table->last_row = last > at ? top->rows[last]->number : table->header.row;
}

/* A column under its own name wins over one under another, and else the first wins. */
static void read_former(struct io_table *table, const struct sheet_row *row) {
    enum title_rank ranks[COLUMN_COUNT] = {0};
    uint64_t found = 0;
    for (unsigned place = 0; place < row->count; place++) {
        struct io_title title = io_title_former(row->cells[place]);
        if (title.column == COLUMN_COUNT || title.rank <= ranks[title.column])
            continue;
        ranks[title.column] = title.rank;
        found |= COLUMN_BIT(title.column);
        table->former.columns[title.column].present = true;
        table->former.columns[title.column].place = place;
        table->former.columns[title.column].unit = title.unit;
        io_copy_text(table->former.columns[title.column].title,
                     sizeof table->former.columns[0].title, row->cells[place]);
    }
    table->has_former = is_enough(found);
}

/* How many places the name fits. `found` is the last. A whole title goes before its lower row. */
static unsigned find_named(const struct io_table *table, const char *name, unsigned *found) {
    unsigned count = 0;
    for (unsigned whole = 2; whole-- > 0 && count == 0;)
        for (unsigned place = 0; place < table->place_count; place++) {
            const struct io_place *own = &table->places[place];
            if (io_name_is_title(name, whole ? own->title : own->own_title)) {
                *found = place;
                count++;
            }
        }
    int place = io_name_place(name);
    if (count > 0 || place < 0 || place >= (int)table->place_count)
        return count;
    *found = (unsigned)place;
    return 1;
}

static void take_names(struct io_table *table, const struct io_names *names,
                       struct diagnostics *diagnostics) {
    const char *own_file = diagnostics->file;
    diagnostics->file = names->file;
    for (unsigned i = 0; i < COLUMN_COUNT + names->ignored_count; i++) {
        bool ignores = i >= COLUMN_COUNT;
        const char *name = ignores ? names->ignored[i - COLUMN_COUNT] : names->columns[i];
        const char *key = ignores ? "ignore" : io_column_name(i);
        unsigned place = 0, count = name ? find_named(table, name, &place) : 0;
        struct io_place *own = &table->places[place];
        if (name && count == 0) {
            diagnostics_add(diagnostics, ignores ? SEVERITY_WARNING : SEVERITY_ERROR, names->line,
                            "io_columns: %s: the I/O list has no \"%.64s\" in row %u; 'mtl838ctl "
                            "columns' shows its titles",
                            key, name, table->header.row);
        } else if (count > 1) {
            diagnostics_error(
                diagnostics, names->line,
                "io_columns: %s: %u columns have the title \"%.64s\"; name one by its "
                "letter, as in %s",
                key, count, name, io_place_name(table, place).text);
        } else if (name && own->meaning.rank == RANK_NAMED) {
            diagnostics_error(
                diagnostics, names->line, "io_columns: %s: column %s is named for \"%s\" too", key,
                io_place_label(table, place).text, io_column_name(own->meaning.column));
        } else if (name) {
            own->use = ignores ? USE_IGNORED : USE_UNKNOWN;
            own->meaning =
                (struct io_title){ignores ? COLUMN_COUNT : i, ignores ? RANK_WORDS : RANK_NAMED,
                                  own->meaning.unit, FORM_PLAIN};
        }
    }
    diagnostics->file = own_file;
}

struct io_table *io_table_find(const char *text, const struct io_names *names,
                               struct diagnostics *diagnostics) {
    AUTO(top_clear) struct top top = {.names = names, .header = -1};
    char separator = find_header(&top, text, diagnostics);
    if (!separator)
        return NULL;
    const struct sheet_row *header = top.rows[top.header];
    unsigned width = header->count;
    /* The last of a merged cell's columns may be left out of the upper row. */
    bool has_titles;
    if ((unsigned)top.header + 1 < top.count &&
        continues(header, top.rows[top.header + 1], &has_titles))
        width = MAX(width, top.rows[top.header + 1]->count);
    struct io_table *table = calloc(1, sizeof *table + width * sizeof table->places[0]);
    if (!table) {
        diagnostics_error(diagnostics, 0, "out of memory");
        return NULL;
    }
    table->separator = separator;
    table->place_count = width;
    table->header = table->former = (struct io_header){.row = header->number, .width = width};
    read_former(table, header);
    read_titles(table, &top);
    take_names(table, names, diagnostics);
    return table;
}

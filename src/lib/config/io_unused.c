/* Warns of the columns of an I/O list that are not used, but look as if they mattered. */
#include "base/text.h"
#include "config/io_row.h"
#include "config/io_table.h"
#include "config/names.h"
#include "config/quantity.h"
#include "config/warnings.h"
#include "mtl838d/plugin.h"
#include "spreadsheet/cell.h"

#include <math.h>
#include <string.h>

#define KEYS_SIZE 1024

/* Their numbers and letters say where something is, and are no settings. */
static const char bookkeeping[] =
    "rev revision item no nr number id index row page sheet area unit plant loop loopno rack slot "
    "card node cable core pair jb qty quantity line drawing address register priority transmitter";

static const char transmitter_titles[] = "transmitter transmitterno transmitternumber tx txno";

static bool read_range(const struct io_header *header, const struct sheet_row *row,
                       enum io_column whole, unsigned place, double ends[2]) {
    char texts[2][CELL_END_SIZE];
    bool split = cell_range(whole == COLUMN_RANGE ? sheet_cell(row, place)
                                                  : io_header_cell(header, row, COLUMN_LOW),
                            texts);
    for (unsigned end = 0; end < 2; end++) {
        struct cell_number number;
        if (!cell_number(split ? texts[end] : io_header_cell(header, row, COLUMN_LOW + end),
                         &number))
            return false;
        ends[end] = number.value;
    }
    return split || whole != COLUMN_RANGE;
}

static bool says_the_same(const char *a, const char *b) {
    struct cell_number first, second;
    if (cell_number(a, &first) && cell_number(b, &second))
        return first.value == second.value;
    return strcasecmp(a, b) == 0 || (quantity_unit(a) && quantity_unit(a) == quantity_unit(b));
}

void io_table_note_unused(struct io_table *table, const struct sheet_row *row) {
    double range[2], other[2];
    bool ranged = read_range(&table->header, row, COLUMN_LOW, 0, range);
    const char *units = io_header_cell(&table->header, row, COLUMN_UNITS);
    unsigned whole;
    table->has_high_inputs |= !cell_whole_number(io_header_cell(&table->header, row, COLUMN_INPUT),
                                                 1, MTL838D_CHANNELS, &whole);
    for (unsigned place = 0; place < MIN(row->count, table->place_count); place++) {
        struct io_place *own = &table->places[place];
        const char *cell = row->cells[place];
        if (own->use == USE_READ || !cell[0] || cell_is_placeholder(cell))
            continue;
        struct cell_number number;
        if (own->use == USE_OUTRANKED && own->meaning.column == COLUMN_RANGE)
            own->unlike_rival += read_range(&table->header, row, COLUMN_RANGE, place, other) &&
                                 (!ranged || other[0] != range[0] || other[1] != range[1]);
        else if (own->use == USE_OUTRANKED)
            own->unlike_rival += !says_the_same(cell, sheet_cell(row, own->rival));
        own->temperature_units +=
            quantity_temperature_unit(quantity_unit(cell)) && !says_the_same(cell, units);
        own->directions += name_is_among(cell, "up down upscale downscale");
        own->above_one += cell_whole_number(cell, 2, MTL838D_TRANSMITTER_MAX, &whole);
        own->drives += io_cell_safety(cell) > SAFETY_OFF;
        bool within = ranged && cell_is_figure(cell) && cell_number(cell, &number) &&
                      quantity_unit_or_own(number.rest, units) &&
                      number.value > fmin(range[0], range[1]) &&
                      number.value < fmax(range[0], range[1]);
        own->within_range += within;
        own->below_middle += within && 2 * number.value < range[0] + range[1];
    }
}

struct warner {
    const struct io_table *table;
    const struct io_names *names;
    struct diagnostics *diagnostics;
};

struct line {
    char text[KEYS_SIZE];
};

/* A file can have the key only once. */
PRINTF_LIKE(2, 3)
static struct line line_to_add(const struct warner *warner, const char *format, ...) {
    char keys[KEYS_SIZE - 32];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(keys, sizeof keys, format, arguments);
    va_end(arguments);
    struct line line;
    snprintf(line.text, sizeof line.text,
             warner->names->line ? "add to io_columns: %s" : "add io_columns = { %s };", keys);
    return line;
}

static bool has(const struct warner *warner, enum io_column column) {
    return warner->table->header.columns[column].present;
}

/* `column` is what it may be, or COLUMN_COUNT. */
static void warn(const struct warner *warner, unsigned place, const char *why,
                 enum io_column column) {
    const struct io_table *table = warner->table;
    struct io_text name = io_place_name(table, place);
    char use[KEYS_SIZE + 32] = "";
    if (column < COLUMN_COUNT)
        snprintf(use, sizeof use, " To use it, %s",
                 line_to_add(warner, "%s = %s;", io_column_name(column), name.text).text);
    char letters[3];
    sheet_column_name(place, letters);
    diagnostics_add(warner->diagnostics, SEVERITY_WARNING, table->header.row,
                    "row %u, column %s: \"%s\" is ignored%s%s To leave it out, %s",
                    table->header.row, letters, table->places[place].title, why, use,
                    line_to_add(warner, "ignore = [ %s ];", name.text).text);
}

static bool has_lost(const struct io_table *table, const struct io_place *own) {
    return own->use == USE_OUTRANKED && own->unlike_rival > 0 && 2 * own->fitting >= own->filled &&
           table->places[own->rival].meaning.rank != RANK_NAMED &&
           own->meaning.column != COLUMN_DESCRIPTION;
}

static int first_outranked(const struct io_table *table, enum io_column column) {
    for (unsigned place = 0; place < table->place_count; place++)
        if (table->places[place].use == USE_OUTRANKED &&
            table->places[place].meaning.column == column)
            return (int)place;
    return -1;
}

/* Where Low and High have won, they may well be the alarms. Sets the places that it warns of. */
static void warn_of_two_ranges(const struct warner *warner, int others[2]) {
    const struct io_table *table = warner->table;
    int low = first_outranked(table, COLUMN_LOW), high = first_outranked(table, COLUMN_HIGH);
    if (low < 0 || high < 0)
        low = high = first_outranked(table, COLUMN_RANGE);
    if (low < 0 || !has(warner, COLUMN_LOW) || !has(warner, COLUMN_HIGH) ||
        !(has_lost(table, &table->places[low]) || has_lost(table, &table->places[high])))
        return;
    others[0] = low;
    others[1] = high;
    const unsigned places[] = {table->header.columns[COLUMN_LOW].place,
                               table->header.columns[COLUMN_HIGH].place, (unsigned)low,
                               (unsigned)high};
    struct io_text names[4], labels[4];
    for (size_t i = 0; i < 4; i++) {
        names[i] = io_place_name(table, places[i]);
        labels[i] = io_place_label(table, places[i]);
    }
    char range[KEYS_SIZE / 2], rest[KEYS_SIZE / 2];
    if (low == high)
        snprintf(range, sizeof range, "range = %s;", names[2].text);
    else
        snprintf(range, sizeof range, "low = %s; high = %s;", names[2].text, names[3].text);
    bool alarms = !has(warner, COLUMN_LOW_ALARM) && !has(warner, COLUMN_HIGH_ALARM);
    snprintf(rest, sizeof rest,
             alarms ? " low_alarm = %s; high_alarm = %s;" : " ignore = [ %s, %s ];", names[0].text,
             names[1].text);
    diagnostics_add(warner->diagnostics, SEVERITY_WARNING, table->header.row,
                    "row %u: columns %s and %s are read as the range, and not %s%s%s. If that is "
                    "right, %s If they are %s, %s",
                    table->header.row, labels[0].text, labels[1].text, labels[2].text,
                    low == high ? "" : " and ", low == high ? "" : labels[3].text,
                    line_to_add(warner, "low = %s; high = %s;", names[0].text, names[1].text).text,
                    alarms ? "the alarms" : "not the range",
                    line_to_add(warner, "%s%s", range, rest).text);
}

/* The missing column of which that title is a misspelling, or COLUMN_COUNT. */
static enum io_column misspelt_column(const struct warner *warner, const char *title) {
    const char *missing[COLUMN_COUNT];
    size_t count = 0;
    for (enum io_column column = COLUMN_LOW_ALARM; column < COLUMN_COUNT; column++)
        if (!has(warner, column) && (column <= COLUMN_OUTPUT_HIGH || column >= COLUMN_RTD_CURVE))
            missing[count++] = io_column_name(column);
    char key[NAME_KEY_SIZE];
    name_key(title, key);
    for (size_t i = 0; i < count; i++)
        if (name_is_among(missing[i], key))
            return io_column_for_key(missing[i]);
    const char *closest = text_closest(title, missing, count);
    bool alike =
        closest && strlen(title) + 2 >= strlen(closest) && strlen(title) <= strlen(closest) + 2;
    return alike ? io_column_for_key(closest) : COLUMN_COUNT;
}

static bool has_word(const char *title, const char *words) {
    for (size_t length; *title; title += length + (title[length] != '\0')) {
        char word[NAME_KEY_SIZE];
        length = strcspn(title, " _-.([");
        snprintf(word, sizeof word, "%.*s", (int)length, title);
        if (name_is_among(word, words))
            return true;
    }
    return false;
}

/* Of a low and a high column, the missing one that suits the title, or else the figures; or
 * COLUMN_COUNT. */
static enum io_column missing_end(const struct warner *warner, const struct io_place *own,
                                  enum io_column low) {
    bool may_be_low = !has(warner, low) && !has_word(own->title, "h hi high max upper to");
    bool may_be_high = !has(warner, low + 1) && !has_word(own->title, "l lo low min lower from");
    if (may_be_low && may_be_high)
        return low == COLUMN_LOW || 2 * own->below_middle > own->within_range ? low : low + 1;
    return may_be_low ? low : may_be_high ? low + 1 : COLUMN_COUNT;
}

/* The missing column that a word in that title points to, as in "Alarm trip", or COLUMN_COUNT. */
static enum io_column reworded_column(const struct warner *warner, const struct io_place *own) {
    static const struct {
        const char *word;
        enum io_column column;
    } clues[] = {
        {"deadband", COLUMN_DEADBAND}, {"hyst", COLUMN_DEADBAND},  {"alarm", COLUMN_LOW_ALARM},
        {"range", COLUMN_LOW},         {"span", COLUMN_LOW},       {"lrv", COLUMN_LOW},
        {"unit", COLUMN_UNITS},        {"burnout", COLUMN_SAFETY}, {"failsafe", COLUMN_SAFETY},
    };
    char key[NAME_KEY_SIZE];
    name_key(own->title, key);
    for (size_t i = 0; i < ARRAY_LENGTH(clues); i++) {
        enum io_column column = clues[i].column;
        if (!strstr(key, clues[i].word))
            continue;
        if (column == COLUMN_LOW || column == COLUMN_LOW_ALARM)
            column = missing_end(warner, own, column);
        if (column < COLUMN_COUNT && !has(warner, column))
            return column;
    }
    return COLUMN_COUNT;
}

static bool counts_by_transmitter(const struct io_table *table, const struct io_place *own) {
    return name_is_among(own->title, transmitter_titles) && own->above_one > 0 &&
           !table->has_high_inputs;
}

/* By its last word, as in "P&ID sheet". */
static bool is_bookkeeping(const char *title) {
    const char *last = title + strlen(title);
    while (last > title && last[-1] != ' ' && last[-1] != '_')
        last--;
    return name_is_among(title, bookkeeping) || name_is_among(last, bookkeeping);
}

/* "High" and "Low" alone are more often an alarm's priority. */
static bool says_drives(const struct io_place *own, unsigned most) {
    return own->directions > most ||
           (own->drives > most && has_word(own->title, "fail failure fault break burn open"));
}

static void warn_of_unknown(const struct warner *warner, unsigned place) {
    const struct io_place *own = &warner->table->places[place];
    enum io_column misspelt = misspelt_column(warner, own->title);
    enum io_column reworded = reworded_column(warner, own);
    enum io_column alarm = missing_end(warner, own, COLUMN_LOW_ALARM);
    unsigned most = is_bookkeeping(own->title) ? own->filled : own->filled / 2;
    char why[128];
    if (counts_by_transmitter(warner->table, own)) {
        warn(warner, place,
             ". Number the inputs on through the receiver: channel 3 of its second MTL831B is "
             "input 19.",
             COLUMN_COUNT);
    } else if (misspelt < COLUMN_COUNT) {
        snprintf(why, sizeof why, "; did you mean \"%s\"?", io_column_name(misspelt));
        warn(warner, place, why, misspelt);
    } else if (reworded < COLUMN_COUNT) {
        snprintf(why, sizeof why, ", and there is no column \"%s\".", io_column_name(reworded));
        warn(warner, place, why, reworded);
    } else if (own->temperature_units > most) {
        warn(warner, place, ", but it has units of temperature.", COLUMN_UNITS);
    } else if (says_drives(own, most)) {
        warn(warner, place, ", but it says up or down, as a safety drive does.", COLUMN_SAFETY);
    } else if (own->within_range > most && alarm < COLUMN_COUNT) {
        warn(warner, place, ", but its figures lie within the ranges, as alarm limits do.", alarm);
    }
}

void io_table_warn(const struct io_table *table, const struct io_names *names, unsigned intended,
                   struct diagnostics *diagnostics) {
    if (intended & DOUBT_BIT(DOUBT_UNUSED_COLUMN))
        return;
    const struct warner warner = {table, names, diagnostics};
    int done[2] = {-1, -1};
    warn_of_two_ranges(&warner, done);
    for (unsigned place = 0; place < table->place_count; place++) {
        const struct io_place *own = &table->places[place];
        bool misfit =
            own->use == USE_MISFIT && own->meaning.rank == RANK_WORDS &&
            !has(&warner, own->meaning.column == COLUMN_RANGE ? COLUMN_LOW : own->meaning.column);
        if ((int)place == done[0] || (int)place == done[1])
            continue;
        if (own->use == USE_UNKNOWN ||
            (own->use == USE_MISFIT && 2 * own->temperature_units > own->filled)) {
            warn_of_unknown(&warner, place);
        } else if (misfit || has_lost(table, own) ||
                   (own->use == USE_DOUBTFUL && own->filled > 0)) {
            char why[KEYS_SIZE] = ": ";
            io_place_reason(table, place, why + 2, sizeof why - 3);
            text_append(why, sizeof why, ".");
            warn(&warner, place, why, misfit ? COLUMN_COUNT : own->meaning.column);
        }
    }
}

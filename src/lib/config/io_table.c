#include "config/io_table.h"

#include "base/text.h"
#include "config/io_row.h"
#include "config/names.h"

#include <ctype.h>
#include <string.h>

void io_copy_text(char *copy, size_t size, const char *text) {
    size_t length = strnlen(text, size - 1);
    while (length > 0 && ((uint8_t)text[length] & 0xC0) == 0x80)
        length--;
    memcpy(copy, text, length);
    copy[length] = '\0';
}

static bool has_words(const char *text, const char *words) {
    const char *at = strcasestr(text, words);
    return at && !isalpha((uint8_t)at[strlen(words)]);
}

/* As in "All temperatures in °F". */
static unsigned units_in_note(const char *text) {
    static const char *const starts[] = {"°", "° ", "º", "deg", "deg ", "deg. ", "degrees "};
    static const char *const names[] = {
        [UNIT_CELSIUS] = "Celsius", [UNIT_FAHRENHEIT] = "Fahrenheit", [UNIT_KELVIN] = "Kelvin"};
    unsigned units = 0;
    for (enum temperature_unit unit = UNIT_CELSIUS; unit <= UNIT_KELVIN; unit++) {
        units |= (unsigned)has_words(text, names[unit]) << unit;
        for (size_t i = 0; i < ARRAY_LENGTH(starts); i++) {
            char words[16];
            snprintf(words, sizeof words, "%s%s", starts[i], temperature_unit_name(unit));
            units |= (unsigned)has_words(text, words) << unit;
        }
    }
    return units;
}

bool io_table_names_other_equipment(const struct io_table *table, const struct sheet_row *row) {
    for (unsigned place = 0; place < MIN(row->count, table->place_count); place++)
        if (table->places[place].tells_kind && io_cell_is_other_equipment(row->cells[place]))
            return true;
    return false;
}

void io_table_skip(struct io_table *table, const struct sheet_row *row, const char *reason) {
    bool is_note = row->filled == 1 || row->number < table->header.row;
    for (unsigned place = 0; is_note && place < row->count; place++)
        table->noted_units |= row->cells[place][0] ? units_in_note(row->cells[place]) : 0;
    if (table->skipped_count++ >= IO_SKIPPED_MAX)
        return;
    struct io_skipped_row *skipped = &table->skipped[table->skipped_count - 1];
    char text[2 * IO_TEXT_SIZE] = "";
    for (unsigned place = 0; place < row->count && strlen(text) < IO_TEXT_SIZE; place++)
        if (row->cells[place][0])
            text_append(text, sizeof text, "%s%s", text[0] ? ", " : "", row->cells[place]);
    *skipped = (struct io_skipped_row){.number = row->number, .reason = reason};
    io_copy_text(skipped->text, sizeof skipped->text, text);
}

struct io_text io_place_label(const struct io_table *table, unsigned place) {
    struct io_text label;
    const char *title = table->places[place].title;
    sheet_column_name(place, label.text);
    if (title[0])
        text_append(label.text, sizeof label.text, " (%s)", title);
    return label;
}

struct io_text io_place_name(const struct io_table *table, unsigned place) {
    const char *title = table->places[place].title;
    bool usable = title[0] && strlen(title) < IO_TEXT_SIZE / 2 && !strpbrk(title, "\"\\") &&
                  text_is_printable(title) && io_name_place(title) < 0;
    for (unsigned other = 0; other < table->place_count && usable; other++)
        usable = other == place || !io_name_is_title(title, table->places[other].title);
    struct io_text name;
    char letters[3];
    sheet_column_name(place, letters);
    snprintf(name.text, sizeof name.text, "\"%s%s\"", usable ? "" : "column ",
             usable ? title : letters);
    return name;
}

void io_place_reason(const struct io_table *table, unsigned place, char *text, size_t size) {
    const struct io_place *own = &table->places[place];
    enum io_column column = own->meaning.column;
    text[0] = '\0';
    switch (own->use) {
    case USE_READ:
        break;
    case USE_UNKNOWN:
        text_append(text, size, own->title[0] ? "its title is not known" : "it has no title");
        break;
    case USE_IGNORED:
        text_append(text, size, "io_columns ignores it");
        break;
    case USE_OUTRANKED:
        text_append(text, size, "column %s is read as \"%s\"",
                    io_place_label(table, own->rival).text,
                    io_column_name(table->places[own->rival].meaning.column));
        break;
    case USE_MISFIT:
        text_append(text, size, "its cells do not fit \"%s\"", io_column_name(column));
        break;
    case USE_DOUBTFUL:
        if (own->rival != place)
            text_append(text, size, "column %s can be \"%s\" just as well",
                        io_place_label(table, own->rival).text, io_column_name(column));
        else if (own->meaning.form == FORM_LETTER)
            text_append(text, size, "without a column H, it need not be an alarm");
        else if (own->meaning.form == FORM_SHORT)
            text_append(text, size, "it can be an alarm or an end of the range");
        else
            text_append(text, size, "there is no column for the other end of the range");
        break;
    case USE_NO_REGISTER:
        text_append(text, size, "a receiver has only one low and one high alarm");
        break;
    }
}

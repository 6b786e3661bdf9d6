/* An I/O list as a table: its header, what is made of each column, and the rows that are skipped.
 */
#pragma once

#include "config/io_column_keys.h"
#include "config/io_title.h"

#define IO_TEXT_SIZE 64
#define IO_SKIPPED_MAX 200

enum io_use {
    USE_READ,
    USE_UNKNOWN,
    USE_IGNORED,     /* by io_columns */
    USE_OUTRANKED,   /* by its rival */
    USE_MISFIT,      /* its cells are not what its title says */
    USE_DOUBTFUL,    /* its title can mean something else, or another has as good a claim */
    USE_NO_REGISTER, /* LL and HH */
};

/* A column of the sheet. */
struct io_place {
    char title[2 * IO_TEXT_SIZE]; /* from both rows of a header */
    char own_title[IO_TEXT_SIZE]; /* the lower one, if it has two */
    char sample[IO_TEXT_SIZE];
    struct io_title meaning;
    const char *row_unit; /* from a row of units; NULL for none */
    bool tells_kind;      /* its title is such as "I/O type" */
    enum io_use use;
    unsigned rival;
    /* How many of its cells, in the rows of inputs, are... */
    unsigned filled, fitting, unlike_rival, temperature_units, directions, drives, within_range,
        above_one;
    unsigned below_middle; /* of those within the range */
};

struct io_skipped_row {
    unsigned number;
    const char *reason;
    char text[IO_TEXT_SIZE];
};

struct io_table {
    char separator;
    unsigned first_row, last_row; /* of the header, with its further rows */
    struct io_header header, former;
    bool has_former;      /* the former reading finds this header too */
    unsigned noted_units; /* of temperature, in headings and notes; each as 1 << unit */
    bool has_high_inputs; /* past the first transmitter */
    unsigned input_rows, skipped_count;
    struct io_skipped_row skipped[IO_SKIPPED_MAX]; /* the first of them */
    unsigned place_count;
    struct io_place places[];
};

/* io_header.c. The table to free(), with the titles read; or NULL, and reported. */
struct io_table *io_table_find(const char *text, const struct io_names *names,
                               struct diagnostics *diagnostics);

/* io_choice.c. Looks at the cells, and says which column is which in `header`. */
void io_table_choose(struct io_table *table, const char *text, bool one_receiver,
                     struct diagnostics *diagnostics);

/* io_unused.c. Takes each row of an input, and then warns of the columns that seem to matter. */
void io_table_note_unused(struct io_table *table, const struct sheet_row *row);
void io_table_warn(const struct io_table *table, const struct io_names *names, unsigned intended,
                   struct diagnostics *diagnostics);

/* io_table.c */

void io_table_skip(struct io_table *table, const struct sheet_row *row, const char *reason);
/* True if a second column of types, such as "I/O type", says DI, DO or AO in that row. */
bool io_table_names_other_equipment(const struct io_table *table, const struct sheet_row *row);
/* Says why a column is not used. */
void io_place_reason(const struct io_table *table, unsigned place, char *text, size_t size);

struct io_text {
    char text[3 * IO_TEXT_SIZE];
};

/* As a message has it: F (LRV). */
struct io_text io_place_label(const struct io_table *table, unsigned place);
/* As io_columns has it, in quotes: its title, or its letter if the title would not do. */
struct io_text io_place_name(const struct io_table *table, unsigned place);
/* Copies as much as fits, and no part of a character. */
void io_copy_text(char *copy, size_t size, const char *text);

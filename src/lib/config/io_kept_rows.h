/* The rows that io_list.c has read, until io_fill.c gives them to their receivers. */
#pragma once

#include "config/io_list.h"
#include "modbus/protocol.h"

enum reading {
    PRESENT,
    FORMER,
    READING_COUNT
};

struct kept_row {
    unsigned number;
    char cells[]; /* by reading and then by column, each with a NUL after it */
};

struct io_list {
    const char *path;
    const struct io_names *names;
    struct diagnostics *diagnostics;
    bool one_receiver;
    struct io_table *table;
    unsigned short_last_row; /* its number, if it has fewer cells than the header */
    bool has_unplaced_rows;  /* then it is not known which inputs have none */
    bool has_decimal_comma[READING_COUNT], has_decimal_point[READING_COUNT];
    unsigned temperature_units;      /* as in struct io_row */
    unsigned intended;               /* by any receiver */
    struct diagnostics skipped_rows; /* warnings, until it is known whether they are meant */
    struct diagnostics unused_cells; /* and until it is known whether they can be errors */
    bool former_fails;
    /* By address, which is 0 where the list has no column for it, and then by input. */
    struct kept_row **rows[ADDRESS_MAX + 1];
};

const struct io_header *io_list_header(const struct io_list *list, enum reading reading);
/* True for a column that the former reading did not have there, and that the user has not named. */
bool io_column_is_new(const struct io_table *table, enum io_column column);

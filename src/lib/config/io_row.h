/* One row of an I/O list, and the values in its cells. What is wrong with one is reported. */
#pragma once

#include "config/io_columns.h"
#include "config/quantity.h"
#include "spreadsheet/cell.h"

struct io_row {
    const struct io_header *header;
    unsigned number;
    const char *cells[COLUMN_COUNT]; /* "" where there is none */
    bool point_is_decimal;           /* in this file 1.200 cannot be 1200 */
    bool former;                     /* see former_reading.h */
    unsigned temperature_units;      /* that the list names anywhere, each as 1 << unit */
    unsigned noted_units;            /* and those in its headings and notes */
    struct diagnostics *diagnostics;
    uint64_t *blamed; /* gets the COLUMN_BIT() of each error; may be NULL */
};

void io_row_report(const struct io_row *row, enum severity severity, enum io_column column,
                   const char *format, ...) PRINTF_LIKE(4, 5);
#define io_row_error(row, ...) io_row_report(row, SEVERITY_ERROR, __VA_ARGS__)

/* Reports the cell as not being what `allowed` describes. */
void io_row_refuse(const struct io_row *row, enum io_column column, const char *allowed);

/* A whole number from 1 to `most`; or 0, and reported. */
unsigned io_row_count(const struct io_row *row, enum io_column column, unsigned most);
/* Its unit is the cell's own, or else the column's, or else the row's `unit`. */
bool io_row_figure(const struct io_row *row, enum io_column column, const char *unit,
                   struct quantity *figure);
/* The unit that a figure's cell or title gives, known or not; "" for none. */
const char *io_row_unit(const struct io_row *row, enum io_column column);
/* Of at most `most` bytes; or NULL. */
const char *io_row_text(const struct io_row *row, enum io_column column, size_t most);
/* `otherwise` is for an empty cell. */
bool io_row_flag(const struct io_row *row, enum io_column column, bool otherwise);

/*
 * The range can be in one cell: under its own title, or in the first of two merged ones. This gives
 * the row a low and a high cell, which are in `header` and `ends`. False if it is no range.
 */
bool io_row_split_range(struct io_row *row, struct io_header *header, char ends[2][CELL_END_SIZE]);

/* What a cell of the type column names: a sensor, or what no receiver takes, such as a valve. */
bool io_cell_is_sensor(const char *cell);
bool io_cell_is_other_equipment(const char *cell);
/* An enum safety, or -1. */
int io_cell_safety(const char *cell);

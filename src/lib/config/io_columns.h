/* The columns that an I/O list can have, and where a list has them. */
#pragma once

#include "config/diagnostics.h"
#include "spreadsheet/sheet.h"

#include <stdint.h>

/* In the order of an export. */
enum io_column {
    COLUMN_RECEIVER,
    COLUMN_INPUT,
    COLUMN_TAG,
    COLUMN_DESCRIPTION,
    COLUMN_TYPE,
    COLUMN_LOW,
    COLUMN_HIGH,
    COLUMN_UNITS,
    COLUMN_LOW_ALARM,
    COLUMN_HIGH_ALARM,
    COLUMN_DEADBAND,
    COLUMN_SAFETY,
    /* An export has these only if a row needs them. */
    COLUMN_OUTPUT_LOW,
    COLUMN_OUTPUT_HIGH,
    COLUMN_INPUT_ZERO,
    COLUMN_GAIN,
    COLUMN_OUTPUT_ZERO,
    COLUMN_MEASURED_LOW,
    COLUMN_MEASURED_HIGH,
    COLUMN_ACTUAL_LOW,
    COLUMN_ACTUAL_HIGH,
    COLUMN_SPARE,
    COLUMN_ABSENT,
    COLUMN_INTENDED,
    /* The former reading has none of these. */
    COLUMN_RANGE, /* low and high in one cell */
    COLUMN_MODULE,
    COLUMN_TERMINAL,
    /* These are known only by their very names, since a plant may have a "Damping (ms)". */
    COLUMN_RTD_CURVE,
    COLUMN_VALID_LOW,
    COLUMN_VALID_HIGH,
    COLUMN_OPEN_DELAY,
    COLUMN_SPIKE,
    COLUMN_SPIKE_TIME,
    COLUMN_DAMPING,
    COLUMN_ALARM_DELAY,
    COLUMN_FROZEN_AFTER,
    COLUMN_BACKUP,
    COLUMN_DRIFT_LIMIT,
    COLUMN_COUNT
};

#define COLUMN_FORMER_COUNT (COLUMN_INTENDED + 1)
#define COLUMN_BIT(column) (UINT64_C(1) << (column))

const char *io_column_name(enum io_column column);
bool io_column_holds_figures(enum io_column column);
/* True for those whose figures are in the unit of the measurement. */
bool io_column_is_measured(enum io_column column);
/* The column that gives an input's key, or COLUMN_COUNT. */
enum io_column io_column_for_key(const char *key);

struct io_header {
    unsigned row, width;
    struct {
        bool present, named; /* by io_columns */
        unsigned place;      /* from 0 */
        const char *unit;    /* as in "LRV (°F)"; "" for none */
        char title[32];
    } columns[COLUMN_COUNT];
};

/* That column's cell; "" if there is none. */
const char *io_header_cell(const struct io_header *header, const struct sheet_row *row,
                           enum io_column column);

/* Reports "row 7, column F (LRV): message". */
void io_cell_report(struct diagnostics *diagnostics, enum severity severity,
                    const struct io_header *header, unsigned row, enum io_column column,
                    const char *format, ...) PRINTF_LIKE(6, 7);

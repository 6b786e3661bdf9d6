/*
 * The summaries in the file. A row has one for each input. When an input gets another name within
 * an interval, its earlier summary moves to the table `renamed`, so both names keep all they had.
 */
#pragma once

#include "web/history/database.h"
#include "web/history/summary.h"

struct rows {
    enum tier tier;
    sqlite3_stmt *select, *write;
};

/* A failure shows at their use. */
struct rows rows_open(sqlite3 *database, enum tier tier);
void rows_close(struct rows *rows);
#define AUTO_ROWS AUTO(rows_close)

/* Gives an empty row if there is none. False if it cannot be read. */
bool rows_read(struct rows *rows, int64_t time_ms, unsigned address, struct summary_row *row);
/* The summary in a column of the table `renamed`, which is stored as a row of one input. */
struct summary rows_renamed_summary(sqlite3_stmt *select, int column);

/* Adds `later` to the interval that `time_ms` is in. */
bool rows_add(struct rows *rows, int64_t time_ms, const struct summary_row *later);
/* Those from the id `first` to before `end`. */
bool rows_delete(sqlite3 *database, enum tier tier, int64_t first, int64_t end);

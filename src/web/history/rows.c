#include "web/history/rows.h"

struct rows rows_open(sqlite3 *database, enum tier tier) {
    const char *name = tiers[tier].name;
    return (struct rows){
        tier, sql_prepare(database, "SELECT summaries FROM %s WHERE id = ?", name),
        sql_prepare(database,
                    "INSERT INTO %s VALUES (?1, ?2) ON CONFLICT (id) DO UPDATE SET summaries = ?2",
                    name)};
}

void rows_close(struct rows *rows) {
    sqlite3_finalize(rows->select);
    sqlite3_finalize(rows->write);
}

static void column_row(sqlite3_stmt *select, int column, struct summary_row *row) {
    const uint8_t *bytes = sqlite3_column_blob(select, column);
    summary_row_decode(row, bytes, bytes ? (size_t)sqlite3_column_bytes(select, column) : 0);
}

static void bind_row(sqlite3_stmt *write, int parameter, const struct summary_row *row) {
    uint8_t bytes[STORED_ROW_SIZE_MAX];
    size_t size = summary_row_encode(row, bytes);
    sqlite3_bind_blob(write, parameter, bytes, (int)size, SQLITE_TRANSIENT);
}

bool rows_read(struct rows *rows, int64_t time_ms, unsigned address, struct summary_row *row) {
    sqlite3_stmt *select = rows->select;
    *row = (struct summary_row){0};
    sqlite3_bind_int64(select, 1, row_id(rows->tier, time_ms, address));
    int step = sqlite3_step(select);
    if (step == SQLITE_ROW)
        column_row(select, 0, row);
    sqlite3_reset(select);
    return step == SQLITE_ROW || step == SQLITE_DONE;
}

struct summary rows_renamed_summary(sqlite3_stmt *select, int column) {
    struct summary_row row;
    column_row(select, column, &row);
    return row.count == 1 ? summary_row_get(&row, 0) : SUMMARY_NONE;
}

static bool add_renamed(sqlite3 *database, enum tier tier, int64_t id, unsigned index,
                        struct summary summary) {
    AUTO_STATEMENT sqlite3_stmt *select = sql_prepare(
        database, "SELECT summary FROM renamed WHERE (tier, id, input, name) = (%d, %lld, %u, %u)",
        tier, (long long)id, index, summary.name);
    int step = sqlite3_step(select);
    if (step == SQLITE_ROW)
        summary_add(&summary, rows_renamed_summary(select, 0));
    else if (step != SQLITE_DONE)
        return false;
    sqlite3_reset(select);
    struct summary_row row = {0};
    summary_row_put(&row, 0, summary);
    AUTO_STATEMENT sqlite3_stmt *write =
        sql_prepare(database, "REPLACE INTO renamed VALUES (%d, %lld, %u, %u, ?)", tier,
                    (long long)id, index, summary.name);
    bind_row(write, 1, &row);
    return sql_finish(write);
}

bool rows_add(struct rows *rows, int64_t time_ms, const struct summary_row *later) {
    int64_t id = row_id(rows->tier, time_ms, later->address);
    struct summary_row row;
    if (!rows_read(rows, time_ms, later->address, &row))
        return false;
    for (unsigned index = 0; index < row.count; index++)
        if (summary_row_is_renamed(&row, later, index) &&
            !add_renamed(sqlite3_db_handle(rows->select), rows->tier, id, index,
                         summary_row_get(&row, index)))
            return false;
    summary_row_add(&row, later);
    sqlite3_bind_int64(rows->write, 1, id);
    bind_row(rows->write, 2, &row);
    return sql_finish(rows->write);
}

bool rows_delete(sqlite3 *database, enum tier tier, int64_t first, int64_t end) {
    return sql_run(database,
                   "DELETE FROM %s WHERE id >= %lld AND id < %lld;"
                   "DELETE FROM renamed WHERE tier = %d AND id >= %lld AND id < %lld",
                   tiers[tier].name, (long long)first, (long long)end, tier, (long long)first,
                   (long long)end);
}

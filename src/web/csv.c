#include "web/csv.h"

#include "base/text.h"
#include "spreadsheet/cell.h"
#include "spreadsheet/sheet.h"

#include <time.h>

#define UTF8_MARK "\xEF\xBB\xBF" /* without it, Excel reads another encoding */

static void write_text(FILE *out, const char *text) {
    AUTO_FREE char *cell = NULL;
    fputc(',', out);
    if (asprintf(&cell, "%s%s", cell_needs_apostrophe(text) ? "'" : "", text) >= 0)
        sheet_write_cell(out, cell);
}

static void write_time(FILE *out, int64_t time_ms) {
    char text[32];
    struct tm parts = {0};
    gmtime_r(&(time_t){(time_t)(time_ms / 1000)}, &parts);
    strftime(text, sizeof text, "%Y-%m-%d %H:%M:%S", &parts);
    fprintf(out, "%s.%03d", text, (int)(time_ms % 1000));
}

void csv_write_trend(FILE *out, const struct trend_request *request, const struct trend *trend) {
    static const char *const flag_names[] = {
        "high alarm", "low alarm", "open",        "transmitter failed", "awaited",   "spare",
        "forced",     "no data",   "gate closed", "unreadable",         "on backup", "held back"};
    fputs(UTF8_MARK "time_utc,seconds,tag,unit,lowest,mean,highest,states\r\n", out);
    for (const struct trend_point *point = trend->points; point < trend->points + trend->count;
         point++) {
        struct extremes extremes = point->summary.extremes;
        write_time(out, point->time_ms);
        fprintf(out, ",%d", (int)(point->length_ms / 1000));
        write_text(out, request->label);
        write_text(out, request->unit);
        fprintf(out, point->summary.seconds ? ",%.7g,%.7g,%.7g" : ",,,", extremes.lowest,
                point->summary.mean, extremes.highest);
        char states[176] = "";
        for (size_t bit = 0; bit < ARRAY_LENGTH(flag_names); bit++)
            if (extremes.flags >> bit & 1)
                text_append(states, sizeof states, "%s%s", states[0] ? ", " : "", flag_names[bit]);
        write_text(out, states);
        fputs("\r\n", out);
    }
}

static int compare_events(const void *left, const void *right) {
    const json_t *a = *(const json_t *const *)left, *b = *(const json_t *const *)right;
    const char *key = integer_at(a, "time_ms") == integer_at(b, "time_ms") ? "id" : "time_ms";
    return (integer_at(a, key) > integer_at(b, key)) - (integer_at(a, key) < integer_at(b, key));
}

void csv_write_events(FILE *out, const json_t *events) {
    const json_t *sorted[EVENTS_MAX];
    size_t count = MIN(json_array_size(events), EVENTS_MAX);
    for (size_t i = 0; i < count; i++)
        sorted[i] = json_array_get(events, i);
    qsort((void *)sorted, count, sizeof sorted[0], compare_events);
    fputs(UTF8_MARK "time_utc,priority,receiver,input,kind,tag,text\r\n", out);
    for (size_t i = 0; i < count; i++) {
        const json_t *event = sorted[i];
        write_time(out, integer_at(event, "time_ms"));
        fprintf(out, ",%lld,%.0lld,%.0lld", integer_at(event, "priority"),
                integer_at(event, "receiver"), integer_at(event, "input"));
        write_text(out, text_at(event, "kind"));
        write_text(out, text_at(event, "label"));
        write_text(out, text_at(event, "text"));
        fputs("\r\n", out);
    }
}

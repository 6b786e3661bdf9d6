#include "ctl/output/loop_record.h"

#include "base/text.h"
#include "daemon_client/filter_text.h"
#include "daemon_client/force_text.h"

#include <math.h>
#include <string.h>
#include <sys/utsname.h>
#include <time.h>

#define ROW_FORMAT "  %-6s %-9s %-12s %-10s %-10s %-8s %s\n"
#define TEXT_SIZE 1024

const char *loop_totals_result(const struct loop_totals *totals) {
    return totals->failed > 0                ? "failed"
           : totals->passed == totals->steps ? "passed"
                                             : "incomplete";
}

static void put_field(FILE *file, const char *name, const char *value) {
    char escaped[TEXT_SIZE];
    text_escape(escaped, sizeof escaped, value);
    fprintf(file, "%-10s %s\n", name, escaped);
}

static void put_time(FILE *file, const char *name) {
    char text[64];
    strftime(text, sizeof text, "%F %T %z", localtime(&(time_t){time(NULL)}));
    put_field(file, name, text);
}

void loop_record_begin(FILE *file, const char *version, size_t input_count) {
    struct utsname system = {0};
    uname(&system);
    fputs("LOOP CHECK RECORD\n\n", file);
    put_time(file, "Started:");
    put_field(file, "User:", user_name());
    put_field(file, "Computer:", system.nodename);
    put_field(file, "mtl838d:", version);
    fprintf(file, "%-10s %zu\n", "Inputs:", input_count);
    fputs("\nEach input was forced in the receiver. That proves its scaling, its alarms and\n"
          "the way to the master, but not the sensor or its wires.\n"
          "A record that ends without a result was cut short.\n",
          file);
}

static void put_limit(FILE *file, const json_t *entry, const char *name, const char *key) {
    const char *unit = text_at(entry, "unit");
    if (isnan(number_at(entry, key)))
        fprintf(file, ", no %s alarm", name);
    else
        fprintf(file, ", %s alarm %.7g%s%s", name, number_at(entry, key), unit[0] ? " " : "", unit);
}

static void put_filters(FILE *file, const json_t *entry) {
    char doubts[DOUBTS_TEXT_SIZE];
    input_doubts_text(entry, doubts);
    if (json_is_object(json_object_get(entry, "filter")))
        fputs("  It has filters. A force bypasses them, so they are not checked.\n", file);
    if (input_is_on_backup(entry))
        fprintf(file, "  ON ITS BACKUP, input %lld. Its own sensor is not in use: %s.\n",
                input_backup(entry), text_at(entry, "reason"));
    else if (input_backup(entry))
        fprintf(file, "  At a real break, the master would get its backup, input %lld.\n",
                input_backup(entry));
    if (doubts[0])
        fprintf(file, "  IN DOUBT: its sensor is %s.\n", doubts);
}

void loop_record_input(FILE *file, const json_t *receiver, const struct named_input *input) {
    const json_t *entry = input_in_report(receiver, input);
    const char *description = text_at(entry, "description");
    char name[INPUT_NAME_SIZE];
    input_name(input, name);
    fprintf(file, "\n%s%s%s\n", name, description[0] ? "  " : "", description);
    fprintf(file, "  Register %lld of receiver %u, %s, checksum %04llX\n",
            integer_at(entry, "register"), input->address, text_at(receiver, "data_format"),
            integer_at(receiver, "checksum"));
    const char *wired = text_at(json_object_get(entry, "wired"), "text");
    if (wired[0])
        fprintf(file, "  Wired to %s\n", wired);
    fprintf(file, "  Type %s, safety drive %s", text_at(entry, "type"), text_at(entry, "safety"));
    put_limit(file, entry, "low", "low_limit");
    put_limit(file, entry, "high", "high_limit");
    fputc('\n', file);
    put_filters(file, entry);
}

void loop_record_columns(FILE *file) {
    fprintf(file, ROW_FORMAT, "STEP", "TIME", "FORCED", "REGISTER", "ALARMS", "VERDICT",
            "LAST READ");
}

void loop_record_step(FILE *file, const json_t *result) {
    char time[16], value[32], output[32], alarms[32], reads[TEXT_SIZE];
    strftime(time, sizeof time, "%T", localtime(&(time_t){(time_t)integer_at(result, "time")}));
    force_value_text(result, value, sizeof value);
    snprintf(output, sizeof output, "%.7g", number_at(result, "register_value"));
    join_texts(json_object_get(result, "alarms"), ",", alarms, sizeof alarms);
    reads_text(json_object_get(result, "reads"), reads, sizeof reads);
    const char *verdict = text_at(result, "verdict");
    fprintf(file, ROW_FORMAT, text_at(result, "step"), time, value, output,
            alarms[0] ? alarms : "-", strcmp(verdict, "fail") == 0 ? "FAIL" : verdict,
            reads[0] ? reads : "never");
    if (is_at(result, "on_backup"))
        fputs("         Its own sensor was not in use.\n", file);
    if (text_at(result, "note")[0])
        fprintf(file, "         Note: %s\n", text_at(result, "note"));
}

void loop_record_result(FILE *file, const struct loop_totals *totals, const char *stopped) {
    fputc('\n', file);
    if (stopped[0])
        put_field(file, "Stopped:", stopped);
    fprintf(file, "%-10s %s. Of %u steps, %u passed, %u failed and %u were not checked.\n",
            "Result:", loop_totals_result(totals), totals->steps, totals->passed, totals->failed,
            totals->steps - totals->passed - totals->failed);
    if (totals->on_backup > 0)
        fprintf(file, "%-10s %u input%s on a backup. This check says nothing of %s.\n",
                "Warning:", totals->on_backup, totals->on_backup == 1 ? " was" : "s were",
                totals->on_backup == 1 ? "its own sensor" : "their own sensors");
}

void loop_record_end(FILE *file) {
    static const char *const roles[] = {"Checked by:", "Witnessed by:"};
    put_time(file, "Ended:");
    for (size_t i = 0; i < ARRAY_LENGTH(roles); i++)
        fprintf(file,
                "\n\n%-14s__________________  Signature: __________________  Date: ________\n",
                roles[i]);
}

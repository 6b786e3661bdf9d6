#include "ctl/output/statistics.h"

#include "base/time_text.h"
#include "ctl/output/terminal.h"

#include <math.h>
#include <string.h>

json_t *statistics_entry(unsigned address, const json_t *input) {
    json_t *entry =
        json_pack("{si sI ss ss}", "receiver", address, "input", integer_at(input, "input"),
                  "label", text_at(input, "label"), "unit", text_at(input, "unit"));
    json_object_update(entry, json_object_get(input, "statistics"));
    json_object_set(entry, "filter", json_object_get(input, "filter"));
    return entry;
}

json_t *statistics_entries(const json_t *receivers) {
    json_t *entries = json_array(), *receiver, *input;
    size_t index, place;
    json_array_foreach (receivers, index, receiver)
        json_array_foreach (json_object_get(receiver, "inputs"), place, input)
            if (strcmp(text_at(input, "state"), "spare") != 0)
                json_array_append_new(
                    entries, statistics_entry((unsigned)integer_at(receiver, "address"), input));
    return entries;
}

static json_t *count_cell(const json_t *entry, const char *key) {
    return json_sprintf("%lld", integer_at(entry, key));
}

static json_t *value_cell(const json_t *entry, const char *key) {
    double value = number_at(entry, key);
    return isnan(value) ? json_string("-") : json_sprintf("%.6g %s", value, text_at(entry, "unit"));
}

static json_t *time_cell(usec_t wall) {
    char text[TIME_TEXT_SIZE];
    time_text(wall, text);
    return wall ? json_stringn(text, strcspn(text, ".")) : json_string("-");
}

/* Only if some input has a filter. The first row has the titles. */
static void add_filter_columns(json_t *rows, const json_t *entries) {
    static const char *const columns[][2] = {{"SPIKES", "spikes"}, {"SHORT FAULTS", "faults"}};
    bool any = false;
    size_t index;
    json_t *entry;
    json_array_foreach (entries, index, entry)
        any |= json_is_object(json_object_get(entry, "filter"));
    for (size_t i = 0; any && i < ARRAY_LENGTH(columns); i++) {
        json_array_append_new(json_array_get(rows, 0), json_string(columns[i][0]));
        json_array_foreach (entries, index, entry) {
            const json_t *filter = json_object_get(entry, "filter");
            json_array_append_new(json_array_get(rows, index + 1),
                                  json_is_object(filter) ? count_cell(filter, columns[i][1])
                                                         : json_string("-"));
        }
    }
}

void print_statistics(const json_t *entries) {
    json_t *rows = json_pack("[[ssssssssss]]", "INPUT", "LABEL", "OPEN", "FAILED", "HIGH", "LOW",
                             "LAST FAULT", "LOWEST", "HIGHEST", "SINCE");
    size_t index;
    json_t *entry;
    json_array_foreach (entries, index, entry)
        json_array_append_new(
            rows, json_pack("[osoooooooo]",
                            json_sprintf("%lld/%lld", integer_at(entry, "receiver"),
                                         integer_at(entry, "input")),
                            text_at(entry, "label"), count_cell(entry, "open_alarms"),
                            count_cell(entry, "transmitter_failures"),
                            count_cell(entry, "high_alarms"), count_cell(entry, "low_alarms"),
                            time_cell((usec_t)integer_at(entry, "last_fault_ms") * USEC_PER_MS),
                            value_cell(entry, "lowest"), value_cell(entry, "highest"),
                            time_cell((usec_t)integer_at(entry, "since") * USEC_PER_S)));
    add_filter_columns(rows, entries);
    print_table(rows);
}

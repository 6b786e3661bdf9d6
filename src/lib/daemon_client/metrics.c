/* Samples are gathered by metric first, since each one's must stand together. */
#include "daemon_client/metrics.h"

#include "base/json.h"
#include "base/macros.h"
#include "daemon_client/counters.h"
#include "daemon_client/filter_text.h"
#include "receiver/registers.h"

#include <math.h>
#include <string.h>

static void add(json_t *metrics, const char *name, const char *help, const json_t *labels,
                double value) {
    if (isnan(value))
        return;
    if (!json_object_get(metrics, name))
        json_object_set_new(metrics, name,
                            json_pack("{ss ss s[]}", "help", help, "type",
                                      strstr(name, "_total") ? "counter" : "gauge", "samples"));
    json_array_append_new(json_object_get(json_object_get(metrics, name), "samples"),
                          json_pack("{so sf}", "labels",
                                    labels ? json_deep_copy(labels) : json_object(), "value",
                                    value));
}

/* A member of a report that is a metric as it stands. */
struct counter {
    const char *key, *name, *help;
};
#define COUNTER(member, metric, help) {#member, metric, help},

static void add_counters(json_t *metrics, const struct counter *counters, size_t count,
                         const json_t *labels, const json_t *report) {
    for (size_t i = 0; i < count; i++)
        add(metrics, counters[i].name, counters[i].help, labels,
            number_at(report, counters[i].key));
}

static void add_port(json_t *metrics, const json_t *port) {
    static const struct counter counters[] = {
        PORT_COUNTERS(COUNTER){"connections", "mtl838d_port_connections", "TCP clients."}};
    json_auto_t *labels = json_pack("{ss}", "port", text_at(port, "name"));
    const json_t *times = json_object_get(port, "reply_time_us");
    add(metrics, "mtl838d_port_open", "Whether the port is open.", labels, is_at(port, "open"));
    if (is_at(port, "tcp"))
        add(metrics, "mtl838d_port_listening", "Whether the TCP port is open.", labels,
            is_at(port, "open"));
    add(metrics, "mtl838d_port_master_silent", "Whether silence_warning_s has passed.", labels,
        is_at(port, "master_silent"));
    add(metrics, "mtl838d_port_wrong_line", "Whether only bad frames or others' polls come.",
        labels, text_at(port, "line_problem")[0] != '\0');
    add_counters(metrics, counters, ARRAY_LENGTH(counters), labels, port);
    add(metrics, "mtl838d_port_reply_seconds_total", "Time from request to reply, summed.", labels,
        number_at(times, "total") / 1e6);
    add(metrics, "mtl838d_port_reply_worst_seconds", "The slowest reply so far.", labels,
        number_at(times, "worst") / 1e6);
}

static void add_pair(json_t *metrics, const json_t *port) {
    static const struct counter counters[] = {PAIR_COUNTERS(COUNTER)};
    const json_t *pair = json_object_get(port, "pair");
    if (!json_is_object(pair))
        return;
    json_auto_t *labels = json_pack("{ss}", "port", text_at(port, "name"));
    add_counters(metrics, counters, ARRAY_LENGTH(counters), labels, pair);
    const char *box;
    json_t *receivers;
    json_object_foreach (json_object_get(pair, "answering"), box, receivers) {
        json_object_set_new(labels, "box", json_string(box));
        add(metrics, "mtl838d_pair_answering", "Receivers whose last read that box answered.",
            labels, (double)json_array_size(receivers));
    }
}

static void add_standby(json_t *metrics, const json_t *standby) {
    if (!json_is_object(standby))
        return;
    add(metrics, "mtl838d_standby_ready", "Whether the standby would answer for every receiver.",
        NULL, is_at(standby, "ready"));
    add(metrics, "mtl838d_standby_follow_age_seconds",
        "Time since it last read all of the primary's databases.", NULL,
        number_at(json_object_get(standby, "follow"), "age_s"));
}

static void add_other_box(json_t *metrics, const json_t *pair) {
    add(metrics, "mtl838d_pair_followed_age_seconds",
        "Time since a standby last followed this box.", NULL, number_at(pair, "followed_age_s"));
}

static bool has_state(const json_t *object, const char *state) {
    return strcmp(text_at(object, "state"), state) == 0;
}

static json_t *with_number(const json_t *labels, const char *key, size_t number) {
    json_t *more = labels ? json_deep_copy(labels) : json_object();
    json_object_set_new(more, key, json_sprintf("%zu", number));
    return more;
}

static void add_module(json_t *metrics, const json_t *line_labels, const json_t *module) {
    static const struct counter counters[] = {MODULE_COUNTERS(COUNTER)};
    json_auto_t *labels = with_number(line_labels, "module", (size_t)integer_at(module, "address"));
    const json_t *times = json_object_get(module, "reply_time_us");
    add(metrics, "mtl838d_module_live", "Whether the module gives readings.", labels,
        has_state(module, "live"));
    add_counters(metrics, counters, ARRAY_LENGTH(counters), labels, module);
    add(metrics, "mtl838d_module_reply_seconds_total", "Time from request to reply, summed.",
        labels, number_at(times, "total") / 1e6);
    add(metrics, "mtl838d_module_reply_worst_seconds", "The slowest reply so far.", labels,
        number_at(times, "worst") / 1e6);
}

static void add_line(json_t *metrics, const json_t *source_labels, const json_t *line) {
    static const struct counter counters[] = {LINE_COUNTERS(COUNTER){
        "load", "mtl838d_line_load_ratio", "The share of time spent waiting for replies."}};
    json_auto_t *labels = with_number(source_labels, "line", (size_t)integer_at(line, "line"));
    const json_t *times = json_object_get(line, "round_time_us");
    add(metrics, "mtl838d_line_open", "Whether the field line works.", labels, is_at(line, "open"));
    add_counters(metrics, counters, ARRAY_LENGTH(counters), labels, line);
    add(metrics, "mtl838d_line_busy_seconds_total", "Time spent waiting for replies.", labels,
        number_at(line, "busy_us") / 1e6);
    add(metrics, "mtl838d_line_round_seconds_total", "The time that rounds took, summed.", labels,
        number_at(times, "total") / 1e6);
    add(metrics, "mtl838d_line_round_worst_seconds", "The slowest round so far.", labels,
        number_at(times, "worst") / 1e6);
    size_t index;
    json_t *module;
    json_array_foreach (json_object_get(line, "modules"), index, module)
        add_module(metrics, labels, module);
}

static void add_source(json_t *metrics, const json_t *source) {
    json_auto_t *labels = json_pack("{ss}", "source", text_at(source, "name"));
    size_t index;
    json_t *line;
    json_array_foreach (json_object_get(source, "lines"), index, line)
        add_line(metrics, labels, line);
}

/* Adds nothing for an input with no filter. */
static void add_filter(json_t *metrics, const json_t *labels, const json_t *input) {
    static const struct counter counters[] = {
        {"spikes", "mtl838d_input_spikes_total", "Spikes that were kept from the master."},
        {"faults", "mtl838d_input_short_faults_total", "Faults that were kept from the master."}};
    add_counters(metrics, counters, ARRAY_LENGTH(counters), labels,
                 json_object_get(input, "filter"));
    if (input_backup(input))
        add(metrics, "mtl838d_input_on_backup", "Whether its backup's measurement serves.", labels,
            input_is_on_backup(input));
}

static void add_input(json_t *metrics, const json_t *receiver_labels, size_t number,
                      const json_t *input) {
    if (has_state(input, "spare"))
        return;
    json_auto_t *labels = with_number(receiver_labels, "input", number);
    json_object_set_new(labels, "label", json_string(text_at(input, "label")));
    char alarms[32];
    join_texts(json_object_get(input, "alarms"), ",", alarms, sizeof alarms);
    for (enum alarm alarm = 0; alarm < ALARM_COUNT; alarm++) {
        json_object_set_new(labels, "alarm", json_string(alarm_names[alarm]));
        add(metrics, "mtl838d_input_alarm", "Whether the alarm is raised.", labels,
            strstr(alarms, alarm_names[alarm]) != NULL);
    }
    json_object_del(labels, "alarm");
    const json_t *force = json_object_get(input, "force");
    add(metrics, "mtl838d_input_forced", "Whether the input is forced.", labels,
        json_is_object(force));
    add(metrics, "mtl838d_input_force_left_seconds", "Time until its force ends.", labels,
        number_at(force, "left_s"));
    add_filter(metrics, labels, input);
    json_object_set_new(labels, "unit", json_string(text_at(input, "unit")));
    add(metrics, "mtl838d_input_forced_value", "What masters get in place of the measurement.",
        labels, number_at(force, "value"));
    const json_t *real = json_is_object(force) ? json_object_get(force, "real") : input;
    const json_t *quality = json_object_get(input, "quality");
    bool live = input_is_on_backup(input) ? has_state(real, "live")
                                          : has_state(quality, "reading") &&
                                                strcmp(text_at(quality, "origin"), "in-grace") != 0;
    if (live && is_at(quality, "gate_open"))
        add(metrics, "mtl838d_input_value", "The measurement; absent unless it is live.", labels,
            number_at(real, "value"));
}

static void add_cold_junction(json_t *metrics, const json_t *receiver_labels,
                              const json_t *junction) {
    json_auto_t *labels =
        with_number(receiver_labels, "transmitter", (size_t)integer_at(junction, "transmitter"));
    json_object_set_new(labels, "unit", json_string(text_at(junction, "unit")));
    add(metrics, "mtl838d_cold_junction_value", "Its temperature; absent unless it is live.",
        labels, number_at(junction, "value"));
}

static void add_receiver(json_t *metrics, const json_t *receiver) {
    json_auto_t *labels = with_number(NULL, "receiver", (size_t)integer_at(receiver, "address"));
    add(metrics, "mtl838d_receiver_status", "The STATUS register.", labels,
        number_at(receiver, "status"));
    bool gate_open = is_at(json_object_get(receiver, "gate"), "open");
    add(metrics, "mtl838d_receiver_gate_open", "Whether the CONFIRM gate is open.", labels,
        gate_open);
    add(metrics, "mtl838d_receiver_store_failing", "Whether its database cannot be stored.", labels,
        is_at(receiver, "store_failing"));
    size_t index;
    json_t *entry;
    json_array_foreach (json_object_get(receiver, "highways"), index, entry) {
        json_auto_t *own = with_number(labels, "highway", index + 1);
        add(metrics, "mtl838d_highway_ok", "The Highway OK bit.", own, has_state(entry, "ok"));
    }
    json_array_foreach (json_object_get(receiver, "transmitters"), index, entry) {
        json_auto_t *own = with_number(labels, "transmitter", index + 1);
        add(metrics, "mtl838d_transmitter_live", "Whether it is heard.", own,
            has_state(entry, "live"));
        add(metrics, "mtl838d_transmitter_age_seconds", "Time since its last readings.", own,
            number_at(entry, "age_s"));
    }
    json_array_foreach (json_object_get(receiver, "inputs"), index, entry)
        add_input(metrics, labels, index + 1, entry);
    json_array_foreach (json_object_get(receiver, "cold_junctions"), index, entry)
        if (gate_open)
            add_cold_junction(metrics, labels, entry);
}

/* Two causes can have the same subject, as two keys of one input do. Those share a sample. */
static void add_cause(json_t *metrics, const json_t *cause) {
    static const char name[] = "mtl838d_problem_affected_inputs";
    static const char *const keys[] = {"kind", "severity", "source",      "line", "module",
                                       "port", "receiver", "transmitter", "input"};
    json_auto_t *labels = json_object();
    for (size_t i = 0; i < ARRAY_LENGTH(keys); i++) {
        json_t *value = json_object_get(cause, keys[i]);
        if (value)
            json_object_set_new(labels, keys[i],
                                json_is_string(value)
                                    ? json_incref(value)
                                    : json_sprintf("%lld", json_integer_value(value)));
    }
    size_t index;
    json_t *sample;
    json_array_foreach (json_object_get(json_object_get(metrics, name), "samples"), index, sample)
        if (json_equal(json_object_get(sample, "labels"), labels))
            return;
    add(metrics, name, "Present for each cause that 'mtl838ctl status' names.", labels,
        number_at(cause, "affected_inputs"));
}

static void write_sample(FILE *out, const char *name, const json_t *sample) {
    const char *key, *separator = "{";
    json_t *value, *labels = json_object_get(sample, "labels");
    fputs(name, out);
    json_object_foreach (labels, key, value) {
        fprintf(out, "%s%s=\"", separator, key);
        for (const char *text = json_string_value(value); *text; text++)
            fprintf(out, "%s%c", *text == '"' || *text == '\\' ? "\\" : "", *text);
        fputc('"', out);
        separator = ",";
    }
    fprintf(out, "%s %.15g\n", json_object_size(labels) ? "}" : "", number_at(sample, "value"));
}

void metrics_write(FILE *out, json_t *metrics) {
    const char *name;
    json_t *metric, *sample;
    size_t index;
    json_object_foreach (metrics, name, metric) {
        fprintf(out, "# HELP %s %s\n# TYPE %s %s\n", name, text_at(metric, "help"), name,
                text_at(metric, "type"));
        json_array_foreach (json_object_get(metric, "samples"), index, sample)
            write_sample(out, name, sample);
    }
}

json_t *metrics_from_reports(const json_t *reports) {
    json_t *metrics = json_object();
    /* Written even so, or the last file would go on showing a dead daemon as well. */
    add(metrics, "mtl838d_up", "Whether the daemon answers.", NULL, reports != NULL);
    add(metrics, "mtl838d_healthy", "Whether 'mtl838ctl status' finds no problem.", NULL,
        has_state(reports, "healthy"));
    add(metrics, "mtl838d_uptime_seconds", "Time since the daemon started.", NULL,
        number_at(reports, "uptime_s"));
    size_t index;
    json_t *entry;
    json_array_foreach (json_object_get(reports, "ports"), index, entry) {
        add_port(metrics, entry);
        add_pair(metrics, entry);
    }
    json_array_foreach (json_object_get(reports, "causes"), index, entry)
        add_cause(metrics, entry);
    add_standby(metrics, json_object_get(reports, "standby"));
    add_other_box(metrics, json_object_get(reports, "pair"));
    json_array_foreach (json_object_get(reports, "sources"), index, entry)
        add_source(metrics, entry);
    json_array_foreach (json_object_get(reports, "receivers"), index, entry)
        add_receiver(metrics, entry);
    return metrics;
}

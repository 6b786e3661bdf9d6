#include "daemon/served_receiver/force_report.h"

#include "receiver/quality.h"

#include <math.h>
#include <string.h>

const char *report_real_state(const struct receiver *receiver, unsigned index) {
    static const char *const names[] = {[INPUT_READING] = "live",
                                        [INPUT_SENSOR_FAULT] = "open",
                                        [INPUT_NO_DATA] = "open",
                                        [INPUT_UNUSABLE] = "open",
                                        [INPUT_TRANSMITTER_FAILED] = "failed",
                                        [INPUT_AWAITED] = "awaited",
                                        [INPUT_SPARE] = "spare"};
    struct quality quality = receiver_input_quality(receiver, index);
    return names[quality.in_grace || quality.on_backup ? INPUT_READING : quality.state];
}

static json_t *real_json(const struct input *real, const char *state) {
    json_t *alarms = json_array();
    for (enum alarm alarm = 0; alarm < ALARM_COUNT; alarm++)
        if (real->alarms[alarm])
            json_array_append_new(alarms, json_string(alarm_names[alarm]));
    return json_pack("{ss so so}", "state", state, "value",
                     json_measure(strcmp(state, "live") == 0 ? real->engineering : NAN), "alarms",
                     alarms);
}

static json_t *reads_json(const struct force_reader *readers) {
    json_t *list = json_array();
    for (size_t i = 0; i < FORCE_READERS_MAX && readers[i].read_at; i++)
        json_array_append_new(
            list,
            json_pack("{ss sf}", "port", readers[i].port, "age_s",
                      round((double)(clock_now() - readers[i].read_at) / USEC_PER_MS) / 1000));
    return list;
}

json_t *report_force(const struct active_force *force, const struct receiver *receiver) {
    const struct force_entry *entry = &force->entry;
    const struct input *real = receiver_real_input(receiver, entry->index);
    double value = entry->force.kind == FORCE_OPEN
                       ? NAN
                       : scaling_engineering(&real->scaling, entry->force.measurement);
    usec_t left = force_time_left(force);
    return json_pack(
        "{si so ss ss so so so sI sI sI sb so so}", "input", entry->index + 1, "label",
        json_text(entry->label), "unit", scaling_unit(&real->scaling), "kind",
        force_kind_names[entry->force.kind], "value", json_measure(value), "user",
        json_text(entry->user), "reason", json_text(entry->reason), "since",
        (json_int_t)entry->since, "until", (json_int_t)((clock_wall() + left) / USEC_PER_S),
        "left_s", (json_int_t)((left + USEC_PER_S - 1) / USEC_PER_S), "loop_check",
        force->owner != NULL, "real", real_json(real, report_real_state(receiver, entry->index)),
        "reads", reads_json(force->readers));
}

#include "daemon/served_receiver/input_statistics.h"

#include "receiver/quality.h"

#include <math.h>

/* The bits below it are the alarms. */
#define CONDITION_FAILED (1u << ALARM_COUNT)
#define CONDITION_HIDDEN (2u << ALARM_COUNT) /* by its backup */
#define CONDITION_FAULTS (CONDITION_FAILED | CONDITION_HIDDEN | 1u << ALARM_OPEN)

void input_statistics_reset(struct input_statistics *statistics) {
    *statistics = (struct input_statistics){
        .since_s = (uint32_t)(clock_wall() / USEC_PER_S), .lowest = NAN, .highest = NAN};
}

static void update_one(struct input_statistics *statistics, const struct input *input,
                       struct quality quality, double measured) {
    enum input_state state = quality.state;
    unsigned conditions = state == INPUT_TRANSMITTER_FAILED ? CONDITION_FAILED : 0;
    for (enum alarm alarm = 0; alarm < ALARM_COUNT; alarm++)
        conditions |= (unsigned)input->alarms[alarm] << alarm;
    if (quality.on_backup && (state == INPUT_SENSOR_FAULT || state == INPUT_NO_DATA))
        conditions |= CONDITION_HIDDEN;
    unsigned begun = conditions & ~(unsigned)statistics->conditions;
    statistics->conditions = (uint8_t)conditions;
    for (enum alarm alarm = 0; alarm < ALARM_COUNT; alarm++)
        statistics->alarms[alarm] += begun >> alarm & 1;
    statistics->failures += (begun & CONDITION_FAILED) != 0;
    if (begun & CONDITION_FAULTS)
        statistics->last_fault = clock_wall();
    if (state == INPUT_READING) {
        statistics->lowest = fminf(statistics->lowest, (float)measured);
        statistics->highest = fmaxf(statistics->highest, (float)measured);
    }
}

void input_statistics_update(struct input_statistics statistics[INPUT_COUNT],
                             const struct receiver *receiver, unsigned position) {
    const struct layout_entry *entry = &receiver->layout.transmitters[position];
    for (unsigned i = entry->first_input; i < entry->first_input + entry->channels; i++) {
        struct quality quality = receiver_input_quality(receiver, i);
        if (quality.gate_open && quality.state != INPUT_SPARE)
            update_one(&statistics[i], receiver_real_input(receiver, i), quality,
                       receiver_unfiltered(receiver, i));
    }
}

json_t *input_statistics_json(const struct input_statistics *statistics) {
    json_int_t last_fault_ms = (json_int_t)(statistics->last_fault / USEC_PER_MS);
    return json_pack("{sI sI sI sI sI so so so}", "since", (json_int_t)statistics->since_s,
                     "open_alarms", (json_int_t)statistics->alarms[ALARM_OPEN], "high_alarms",
                     (json_int_t)statistics->alarms[ALARM_HIGH], "low_alarms",
                     (json_int_t)statistics->alarms[ALARM_LOW], "transmitter_failures",
                     (json_int_t)statistics->failures, "last_fault_ms",
                     last_fault_ms ? json_integer(last_fault_ms) : json_null(), "lowest",
                     json_measure(statistics->lowest), "highest",
                     json_measure(statistics->highest));
}

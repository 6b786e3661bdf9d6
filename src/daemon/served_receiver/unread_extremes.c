#include "daemon/served_receiver/unread_extremes.h"

#include "base/macros.h"
#include "receiver/quality.h"

#include <math.h>

static struct input_value value_now(const struct receiver *receiver, unsigned index) {
    static const uint8_t state_flags[] = {[INPUT_TRANSMITTER_FAILED] = VALUE_FAILED,
                                          [INPUT_AWAITED] = VALUE_AWAITED,
                                          [INPUT_SPARE] = VALUE_SPARE};
    struct quality quality = receiver_input_quality(receiver, index);
    const struct input *input = &receiver->inputs[index];
    const struct input *real = receiver_real_input(receiver, index);
    uint16_t flags = quality.on_backup ? 0 : state_flags[quality.state];
    for (enum alarm alarm = 0; alarm < ALARM_COUNT; alarm++)
        flags |= (uint16_t)(input->alarms[alarm] << alarm);
    flags |= quality.origin == ORIGIN_FORCED ? VALUE_FORCED : 0;
    flags |= quality.on_backup ? VALUE_ON_BACKUP : 0;
    if (quality.origin == ORIGIN_IN_GRACE)
        flags |= quality.state == INPUT_NO_DATA ? VALUE_IN_GRACE : VALUE_HELD_BACK;
    bool reading = quality.state == INPUT_READING && quality.gate_open;
    float measured =
        reading || (quality.on_backup && quality.gate_open) ? (float)real->engineering : NAN;
    struct input_value value = {
        (float)input->engineering, measured, flags, {measured, measured, flags}};
    if (reading) {
        float unfiltered = (float)receiver_unfiltered(receiver, index);
        extremes_add(&value.since, (struct extremes){unfiltered, unfiltered, 0});
    }
    return value;
}

static uint16_t doubts_of(const struct receiver *receiver, unsigned index) {
    const struct filter *filter = receiver_filter(receiver, index);
    if (!filter)
        return 0;
    const struct input_filters *keys = receiver->options->inputs[index].filters;
    return (filter_is_frozen(filter, keys, clock_now()) ? VALUE_FROZEN : 0) |
           (filter->drifting ? VALUE_DRIFTING : 0) |
           (filter_is_intermittent(filter, clock_now()) ? VALUE_INTERMITTENT : 0);
}

void unread_extremes_update(struct unread_extremes *unread, const struct receiver *receiver,
                            unsigned position) {
    const struct layout_entry *entry = &receiver->layout.transmitters[position];
    for (unsigned client = 0; client < REPORTS_SESSIONS_MAX; client++) {
        if (!unread->inputs[client])
            continue;
        for (unsigned i = entry->first_input; i < entry->first_input + entry->channels; i++)
            extremes_add(&unread->inputs[client][i], value_now(receiver, i).since);
    }
}

void unread_extremes_take(struct unread_extremes *unread, const struct receiver *receiver,
                          unsigned client, struct input_value values[INPUT_COUNT]) {
    for (unsigned i = 0; i < receiver->layout.input_count; i++) {
        values[i] = value_now(receiver, i);
        values[i].flags |= doubts_of(receiver, i);
        if (unread->inputs[client])
            extremes_add(&values[i].since, unread->inputs[client][i]);
    }
    if (!unread->inputs[client])
        unread->inputs[client] = malloc(INPUT_COUNT * sizeof(struct extremes));
    for (unsigned i = 0; unread->inputs[client] && i < INPUT_COUNT; i++)
        unread->inputs[client][i] = (struct extremes){NAN, NAN, 0};
}

void unread_extremes_end_client(struct unread_extremes *unread, unsigned client) {
    free_pointer(&unread->inputs[client]);
}

void unread_extremes_forget(struct unread_extremes *unread) {
    for (unsigned client = 0; client < REPORTS_SESSIONS_MAX; client++)
        unread_extremes_end_client(unread, client);
}

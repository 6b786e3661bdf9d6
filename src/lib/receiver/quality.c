#include "receiver/quality.h"

#include <math.h>

const char *const input_state_names[] = {[INPUT_READING] = "reading",
                                         [INPUT_SENSOR_FAULT] = "sensor-fault",
                                         [INPUT_NO_DATA] = "no-data",
                                         [INPUT_UNUSABLE] = "unusable",
                                         [INPUT_TRANSMITTER_FAILED] = "transmitter-failed",
                                         [INPUT_AWAITED] = "awaited",
                                         [INPUT_SPARE] = "spare"};

const char *const value_origin_names[] = {
    [ORIGIN_NONE] = "none",     [ORIGIN_MEASURED] = "measured", [ORIGIN_IN_GRACE] = "in-grace",
    [ORIGIN_DRIVEN] = "driven", [ORIGIN_HELD] = "held",         [ORIGIN_BACKUP] = "backup",
    [ORIGIN_FORCED] = "forced"};

enum fault receiver_sensor_fault(const struct receiver *receiver, unsigned input) {
    const struct filter *filter = receiver_filter(receiver, input);
    enum fault served = receiver_real_input(receiver, input)->fault;
    return filter && served == FAULT_NONE ? filter->sensor_fault : served;
}

double receiver_unfiltered(const struct receiver *receiver, unsigned input) {
    const struct filter *filter = receiver_filter(receiver, input);
    const struct input *real = receiver_real_input(receiver, input);
    return filter ? scaling_engineering(&real->scaling, filter->sensed) : real->engineering;
}

static enum input_state state_of(enum fault fault, const struct transmitter *transmitter,
                                 uint32_t needed) {
    if (transmitter->state != TRANSMITTER_LIVE)
        return transmitter->state == TRANSMITTER_FAILED ? INPUT_TRANSMITTER_FAILED : INPUT_AWAITED;
    if (fault == FAULT_NONE)
        return transmitter->in_grace & needed ? INPUT_NO_DATA : INPUT_READING;
    if (fault == FAULT_NO_DATA || fault == FAULT_NO_COLD_JUNCTION)
        return INPUT_NO_DATA;
    return fault_is_of_sensor(fault) ? INPUT_SENSOR_FAULT : INPUT_UNUSABLE;
}

struct quality receiver_input_quality(const struct receiver *receiver, unsigned input) {
    struct quality quality = {INPUT_SPARE, ORIGIN_NONE, .gate_open = !receiver->database.gate};
    int position = layout_position(&receiver->layout, input);
    if (position < 0 || receiver->options->inputs[input].spare)
        return quality;
    const struct input *real = receiver_real_input(receiver, input);
    const struct transmitter *transmitter = &receiver->transmitters[position];
    const struct filter *filter = receiver_filter(receiver, input);
    uint32_t needed = input_needed_channels(
        real, &transmitter->sample, input - receiver->layout.transmitters[position].first_input);
    quality.state = state_of(receiver_sensor_fault(receiver, input), transmitter, needed);
    quality.unfed = quality.state == INPUT_NO_DATA && transmitter->unfed & needed;
    quality.on_backup = filter && filter->on_backup && real->fault == FAULT_NONE;
    quality.in_grace = transmitter->state == TRANSMITTER_LIVE && real->fault == FAULT_NONE &&
                       !quality.on_backup &&
                       (quality.state != INPUT_READING || (filter && filter->step_since));
    quality.origin = receiver_is_forced(receiver, input)  ? ORIGIN_FORCED
                     : isnan(real->engineering)           ? ORIGIN_NONE
                     : quality.on_backup                  ? ORIGIN_BACKUP
                     : quality.in_grace                   ? ORIGIN_IN_GRACE
                     : quality.state == INPUT_READING     ? ORIGIN_MEASURED
                     : real->scaling.safety == SAFETY_OFF ? ORIGIN_HELD
                                                          : ORIGIN_DRIVEN;
    return quality;
}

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
    [ORIGIN_DRIVEN] = "driven", [ORIGIN_HELD] = "held",         [ORIGIN_FORCED] = "forced"};

static uint32_t needed_channels(const struct input *input, const struct transmitter *transmitter,
                                unsigned channel) {
    uint32_t needed = MTL838D_CHANNEL_BIT(channel);
    if (input->ratiometric)
        needed |= MTL838D_CHANNEL_BIT(REFERENCE_CHANNEL);
    if (input->scaling.type->compensated &&
        transmitter->sample.channels[channel].unit == MTL838D_MILLIVOLT)
        needed |= MTL838D_CHANNEL_BIT(MTL838D_COLD_JUNCTION);
    return needed;
}

static enum input_state state_of(const struct input *input, const struct transmitter *transmitter,
                                 uint32_t needed) {
    if (transmitter->state != TRANSMITTER_LIVE)
        return transmitter->state == TRANSMITTER_FAILED ? INPUT_TRANSMITTER_FAILED : INPUT_AWAITED;
    switch (input->fault) {
    case FAULT_NONE:
        return transmitter->in_grace & needed ? INPUT_NO_DATA : INPUT_READING;
    case FAULT_NO_DATA:
    case FAULT_NO_COLD_JUNCTION:
        return INPUT_NO_DATA;
    case FAULT_WRONG_UNIT:
    case FAULT_BAD_SCALING:
    case FAULT_OTHER_SENSOR:
    case FAULT_NOT_UNDONE:
    case FAULT_BEYOND_UNIT:
        return INPUT_UNUSABLE;
    default:
        return INPUT_SENSOR_FAULT;
    }
}

struct quality receiver_input_quality(const struct receiver *receiver, unsigned input) {
    struct quality quality = {INPUT_SPARE, ORIGIN_NONE, .gate_open = !receiver->database.gate};
    int position = layout_position(&receiver->layout, input);
    if (position < 0 || receiver->options->inputs[input].spare)
        return quality;
    const struct input *real = receiver_real_input(receiver, input);
    const struct transmitter *transmitter = &receiver->transmitters[position];
    uint32_t needed = needed_channels(real, transmitter,
                                      input - receiver->layout.transmitters[position].first_input);
    quality.state = state_of(real, transmitter, needed);
    quality.unfed = quality.state == INPUT_NO_DATA && transmitter->unfed & needed;
    quality.in_grace = quality.state == INPUT_NO_DATA && real->fault == FAULT_NONE;
    quality.origin = receiver_is_forced(receiver, input)  ? ORIGIN_FORCED
                     : isnan(real->engineering)           ? ORIGIN_NONE
                     : quality.state == INPUT_READING     ? ORIGIN_MEASURED
                     : quality.in_grace                   ? ORIGIN_IN_GRACE
                     : real->scaling.safety == SAFETY_OFF ? ORIGIN_HELD
                                                          : ORIGIN_DRIVEN;
    return quality;
}

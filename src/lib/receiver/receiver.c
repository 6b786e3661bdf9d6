#include "receiver/receiver.h"

#include "base/bytes.h"
#include "base/macros.h"
#include "receiver/conversion.h"
#include "version.h"

#include <math.h>
#include <string.h>

/* The damping is worked out at most this often between samples. */
#define DAMPING_STEP (20 * USEC_PER_MS)

static unsigned field_status(const struct receiver *receiver) {
    unsigned status = 0, highways = MTL838D_HIGHWAY_1 | MTL838D_HIGHWAY_2;
    for (unsigned position = 0; position < receiver->layout.count; position++) {
        const struct transmitter *transmitter = &receiver->transmitters[position];
        bool live = transmitter->state == TRANSMITTER_LIVE;
        if (transmitter->hardware) {
            highways &= hardware_highways(transmitter->hardware->image);
            status |= hardware_status(transmitter->hardware->image) &
                      (STATUS_AUXILIARY_OPEN | STATUS_REJECTED);
        } else {
            highways &= live ? transmitter->sample.highways.heard : 0;
            /* It holds through a failure, since one earth fault can cause both. */
            status |= transmitter->sample.auxiliary_open ? STATUS_AUXILIARY_OPEN : 0;
        }
        if (transmitter->state == TRANSMITTER_FAILED)
            status |= (unsigned)STATUS_TRANSMITTER_1_FAILED << position;
    }
    status |= highways * STATUS_HIGHWAY_1;
    status |= receiver->alarms[ALARM_HIGH] ? STATUS_ANY_HIGH : 0;
    status |= receiver->alarms[ALARM_LOW] ? STATUS_ANY_LOW : 0;
    status |= receiver->alarms[ALARM_OPEN] ? STATUS_ANY_OPEN : 0;
    return status > 0xFF ? status | STATUS_ERROR : status;
}

static void update_status(struct receiver *receiver) {
    uint8_t gate = receiver->database.gate;
    unsigned status = field_status(receiver);
    status |= receiver->saving || gate & GATE_FORMAT_CHANGED ? STATUS_CHANGING : 0;
    status |= receiver->save_failed ? STATUS_REJECTED : 0;
    status |= gate ? STATUS_INVALID_DATABASE : 0;
    status |= receiver->forced && receiver->options->force_flag ? STATUS_FORCED : 0;
    receiver->status = (uint16_t)status;

    enum status_register where = receiver->options->status_register;
    be16_put(receiver->image + 2 * IMAGE_STATUS, where == STATUS_IN_30006 ? 0 : receiver->status);
    be16_put(receiver->image + 2 * IMAGE_STATUS + 2,
             where == STATUS_IN_30005 ? 0 : receiver->status);
    for (enum alarm alarm = 0; alarm < ALARM_COUNT; alarm++)
        be32_put(receiver->image + 2 * (IMAGE_ALARMS + 2 * alarm), receiver->alarms[alarm]);

    receiver->ready = true;
    for (unsigned position = 0; position < receiver->layout.count; position++)
        receiver->ready &= receiver->transmitters[position].state != TRANSMITTER_AWAITED;
}

void receiver_configure(struct receiver *receiver, const struct database *database,
                        const struct receiver_options *options) {
    struct layout before = receiver->layout;
    receiver->database = *database;
    receiver->options = options;
    receiver->format = database_format(database);
    receiver->layout = database_layout(database);
    receiver->checksum = database_checksum(database);

    memset(receiver->alarms, 0, sizeof receiver->alarms);
    memset(receiver->image, 0, sizeof receiver->image);
    memcpy(receiver->image + 2 * IMAGE_HCA_REV, MTL838D_REVISION, 4);
    memcpy(receiver->image + 2 * IMAGE_IPP_REV, MTL838D_REVISION, 4);
    if (options->has_revisions)
        memcpy(receiver->image + 2 * IMAGE_HCA_REV, options->revisions, sizeof options->revisions);
    be32_put(receiver->image + 2 * IMAGE_CHECKSUM, receiver->checksum);

    for (unsigned index = 0; index < INPUT_COUNT; index++) {
        struct scaling scaling = scaling_in_service(database, options, index);
        struct input *real = (struct input *)receiver_real_input(receiver, index);
        int position = layout_position(&receiver->layout, index);
        /* What it holds was measured as something else, or on another channel. */
        if (real->scaling.type != scaling.type || position < 0 ||
            position != layout_position(&before, index) ||
            receiver->layout.transmitters[position].first_input !=
                before.transmitters[position].first_input)
            convert_to_nothing(receiver, index);
        real->scaling = scaling;
        if (receiver->filters && !options->inputs[index].filters)
            receiver->filters[index] = (struct filter){0};
    }
    convert_transmitters(receiver, UINT32_MAX);
    convert_cold_junctions(receiver);
    update_status(receiver);
}

static void open_unless_sound(struct mtl838d_reading *reading) {
    if ((unsigned)reading->unit > MTL838D_NO_DATA || !isfinite(reading->value))
        *reading = (struct mtl838d_reading){MTL838D_OPEN, 0};
}

void receiver_set_transmitter(struct receiver *receiver, unsigned position,
                              const struct transmitter *transmitter) {
    struct transmitter *kept = &receiver->transmitters[position];
    if (transmitter->state == TRANSMITTER_LIVE) {
        *kept = *transmitter;
        for (unsigned channel = 0; channel < MTL838D_CHANNELS; channel++)
            open_unless_sound(&kept->sample.channels[channel]);
        open_unless_sound(&kept->sample.cold_junction);
        if (reading_is_impossible(kept->sample.cold_junction))
            kept->sample.cold_junction = (struct mtl838d_reading){MTL838D_OPEN, 0};
    } else if (transmitter->state == TRANSMITTER_AWAITED) {
        *kept = (struct transmitter){0};
    }
    kept->state = transmitter->state;
    kept->hardware = transmitter->state == TRANSMITTER_AWAITED ? NULL : transmitter->hardware;
    if (position >= receiver->layout.count)
        return;
    convert_transmitters(receiver, 1u << position);
    convert_cold_junctions(receiver);
    update_status(receiver);
}

static void convert_again(struct receiver *receiver, unsigned input) {
    int position = layout_position(&receiver->layout, input);
    if (receiver->filters)
        filter_start_afresh(&receiver->filters[input]);
    if (position >= 0)
        convert_transmitters(receiver, 1u << position);
    update_status(receiver);
}

void receiver_force(struct receiver *receiver, unsigned input, struct force force,
                    struct forced_input *room, usec_t now) {
    receiver_set_time(receiver, now);
    *room = (struct forced_input){force, *receiver_real_input(receiver, input)};
    receiver->forced_inputs[input] = room;
    receiver->forced |= alarm_bit(input);
    convert_again(receiver, input);
}

void receiver_release(struct receiver *receiver, unsigned input, usec_t now) {
    receiver_set_time(receiver, now);
    struct input real = *receiver_real_input(receiver, input);
    receiver->inputs[input] = real;
    receiver->forced &= ~alarm_bit(input);
    convert_again(receiver, input);
}

/* Each wait ends at its own time, so the result does not depend on when somebody looks. */
bool receiver_set_time(struct receiver *receiver, usec_t now) {
    bool changed = receiver->filters && receiver->options && receiver->filters_due <= now;
    while (changed && receiver->filters_due <= now) {
        receiver->now = MAX(receiver->now, receiver->filters_due);
        convert_filtered_inputs(receiver);
    }
    receiver->now = now;
    if (changed)
        update_status(receiver);
    return changed;
}

bool receiver_advance(struct receiver *receiver, usec_t now) {
    bool changed = receiver_set_time(receiver, now);
    if (!receiver->options || !receiver->damping || now < receiver->filtered_at + DAMPING_STEP)
        return changed;
    convert_filtered_inputs(receiver);
    update_status(receiver);
    return true;
}

void receiver_set_store_state(struct receiver *receiver, bool saving, bool save_failed) {
    receiver->saving = saving;
    receiver->save_failed = save_failed;
    update_status(receiver);
}

int receiver_lost_highway(const struct receiver *receiver, unsigned highway) {
    if (receiver->status & STATUS_HIGHWAY_1 << (highway - 1))
        return -1;
    for (unsigned position = 0; position < receiver->layout.count; position++)
        if (receiver->transmitters[position].sample.highways.lost & MTL838D_HIGHWAY_1
                                                                        << (highway - 1))
            return (int)position;
    return -1;
}

#include "receiver/receiver.h"

#include "base/bytes.h"
#include "version.h"

#include <math.h>
#include <string.h>

/* `index` counts the inputs, and then the cold junctions. */
static void put_words(struct receiver *receiver, unsigned index, const uint16_t *words) {
    size_t width = format_width(receiver->format);
    for (size_t i = 0; i < width; i++)
        be16_put(receiver->image + 2 * (IMAGE_VALUES + index * width + i), words[i]);
}

static void put_value(struct receiver *receiver, unsigned index, double value) {
    uint16_t words[2] = {0};
    format_encode(receiver->format, value, words);
    put_words(receiver, index, words);
}

static struct input *real_input(struct receiver *receiver, unsigned index) {
    return (struct input *)receiver_real_input(receiver, index);
}

/* Returns the words of a hardware unit, where those are to be served as they are. */
static const uint16_t *update_real_input(struct receiver *receiver, unsigned index,
                                         const struct transmitter *transmitter, unsigned channel) {
    struct input *real = real_input(receiver, index);
    const struct input_options *options = &receiver->options->inputs[index];
    const struct mtl838d_sample *sample =
        transmitter->state == TRANSMITTER_LIVE ? &transmitter->sample : NULL;
    if (options->spare || transmitter->state == TRANSMITTER_AWAITED) {
        input_clear(real);
        return NULL;
    }
    if (!transmitter->hardware) {
        input_update(real, options, sample, channel);
        return NULL;
    }
    const struct hardware_input source = {transmitter->hardware, sample,           channel, index,
                                          &receiver->database,   receiver->options};
    real->fault =
        sample ? hardware_measure(&source, &real->scaling, &real->measurement) : FAULT_NONE;
    const uint16_t *words = hardware_pass_on(&source, real);
    if (!words)
        input_scale(real, options, sample);
    return words;
}

static void convert_inputs(struct receiver *receiver, unsigned position) {
    const struct layout_entry *entry = &receiver->layout.transmitters[position];
    bool needs_reference = false;
    for (unsigned channel = 0; channel < entry->channels; channel++) {
        unsigned index = entry->first_input + channel;
        struct input *input = &receiver->inputs[index], *real = real_input(receiver, index);
        const uint16_t *words =
            update_real_input(receiver, index, &receiver->transmitters[position], channel);
        if (input != real)
            input_update_forced(input, &receiver->options->inputs[index], real,
                                receiver->forced_inputs[index]->force);

        if (channel == REFERENCE_CHANNEL && needs_reference)
            memset(input->alarms, false, sizeof input->alarms);
        needs_reference |= input->ratiometric;

        if (words && input == real)
            put_words(receiver, index, words);
        else
            put_value(receiver, index, input->output);
        for (enum alarm alarm = 0; alarm < ALARM_COUNT; alarm++) {
            receiver->alarms[alarm] &= ~alarm_bit(index);
            receiver->alarms[alarm] |= input->alarms[alarm] ? alarm_bit(index) : 0;
        }
    }
}

static void put_cold_junction(struct receiver *receiver, unsigned index,
                              const struct transmitter *transmitter) {
    const struct database *database = &receiver->database;
    const uint16_t *words = transmitter->hardware
                                ? hardware_cold_junction_words(transmitter->hardware, database)
                                : NULL;
    struct mtl838d_reading reading = transmitter->sample.cold_junction;
    double degrees = temperature_from_celsius(database->holding[HOLDING_UNIT], reading.value);
    if (words)
        put_words(receiver, index, words);
    else
        put_value(receiver, index,
                  reading.unit == MTL838D_CELSIUS ? cold_junction_output(receiver->format, degrees)
                                                  : 0);
}

static void convert_cold_junctions(struct receiver *receiver) {
    unsigned index = INPUT_COUNT;
    for (unsigned position = 0; position < receiver->layout.count; position++)
        if (receiver->layout.transmitters[position].type == MTL838D_MTL831B)
            put_cold_junction(receiver, index++, &receiver->transmitters[position]);
    while (index < INPUT_COUNT + COLD_JUNCTION_COUNT)
        put_value(receiver, index++, 0);
}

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
        input_configure(real_input(receiver, index), &scaling);
        int position = layout_position(&receiver->layout, index);
        if (position < 0 || position != layout_position(&before, index) ||
            receiver->layout.transmitters[position].first_input !=
                before.transmitters[position].first_input)
            input_clear(real_input(receiver, index)); /* it has no channel, or another one now */
        put_value(receiver, index, 0);
    }
    for (unsigned position = 0; position < receiver->layout.count; position++)
        convert_inputs(receiver, position);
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
    convert_inputs(receiver, position);
    convert_cold_junctions(receiver);
    update_status(receiver);
}

static void convert_again(struct receiver *receiver, unsigned input) {
    int position = layout_position(&receiver->layout, input);
    if (position >= 0)
        convert_inputs(receiver, (unsigned)position);
    update_status(receiver);
}

void receiver_force(struct receiver *receiver, unsigned input, struct force force,
                    struct forced_input *room) {
    *room = (struct forced_input){force, *real_input(receiver, input)};
    receiver->forced_inputs[input] = room;
    receiver->forced |= alarm_bit(input);
    convert_again(receiver, input);
}

void receiver_release(struct receiver *receiver, unsigned input) {
    struct input real = *real_input(receiver, input);
    receiver->inputs[input] = real;
    receiver->forced &= ~alarm_bit(input);
    convert_again(receiver, input);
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

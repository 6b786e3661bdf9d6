#include "receiver/conversion.h"

#include "base/bytes.h"
#include "base/macros.h"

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

/* Where an input's readings come from. */
struct place {
    const struct transmitter *transmitter;
    unsigned index, channel;
};

static struct place place_of(const struct receiver *receiver, unsigned index) {
    int position = layout_position(&receiver->layout, index);
    return (struct place){&receiver->transmitters[position], index,
                          index - receiver->layout.transmitters[position].first_input};
}

/* NULL unless the transmitter is live. */
static const struct mtl838d_sample *sample_of(struct place place) {
    return place.transmitter->state == TRANSMITTER_LIVE ? &place.transmitter->sample : NULL;
}

static struct input *real_input(struct receiver *receiver, unsigned index) {
    return (struct input *)receiver_real_input(receiver, index);
}

static bool is_reference(const struct receiver *receiver, struct place place) {
    bool needed = false;
    for (unsigned i = 1; place.channel == REFERENCE_CHANNEL && i <= REFERENCE_CHANNEL; i++)
        needed |= receiver_real_input(receiver, place.index - i)->ratiometric;
    return needed;
}

/* `words` are a hardware unit's, to be served as they are; or NULL. */
static void put_input(struct receiver *receiver, struct place place, const uint16_t *words) {
    unsigned index = place.index;
    struct input *input = &receiver->inputs[index], *real = real_input(receiver, index);
    if (input != real)
        input_update_forced(input, &receiver->options->inputs[index], real,
                            receiver->forced_inputs[index]->force);
    bool has_units_alarms = words && input == real && input->scaling.deadband == 0;
    if (is_reference(receiver, place) && !has_units_alarms)
        memset(input->alarms, false, sizeof input->alarms);
    if (words && input == real)
        put_words(receiver, index, words);
    else
        put_value(receiver, index, input->output);
    for (enum alarm alarm = 0; alarm < ALARM_COUNT; alarm++) {
        receiver->alarms[alarm] &= ~alarm_bit(index);
        receiver->alarms[alarm] |= input->alarms[alarm] ? alarm_bit(index) : 0;
    }
}

static struct hardware_input hardware_input_at(const struct receiver *receiver,
                                               struct place place) {
    return (struct hardware_input){
        place.transmitter->hardware, sample_of(place), place.channel, place.index,
        &receiver->database,         receiver->options};
}

/* Sets *measurement only if it has one. A failed transmitter gives none, and no fault. */
static enum fault measure_at(struct receiver *receiver, struct place place, double *measurement) {
    struct input *real = real_input(receiver, place.index);
    const struct mtl838d_sample *sample = sample_of(place);
    if (!sample)
        return FAULT_NONE;
    if (place.transmitter->hardware) {
        struct hardware_input source = hardware_input_at(receiver, place);
        real->ratiometric = input_type_is_resistive(real->scaling.type);
        return hardware_measure(&source, &real->scaling, measurement);
    }
    struct mtl838d_reading reading = sample->channels[place.channel];
    if (reading_has_value(reading))
        real->ratiometric =
            reading.unit == MTL838D_MILLIVOLT && input_type_is_resistive(real->scaling.type);
    return measure(real->scaling.type, &receiver->options->inputs[place.index], sample,
                   place.channel, measurement);
}

static void convert_plain_input(struct receiver *receiver, struct place place) {
    struct input *real = real_input(receiver, place.index);
    const uint16_t *words = NULL;
    real->fault = measure_at(receiver, place, &real->measurement);
    if (place.transmitter->hardware) {
        struct hardware_input source = hardware_input_at(receiver, place);
        words = hardware_pass_on(&source, real);
    }
    if (!words)
        input_scale(real, &receiver->options->inputs[place.index], sample_of(place));
    put_input(receiver, place, words);
}

static struct graded graded(const struct receiver *receiver, struct place place, enum fault fault,
                            double measurement) {
    if (!sample_of(place) || fault != FAULT_NONE || isnan(measurement))
        return (struct graded){GRADE_NONE, 0};
    uint32_t needed = input_needed_channels(receiver_real_input(receiver, place.index),
                                            sample_of(place), place.channel);
    return (struct graded){place.transmitter->in_grace & needed ? GRADE_STANDING : GRADE_FRESH,
                           measurement};
}

static void sense_filtered_input(struct receiver *receiver, struct place place) {
    double value = NAN;
    enum fault fault = measure_at(receiver, place, &value);
    const struct mtl838d_sample *sample = &place.transmitter->sample;
    const struct sensing sensing = {
        graded(receiver, place, fault, value), sample->channels[place.channel].value, fault,
        fault_is_of_sensor(fault) ||
            (fault == FAULT_NO_COLD_JUNCTION && sample->cold_junction.unit == MTL838D_OPEN)};
    filter_sense(&receiver->filters[place.index], receiver->options->inputs[place.index].filters,
                 real_input(receiver, place.index)->scaling.type, sensing, receiver->now);
}

/* It has been checked, but has no backup or damping of its own. */
static struct graded backup_of(const struct receiver *receiver, unsigned index) {
    unsigned other = receiver->options->inputs[index].filters->backup - 1;
    if (other >= receiver->layout.input_count || receiver_is_forced(receiver, other))
        return (struct graded){GRADE_NONE, 0};
    const struct input *input = &receiver->inputs[other];
    struct place place = place_of(receiver, other);
    struct hardware_input source = hardware_input_at(receiver, place);
    if (!input_types_measure_alike(input->scaling.type, receiver->inputs[index].scaling.type) ||
        (source.scan && !hardware_gives_measurement(&source)))
        return (struct graded){GRADE_NONE, 0};
    const struct filter *filter = receiver_filter(receiver, other);
    return filter ? (struct graded){filter->grade, filter->checked}
                  : graded(receiver, place, input->fault, input->measurement);
}

static void serve_filtered_input(struct receiver *receiver, struct place place) {
    const struct input_options *options = &receiver->options->inputs[place.index];
    struct filter *filter = &receiver->filters[place.index];
    struct input *real = real_input(receiver, place.index);
    bool before[ALARM_COUNT];
    memcpy(before, real->alarms, sizeof before);
    filter_serve(filter, options->filters, backup_of(receiver, place.index), real, receiver->now);
    input_scale(real, options, sample_of(place) || filter->on_backup);
    filter_delay_alarms(filter, options->filters, before, real, receiver->now);
    put_input(receiver, place, NULL);
    usec_t due = filter_serve_due(filter, options->filters, receiver->now);
    receiver->filters_due = MIN(receiver->filters_due, due);
    receiver->damping |= filter_is_damping(filter, real);
}

/* All are checked before any serves, since one may be another's backup. */
static void run_filters(struct receiver *receiver, unsigned positions) {
    struct place places[INPUT_COUNT];
    size_t count = 0;
    for (unsigned index = 0; index < receiver->layout.input_count && receiver->filters; index++) {
        const struct input_filters *keys = receiver->options->inputs[index].filters;
        if (!receiver_filter(receiver, index))
            continue;
        struct place place = place_of(receiver, index);
        if (place.transmitter->state == TRANSMITTER_AWAITED ||
            !(keys->backup || positions >> (place.transmitter - receiver->transmitters) & 1))
            continue;
        places[count++] = place;
        usec_t due =
            filter_check(&receiver->filters[index], keys, receiver->inputs[index].scaling.type,
                         place.transmitter->scan_time, receiver->now);
        receiver->filters_due = MIN(receiver->filters_due, due);
    }
    for (size_t i = 0; i < count; i++)
        serve_filtered_input(receiver, places[i]);
}

void convert_filtered_inputs(struct receiver *receiver) {
    receiver->filters_due = USEC_NEVER;
    receiver->damping = false;
    receiver->filtered_at = receiver->now;
    run_filters(receiver, UINT32_MAX);
}

static void clear_input(struct receiver *receiver, unsigned index) {
    input_clear(real_input(receiver, index));
    if (!receiver->filters)
        return;
    filter_start_afresh(&receiver->filters[index]);
    receiver->filters[index].has_served = false;
}

void convert_to_nothing(struct receiver *receiver, unsigned index) {
    clear_input(receiver, index);
    put_value(receiver, index, 0);
}

void convert_transmitters(struct receiver *receiver, unsigned positions) {
    for (unsigned position = 0; position < receiver->layout.count; position++) {
        const struct layout_entry *entry = &receiver->layout.transmitters[position];
        for (unsigned channel = 0; positions >> position & 1 && channel < entry->channels;
             channel++) {
            struct place place = {&receiver->transmitters[position], entry->first_input + channel,
                                  channel};
            if (receiver->options->inputs[place.index].spare ||
                place.transmitter->state == TRANSMITTER_AWAITED) {
                clear_input(receiver, place.index);
                put_input(receiver, place, NULL);
            } else if (receiver_filter(receiver, place.index)) {
                sense_filtered_input(receiver, place);
            } else {
                convert_plain_input(receiver, place);
            }
        }
    }
    run_filters(receiver, positions);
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

void convert_cold_junctions(struct receiver *receiver) {
    unsigned index = INPUT_COUNT;
    for (unsigned position = 0; position < receiver->layout.count; position++)
        if (receiver->layout.transmitters[position].type == MTL838D_MTL831B)
            put_cold_junction(receiver, index++, &receiver->transmitters[position]);
    while (index < INPUT_COUNT + COLD_JUNCTION_COUNT)
        put_value(receiver, index++, 0);
}

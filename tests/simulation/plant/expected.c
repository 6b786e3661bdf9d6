#include "plant/expected.h"

#include "plant/formats.h"

#include <math.h>

#define SPAN_AT_FIRST 40

struct expected expected;

double settings_measurement(unsigned sensor, double celsius) {
    enum sensor_kind kind = sensor_kind(sensor);
    return kind == SENSOR_SWITCH ? celsius
           : kind == SENSOR_MV   ? celsius / 20
           : design.fahrenheit   ? 1.8 * celsius + 32
                                 : celsius;
}

static double with_offset(unsigned sensor, double celsius) {
    enum sensor_kind kind = sensor_kind(sensor);
    double offset = kind == SENSOR_SWITCH ? 0 : kind == SENSOR_MV ? 100 : 500;
    return settings_measurement(sensor, celsius) + (output_lowest() == 0 ? offset : 0);
}

double settings_output(const struct settings *settings, double celsius) {
    return settings->gain * (with_offset(settings->sensor, celsius) - settings->input_zero) +
           settings->output_zero;
}

double settings_celsius(const struct settings *settings, double output) {
    double at_zero = settings_output(settings, 0);
    return (output - at_zero) / (settings_output(settings, 1) - at_zero);
}

double settings_forced_value(unsigned sensor) {
    return sensor_band(sensor) + BAND_WIDTH + 3;
}

unsigned settings_iptysf(const struct settings *settings) {
    static const unsigned types[] = {[SENSOR_K_IN_C] = 9,
                                     [SENSOR_RTD_IN_OHMS] = 14,
                                     [SENSOR_SWITCH] = 15,
                                     [SENSOR_K_IN_MV] = 9,
                                     [SENSOR_MV] = 0};
    return 256 * settings->drive +
           types[settings->sensor == NO_SENSOR ? SENSOR_MV : sensor_kind(settings->sensor)];
}

/* As configuration.c states them. */
static struct settings file_settings(int sensor, unsigned span) {
    struct settings settings = {.sensor = sensor, .gain = 1, .high = INFINITY, .low = -INFINITY};
    if (sensor == NO_SENSOR)
        return settings;
    settings.drive = (DRIVE_UP + sensor + design.rotation / 3) % 3;
    if (sensor_kind(sensor) == SENSOR_SWITCH) {
        settings.gain = scaling_round(1);
        return settings;
    }
    double band = sensor_band(sensor), zero = with_offset(sensor, band - 5);
    settings.input_zero = scaling_round(zero);
    settings.gain = scaling_round(OUTPUT_SPAN / (with_offset(sensor, band - 5 + span) - zero));
    settings.output_zero = scaling_round(OUTPUT_ZERO);
    settings.high = scaling_round(OUTPUT_ZERO + OUTPUT_SPAN * (5 + 20) / span);
    settings.low = scaling_round(OUTPUT_ZERO + OUTPUT_SPAN * (5 + 4) / span);
    return settings;
}

struct settings expected_first_settings(int sensor) {
    return file_settings(sensor, SPAN_AT_FIRST);
}

struct expected_input *expected_input_at(unsigned place, unsigned channel, unsigned *receiver) {
    unsigned transmitter = place / design.per_transmitter;
    *receiver = transmitter / 2;
    return &expected.receivers[*receiver]
                .inputs[transmitter % 2 * 8 + channel +
                        place % design.per_transmitter * SENSORS_PER_MODULE];
}

static void set_up(struct expected_input *input, int sensor) {
    *input = (struct expected_input){.count = 1, .may_be_free = true};
    expected_edit(input, sensor, SPAN_AT_FIRST);
    expected_end_edit(input);
}

void expected_build(void) {
    expected.timeout_ms = 250;
    for (unsigned index = 0; index < RECEIVER_COUNT; index++)
        for (unsigned slot = 0; slot < SLOT_COUNT; slot++)
            set_up(&expected.receivers[index].inputs[slot], NO_SENSOR);
    for (unsigned place = 0, index; place < design.modules; place++) {
        expected.module_at[place] = place;
        for (unsigned channel = 0; channel < SENSORS_PER_MODULE; channel++)
            set_up(expected_input_at(place, channel, &index),
                   (int)(SENSORS_PER_MODULE * place + channel));
        expected.receivers[index].transmitters = place / design.per_transmitter % 2 + 1;
    }
    struct expected_receiver *receiver = &expected.receivers[HIGHWAY_RECEIVER];
    for (unsigned i = 0; i < 4 && design.highways; i++) {
        receiver->transmitters = 2;
        set_up(&receiver->inputs[i / 2 * 8 + i % 2], (int)(HIGHWAY_SENSORS + i));
    }
}

void expected_edit(struct expected_input *input, int sensor, unsigned span) {
    input->span = span;
    input->file = file_settings(sensor, span);
    input->edit_pending = true;
}

static struct settings changed(struct settings settings, struct change change) {
    if (change.kind == CHANGE_GAIN)
        settings.gain = change.value;
    else if (change.kind == CHANGE_HIGH)
        settings.high = change.value;
    else if (change.kind == CHANGE_DRIVE)
        settings.drive = (enum drive)change.value;
    return settings;
}

void expected_take_file(struct expected_input *input, bool perhaps) {
    input->count = perhaps ? MIN(input->count, ARRAY_LENGTH(input->known) - 1) : 0;
    input->known[input->count++] = input->file;
}

void expected_end_edit(struct expected_input *input) {
    if (!input->edit_pending)
        return;
    expected_take_file(input, false);
    if (input->during_edit.kind != CHANGE_NONE)
        input->known[input->count++] = changed(input->file, input->during_edit);
    input->edited_during_write = input->write.kind != CHANGE_NONE;
    input->edit_pending = false;
    input->during_edit.kind = CHANGE_NONE;
}

void expected_end_write(struct expected_input *input) {
    for (unsigned i = 0; i < input->count; i++)
        input->known[i] = changed(input->known[i], input->write);
    if (input->edited_during_write)
        expected_take_file(input, true);
    input->edited_during_write = false;
    if (input->edit_pending)
        input->during_edit = input->write;
    input->write.kind = CHANGE_NONE;
}

unsigned expected_versions(const struct expected_input *input,
                           struct settings versions[VERSIONS_MAX]) {
    unsigned count = 0;
    for (unsigned i = 0; i < input->count; i++)
        versions[count++] = input->known[i];
    if (input->edit_pending)
        versions[count++] = input->file;
    if (input->during_edit.kind != CHANGE_NONE)
        versions[count++] = changed(input->file, input->during_edit);
    for (unsigned i = count; i-- > 0 && input->write.kind != CHANGE_NONE;)
        versions[count++] = changed(versions[i], input->write);
    return count;
}

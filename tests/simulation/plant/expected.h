/*
 * What the receivers should hold, from the file and from what was acknowledged. While a write or an
 * edit is under way it may or may not have taken effect, so an input can have several versions.
 */
#pragma once

#include "plant/sensors.h"

#define HIGHWAY_RECEIVER (MODULES_MAX / 2) /* the modules feed those before it */
#define RECEIVER_COUNT (HIGHWAY_RECEIVER + 1)
/* A receiver has up to two transmitters, and uses up to eight channels of each. */
#define SLOT_COUNT 16
#define INPUT_OF(slot) ((slot) / 8 * 16 + (slot) % 8) /* from 0 */
#define VERSIONS_MAX 48
#define OUTPUT_ZERO 500.0
#define OUTPUT_SPAN 2000.0
#define DEADBAND_C 2.0
#define NO_SENSOR (-1)
#define LABEL_FORMAT "TE-%u%02d" /* from the generation, counted from 1, and the sensor */

enum drive {
    DRIVE_OFF,
    DRIVE_UP,
    DRIVE_DOWN
};

/* An input's registers, decoded. */
struct settings {
    int sensor;
    enum drive drive;
    double input_zero, gain, output_zero, high, low;
};

struct change {
    enum {
        CHANGE_NONE,
        CHANGE_GAIN,
        CHANGE_HIGH,
        CHANGE_DRIVE
    } kind;
    double value;
};

struct expected_input {
    unsigned count;
    struct settings known[8]; /* more than one only where a rule has an exception */
    struct change write;      /* under way */
    bool edit_pending;
    struct change during_edit; /* a write that ended while the edit was under way */
    bool edited_during_write;
    struct settings file;
    unsigned span; /* of its range in the file, in degrees C */

    bool may_be_forced, may_be_free;
    usec_t force_may_end, force_must_end;
};

struct expected_receiver {
    unsigned transmitters; /* 0 if the plant has no such receiver */
    bool removed;
    unsigned generation; /* counts the receivers that have had its address, and is in their tags */
    bool gate_may_be_closed, gate_must_be_closed;
    bool downloading;
    bool unvouched; /* a promoted standby has it, with what settings it had */
    usec_t may_be_silent_until;
    struct expected_input inputs[SLOT_COUNT];
};

struct expected {
    unsigned module_at[MODULES_MAX]; /* by its place in the file, which gives it its channels */
    unsigned timeout_ms;
    unsigned primary;                              /* its side */
    const struct expected_input *spare_on_standby; /* by a mistake in its file; or NULL */
    struct expected_receiver receivers[RECEIVER_COUNT];
};

extern struct expected expected;
#define STANDBY (1 - expected.primary) /* no box has that side in a plant of one */

void expected_build(void);
struct settings expected_first_settings(int sensor);
struct expected_input *expected_input_at(unsigned place, unsigned channel, unsigned *receiver);

/* The input's own unit, from degrees C, and the unsigned formats' offset. */
double settings_measurement(unsigned sensor, double celsius);
double settings_output(const struct settings *settings, double celsius);
double settings_celsius(const struct settings *settings, double output);
double settings_forced_value(unsigned sensor);
unsigned settings_iptysf(const struct settings *settings);

/* These begin an edit, and end it or a write. */
void expected_edit(struct expected_input *input, int sensor, unsigned span);
void expected_end_edit(struct expected_input *input);
void expected_end_write(struct expected_input *input);
/* It has the file's settings; or, with `perhaps`, those or what it had. */
void expected_take_file(struct expected_input *input, bool perhaps);

unsigned expected_versions(const struct expected_input *input,
                           struct settings versions[VERSIONS_MAX]);

/* Of configuration.c. */
struct box;
void configuration_write(const struct box *box);

#define EACH_INPUT(receiver, input)                                                                \
    for (struct expected_input * (input) = (receiver)->inputs;                                     \
         (input) < (receiver)->inputs + SLOT_COUNT; (input)++)
#define EACH_RECEIVER(receiver)                                                                    \
    for (struct expected_receiver * (receiver) = expected.receivers;                               \
         (receiver) < expected.receivers + RECEIVER_COUNT; (receiver)++)

/*
 * The "readings" report: every input's value in a few bytes, for a client that asks each second.
 *
 * The request's "address" is the first receiver that is wanted. The reply is {"next": ADDRESS or 0,
 * "receivers": [{"address", "settings", "status", "inputs"}]}. "settings" is text that changes when
 * the receiver's settings do, "status" is the register, and "inputs" has each input's encoded
 * value in hex. A receiver with filters also has "flags", with each input's whole flags in hex.
 * They replace those in "inputs", which are all that earlier clients know.
 */
#pragma once

#include <stdint.h>

enum value_flag {
    VALUE_HIGH = 1 << 0, /* the alarms, in the order of enum alarm */
    VALUE_LOW = 1 << 1,
    VALUE_OPEN = 1 << 2,
    VALUE_FAILED = 1 << 3,  /* its transmitter */
    VALUE_AWAITED = 1 << 4, /* likewise */
    VALUE_SPARE = 1 << 5,
    VALUE_FORCED = 1 << 6,
    VALUE_IN_GRACE = 1 << 7,
    VALUE_GATE_CLOSED = 1 << 8, /* not encoded: a client adds it, from the receiver's report */
    /* Bit 9 is a trend's own. */
    VALUE_ON_BACKUP = 1 << 10,
    VALUE_HELD_BACK = 1 << 11, /* the last value stands, in place of a step or a sensor's fault */
    VALUE_FROZEN = 1 << 12,    /* these three last, so they are not among those `since` */
    VALUE_DRIFTING = 1 << 13,
    VALUE_INTERMITTENT = 1 << 14,
};

#define VALUE_NOT_MEASURED                                                                         \
    (VALUE_IN_GRACE | VALUE_HELD_BACK | VALUE_ON_BACKUP | VALUE_OPEN | VALUE_FAILED |              \
     VALUE_AWAITED | VALUE_SPARE)

/* What an input has done over some time. */
struct extremes {
    float lowest, highest; /* of its live measurements, filtered and not; NaN if there was none */
    uint16_t flags;        /* all that were set at any moment */
};

struct input_value {
    float value;    /* as the master gets it: live, held, driven or forced */
    float measured; /* the sensor's or its backup's, even under a force; NaN unless that is live */
    uint16_t flags;
    struct extremes since; /* this connection last asked */
};

#define INPUT_VALUE_SIZE 18
#define INPUT_FLAGS_SIZE 4

void input_value_encode(const struct input_value *input, uint8_t bytes[INPUT_VALUE_SIZE]);
struct input_value input_value_decode(const uint8_t bytes[INPUT_VALUE_SIZE]);
void input_flags_encode(const struct input_value *input, uint8_t bytes[INPUT_FLAGS_SIZE]);
void input_flags_decode(struct input_value *input, const uint8_t bytes[INPUT_FLAGS_SIZE]);

void extremes_add(struct extremes *extremes, struct extremes more);

/* How far an input's value can be trusted. Every view of an input asks this. */
#pragma once

#include "receiver/receiver.h"

/* Of the input's own sensor, even under a force. */
enum input_state {
    INPUT_READING,
    INPUT_SENSOR_FAULT,
    INPUT_NO_DATA,
    INPUT_UNUSABLE, /* its settings make no value of what it gets */
    INPUT_TRANSMITTER_FAILED,
    INPUT_AWAITED,
    INPUT_SPARE /* or it has no transmitter */
};

/* Of the value in its register. */
enum value_origin {
    ORIGIN_NONE,
    ORIGIN_MEASURED,
    ORIGIN_IN_GRACE, /* the last measurement: it is not yet flagged, or a step is held back */
    ORIGIN_DRIVEN,
    ORIGIN_HELD, /* the last measurement, flagged */
    ORIGIN_BACKUP,
    ORIGIN_FORCED
};

struct quality {
    enum input_state state;
    enum value_origin origin;
    bool in_grace;  /* its last measurement stands, and nothing shows that to a master yet */
    bool on_backup; /* so nothing shows its state to a master */
    bool unfed;     /* it has no data because nothing is wired to it, or to its cold junction */
    bool gate_open; /* else masters do not get the value, and its scaling is not vouched for */
};

extern const char *const input_state_names[INPUT_SPARE + 1];
extern const char *const value_origin_names[ORIGIN_FORCED + 1];

/* Why its own sensor gives no measurement, even where a filter hides that. */
enum fault receiver_sensor_fault(const struct receiver *receiver, unsigned input);
/* Its own sensor's measurement in the unit that users see. For the state INPUT_READING only. */
double receiver_unfiltered(const struct receiver *receiver, unsigned input);
struct quality receiver_input_quality(const struct receiver *receiver, unsigned input);

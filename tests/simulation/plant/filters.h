/* The keys that guard the inputs of a plant whose design has `filters`. */
#pragma once

#include "plant/expected.h"

#define SPIKE_LIMIT_C 8.0
#define SPIKE_TIME (2500 * MS)
#define OPEN_DELAY (2500 * MS)
#define DAMPING_TIME (1000 * MS)
#define ALARM_DELAY (4000 * MS)
#define FROZEN_AFTER (13 * SECOND)
#define BACKUP_RETURN (10 * SECOND)
#define DRIFT_LIMIT_C 50.0 /* beyond the distance between the two bands */

static inline bool design_has(enum filters filters) {
    return design.filters == filters || design.filters == FILTERS_ALL;
}

static inline bool sensor_gives_degrees(int sensor) {
    return sensor != NO_SENSOR && sensor_kind(sensor) != SENSOR_SWITCH &&
           sensor_kind(sensor) != SENSOR_MV;
}

/* The slots that may back one up: on the next module, or on the other transmitter. */
#define EACH_NEIGHBOUR(slot, other)                                                                \
    for (unsigned turn = 0, (other) = (slot) ^ 8; turn < 2; turn++, (other) = (slot) ^ 2)

/* The first of those that will do, as the file stands; or -1. */
static inline int backup_slot(const struct expected_receiver *receiver, unsigned slot) {
    EACH_NEIGHBOUR(slot, other) {
        if (design_has(FILTERS_BACKUP) &&
            sensor_gives_degrees(receiver->inputs[slot].file.sensor) &&
            sensor_gives_degrees(receiver->inputs[other].file.sensor))
            return (int)other;
    }
    return -1;
}

/*
 * The process. Each sensor moves up and down in a band of its own, at one degree a second, so a
 * value shows whose it is and how old. No conversion here is the daemon's.
 */
#pragma once

#include "plant/design.h"

#define MODULES_MAX 8
#define SENSORS_PER_MODULE 2
/* Modules have the sensors below this, and the highways' two transmitters the rest. */
#define HIGHWAY_SENSORS (MODULES_MAX * SENSORS_PER_MODULE)
#define SENSOR_COUNT (HIGHWAY_SENSORS + 4)
#define BAND_WIDTH 30.0
#define COLD_JUNCTION_C 25.0

enum sensor_kind {
    SENSOR_K_IN_C,
    SENSOR_RTD_IN_OHMS,
    SENSOR_SWITCH,
    SENSOR_K_IN_MV, /* it needs the cold junction */
    SENSOR_MV,      /* a twentieth of a millivolt stands for a degree */
};

enum sensor_fault {
    SENSOR_SOUND,
    SENSOR_BROKEN,
    SENSOR_IMPOSSIBLE, /* its module gives nonsense, and no fault */
    SENSOR_SHORTED,    /* only its leads have a resistance */
    /* With these it still counts as sound, and its value is what it gives. */
    SENSOR_SPIKE,
    SENSOR_DRIFTED,
    SENSOR_FROZEN
};

enum sensor_kind sensor_kind(unsigned sensor);
double sensor_band(unsigned sensor); /* its lowest value */

/* In degrees C. A switch is 1 while it is open, and else 0. */
double sensor_value(unsigned sensor, usec_t time);
/* What is at its terminals now, in C, ohms or mV. */
double sensor_signal(unsigned sensor);

void sensor_fail(unsigned sensor, enum sensor_fault fault, usec_t from, usec_t duration);
enum sensor_fault sensor_fault(unsigned sensor);
bool sensor_was_faulty_since(unsigned sensor, usec_t time);
bool sensor_was_faulty_throughout(unsigned sensor, usec_t since);
/* True if it was sound, and within `tolerance` of that value, at some moment since then. */
bool sensor_had_value_since(unsigned sensor, usec_t time, double value, double tolerance);

struct span {
    double lowest, highest; /* the wrong way round for none */
};

/* Of the values that it has had while it was sound. `upset` includes its spikes and drifts. */
struct span sensor_span_since(unsigned sensor, usec_t time, bool upset);
struct span sensor_span_ever(unsigned sensor);
/* From the start of its first fault of any kind that has lasted until then, to the end of its last.
 */
usec_t sensor_upset_time(unsigned sensor, usec_t since);
/* True if that fault is the only one that it has had since then, and has lasted all that time. */
bool sensor_has_only_had(unsigned sensor, enum sensor_fault fault, usec_t since);

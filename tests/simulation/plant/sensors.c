#include "plant/sensors.h"

#include <math.h>

#define FAULTS_MAX 256
#define SPIKE_C 15
#define DRIFT_C 100
#define SEARCH_STEP (20 * MS)
#define SWITCH_PERIOD_S 17

static struct faults {
    unsigned count;
    struct {
        enum sensor_fault fault;
        usec_t from, to;
    } items[FAULTS_MAX];
} faults[SENSOR_COUNT];

enum sensor_kind sensor_kind(unsigned sensor) {
    unsigned turn = sensor + design.rotation;
    return sensor < HIGHWAY_SENSORS ? turn % 5 : SENSOR_SWITCH + turn % 3;
}

double sensor_band(unsigned sensor) {
    return 30 + 40.0 * sensor;
}

static double process_value(unsigned sensor, usec_t time) {
    double seconds = (double)time / SECOND + 7.3 * sensor;
    if (sensor_kind(sensor) == SENSOR_SWITCH)
        return fmod(seconds, 2 * SWITCH_PERIOD_S) < SWITCH_PERIOD_S;
    return sensor_band(sensor) + fabs(fmod(seconds, 2 * BAND_WIDTH) - BAND_WIDTH);
}

double sensor_value(unsigned sensor, usec_t time) {
    const struct faults *own = &faults[sensor];
    for (unsigned i = 0; i < own->count; i++) {
        enum sensor_fault fault = own->items[i].fault;
        if (fault < SENSOR_SPIKE || time < own->items[i].from || time >= own->items[i].to)
            continue;
        if (fault == SENSOR_FROZEN)
            return process_value(sensor, own->items[i].from);
        return process_value(sensor, time) + (fault == SENSOR_SPIKE ? SPIKE_C : DRIFT_C);
    }
    return process_value(sensor, time);
}

/* NIST ITS-90 (SRD 60), type K from 0 C up. */
static double type_k_millivolts(double celsius) {
    static const double terms[] = {-0.176004136860E-01, 0.389212049750E-01,  0.185587700320E-04,
                                   -0.994575928740E-07, 0.318409457190E-09,  -0.560728448890E-12,
                                   0.560750590590E-15,  -0.320207200030E-18, 0.971511471520E-22,
                                   -0.121047212750E-25};
    double sum = 0;
    for (size_t i = ARRAY_LENGTH(terms); i-- > 0;)
        sum = sum * celsius + terms[i];
    return sum + 0.1185976 * exp(-0.1183432E-03 * pow(celsius - 126.9686, 2));
}

double sensor_signal(unsigned sensor) {
    double value = sensor_value(sensor, now);
    switch (sensor_kind(sensor)) {
    case SENSOR_RTD_IN_OHMS: /* IEC 60751 */
        return 100 * (1 + 3.9083e-3 * value - 5.775e-7 * value * value);
    case SENSOR_K_IN_MV:
        return type_k_millivolts(value) - type_k_millivolts(COLD_JUNCTION_C);
    case SENSOR_MV:
        return value / 20;
    default:
        return value;
    }
}

void sensor_fail(unsigned sensor, enum sensor_fault fault, usec_t from, usec_t duration) {
    struct faults *own = &faults[sensor];
    if (own->count < FAULTS_MAX)
        own->items[own->count++] = (__typeof__(own->items[0])){fault, from, from + duration};
}

static enum sensor_fault fault_between(unsigned sensor, usec_t from, usec_t to) {
    const struct faults *own = &faults[sensor];
    for (unsigned i = 0; i < own->count; i++)
        if (own->items[i].fault < SENSOR_SPIKE && own->items[i].from <= to &&
            from < own->items[i].to)
            return own->items[i].fault;
    return SENSOR_SOUND;
}

enum sensor_fault sensor_fault(unsigned sensor) {
    return fault_between(sensor, now, now);
}

bool sensor_was_faulty_since(unsigned sensor, usec_t time) {
    return fault_between(sensor, time, now) != SENSOR_SOUND;
}

bool sensor_was_faulty_throughout(unsigned sensor, usec_t since) {
    return fault_between(sensor, now, since) != SENSOR_SOUND;
}

bool sensor_had_value_since(unsigned sensor, usec_t time, double value, double tolerance) {
    for (usec_t moment = now; moment >= time; moment -= SEARCH_STEP)
        if (fabs(sensor_value(sensor, moment) - value) <= tolerance &&
            fault_between(sensor, moment, moment) == SENSOR_SOUND)
            return true;
    return false;
}

struct span sensor_span_since(unsigned sensor, usec_t time, bool upset) {
    struct span span = {INFINITY, -INFINITY};
    for (usec_t moment = now; moment >= time; moment -= SEARCH_STEP) {
        double value = (upset ? sensor_value : process_value)(sensor, moment);
        if (fault_between(sensor, moment, moment) == SENSOR_SOUND)
            span = (struct span){fmin(span.lowest, value), fmax(span.highest, value)};
    }
    return span;
}

struct span sensor_span_ever(unsigned sensor) {
    struct span span = {sensor_band(sensor), sensor_band(sensor) + BAND_WIDTH};
    const struct faults *own = &faults[sensor];
    for (unsigned i = 0; i < own->count; i++) {
        enum sensor_fault fault = own->items[i].fault;
        double more = fault == SENSOR_DRIFTED ? DRIFT_C : fault == SENSOR_SPIKE ? SPIKE_C : 0;
        span.highest = fmax(span.highest, sensor_band(sensor) + BAND_WIDTH + more);
    }
    return span;
}

usec_t sensor_upset_time(unsigned sensor, usec_t since) {
    const struct faults *own = &faults[sensor];
    usec_t from = USEC_NEVER, to = 0;
    for (unsigned i = 0; i < own->count; i++)
        if (own->items[i].to >= since && own->items[i].from <= now) {
            from = MIN(from, own->items[i].from);
            to = MAX(to, own->items[i].to);
        }
    return to - MIN(from, to);
}

bool sensor_has_only_had(unsigned sensor, enum sensor_fault fault, usec_t since) {
    const struct faults *own = &faults[sensor];
    unsigned count = 0, fitting = 0;
    for (unsigned i = 0; i < own->count; i++) {
        count += own->items[i].to >= since;
        fitting +=
            own->items[i].fault == fault && own->items[i].from <= since && own->items[i].to > now;
    }
    return count == 1 && fitting == 1;
}

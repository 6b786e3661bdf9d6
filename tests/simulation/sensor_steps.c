/* The sensors' faults. Only a plant with filters gets those that give a wrong reading. */
#include "plant/filters.h"
#include "steps.h"

#define FLICKER_PERIOD (700 * MS)
#define FLICKERS_MAX 6

static unsigned sensor_of(const struct step *step) {
    unsigned of_modules = SENSORS_PER_MODULE * design.modules;
    unsigned index = step->target % (of_modules + (design.highways ? 4 : 0));
    return index < of_modules ? index : index - of_modules + HIGHWAY_SENSORS;
}

static bool strike(const struct step *step, bool possible, enum sensor_fault fault,
                   usec_t duration) {
    possible &= sensor_kind(sensor_of(step)) != SENSOR_SWITCH;
    if (possible)
        sensor_fail(sensor_of(step), fault, now, duration);
    return possible;
}

static bool sensor_broken(const struct step *step) {
    return strike(step, true, SENSOR_BROKEN, step->duration);
}

static bool reading_impossible(const struct step *step) {
    return strike(step, sensor_kind(sensor_of(step)) == SENSOR_K_IN_C, SENSOR_IMPOSSIBLE,
                  step->duration);
}

static bool sensor_flickers(const struct step *step) {
    if (!strike(step, true, SENSOR_BROKEN, FLICKER_PERIOD / 2))
        return false;
    for (unsigned i = 1; i < MIN(step->duration / FLICKER_PERIOD, FLICKERS_MAX); i++)
        sensor_fail(sensor_of(step), SENSOR_BROKEN, now + i * FLICKER_PERIOD, FLICKER_PERIOD / 2);
    return true;
}

static bool sensor_shorted(const struct step *step) {
    return strike(step, design.filters && sensor_kind(sensor_of(step)) == SENSOR_RTD_IN_OHMS,
                  SENSOR_SHORTED, step->duration);
}

static bool sensor_spikes(const struct step *step) {
    return strike(step, design.filters, SENSOR_SPIKE, step->duration);
}

/* A unit's output would reach the end of its range. */
static bool sensor_drifts(const struct step *step) {
    return strike(step, design.filters && !design.units, SENSOR_DRIFTED, step->duration);
}

static bool sensor_frozen(const struct step *step) {
    return strike(step, design.filters, SENSOR_FROZEN, step->duration);
}

const struct step_kind sensor_steps[] = {
    {"sensor-broken", sensor_broken},     {"reading-impossible", reading_impossible},
    {"sensor-flickers", sensor_flickers}, {"sensor-shorted", sensor_shorted},
    {"sensor-spikes", sensor_spikes},     {"sensor-drifts", sensor_drifts},
    {"sensor-frozen", sensor_frozen},     {0},
};

bool step_is_of_sensor(const struct step_kind *kind) {
    for (const struct step_kind *own = sensor_steps; own->name; own++)
        if (own == kind)
            return true;
    return false;
}

/* The input types (IPTYPE), and the temperature units. */
#pragma once

#include "sensor/thermocouple.h"

#include <stdbool.h>
#include <stdint.h>

enum input_kind {
    KIND_MILLIVOLT,
    KIND_THERMOCOUPLE,
    KIND_THERMOCOUPLE_MILLIVOLT,
    KIND_RESISTANCE,
    KIND_RTD,
    KIND_SWITCH,
    KIND_CURRENT,
};

struct input_type {
    uint8_t number;
    const char *name;
    enum input_kind kind;
    bool compensated;
    enum thermocouple thermocouple;
};

#define INPUT_TYPE_COUNT 28
extern const struct input_type input_types[INPUT_TYPE_COUNT]; /* by number */
extern const struct input_type input_type_current;            /* any input of an MTL832 */

/* The values are UNIT's. */
enum temperature_unit {
    UNIT_CELSIUS = 1,
    UNIT_FAHRENHEIT,
    UNIT_KELVIN
};

double temperature_from_celsius(enum temperature_unit unit, double celsius);
double temperature_to_celsius(enum temperature_unit unit, double temperature);
const char *temperature_unit_name(enum temperature_unit unit);

bool input_type_is_temperature(const struct input_type *type);
bool input_type_is_resistive(const struct input_type *type);
/* True if both give degrees, or both millivolts, and so on. */
bool input_types_measure_alike(const struct input_type *a, const struct input_type *b);

/* "mV", "C" and so on; "" for a switch. */
const char *input_type_unit(const struct input_type *type, enum temperature_unit unit);

/* What the unsigned formats add to a measurement, to lift it above zero. */
double input_type_offset(const struct input_type *type);

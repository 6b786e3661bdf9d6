#include "receiver/input_type.h"

#include <string.h>

#define ZERO_CELSIUS_K 273.15

#define UNCOMPENSATED(number, letter)                                                              \
    [number] = {number, #letter "-nocj", KIND_THERMOCOUPLE, false, THERMOCOUPLE_##letter}
#define COMPENSATED(number, letter)                                                                \
    [number] = {number, #letter, KIND_THERMOCOUPLE, true, THERMOCOUPLE_##letter}
#define AS_MILLIVOLTS(number, letter)                                                              \
    [number] = {number, #letter "-mv", KIND_THERMOCOUPLE_MILLIVOLT, true, THERMOCOUPLE_##letter}
#define PLAIN(n, text, how) [n] = {.number = (n), .name = (text), .kind = (how)}

const struct input_type input_types[INPUT_TYPE_COUNT] = {
    PLAIN(0, "mv", KIND_MILLIVOLT),
    UNCOMPENSATED(1, E),
    UNCOMPENSATED(2, J),
    UNCOMPENSATED(3, K),
    UNCOMPENSATED(4, N),
    UNCOMPENSATED(5, R),
    UNCOMPENSATED(6, T),
    COMPENSATED(7, E),
    COMPENSATED(8, J),
    COMPENSATED(9, K),
    COMPENSATED(10, N),
    COMPENSATED(11, R),
    COMPENSATED(12, T),
    PLAIN(13, "ohm", KIND_RESISTANCE),
    PLAIN(14, "rtd", KIND_RTD),
    PLAIN(15, "switch", KIND_SWITCH),
    UNCOMPENSATED(16, S),
    COMPENSATED(17, S),
    AS_MILLIVOLTS(18, E),
    AS_MILLIVOLTS(19, J),
    AS_MILLIVOLTS(20, K),
    AS_MILLIVOLTS(21, N),
    AS_MILLIVOLTS(22, R),
    AS_MILLIVOLTS(23, T),
    AS_MILLIVOLTS(24, S),
    AS_MILLIVOLTS(25, B),
    UNCOMPENSATED(26, B),
    COMPENSATED(27, B),
};

const struct input_type input_type_current = {.number = 0, .name = "ma", .kind = KIND_CURRENT};

double temperature_from_celsius(enum temperature_unit unit, double celsius) {
    if (unit == UNIT_FAHRENHEIT)
        return celsius * 1.8 + 32;
    return unit == UNIT_KELVIN ? celsius + ZERO_CELSIUS_K : celsius;
}

double temperature_to_celsius(enum temperature_unit unit, double temperature) {
    if (unit == UNIT_FAHRENHEIT)
        return (temperature - 32) / 1.8;
    return unit == UNIT_KELVIN ? temperature - ZERO_CELSIUS_K : temperature;
}

const char *temperature_unit_name(enum temperature_unit unit) {
    return unit == UNIT_FAHRENHEIT ? "F" : unit == UNIT_KELVIN ? "K" : "C";
}

bool input_type_is_temperature(const struct input_type *type) {
    return type->kind == KIND_THERMOCOUPLE || type->kind == KIND_RTD;
}

bool input_type_is_resistive(const struct input_type *type) {
    return type->kind == KIND_RESISTANCE || type->kind == KIND_RTD;
}

static bool is_millivolts(const struct input_type *type) {
    return type->kind == KIND_MILLIVOLT || type->kind == KIND_THERMOCOUPLE_MILLIVOLT;
}

const char *input_type_unit(const struct input_type *type, enum temperature_unit unit) {
    if (input_type_is_temperature(type))
        return temperature_unit_name(unit);
    if (is_millivolts(type))
        return "mV";
    return type->kind == KIND_RESISTANCE ? "ohm" : type->kind == KIND_CURRENT ? "mA" : "";
}

bool input_types_measure_alike(const struct input_type *a, const struct input_type *b) {
    return a == b ||
           strcmp(input_type_unit(a, UNIT_CELSIUS), input_type_unit(b, UNIT_CELSIUS)) == 0;
}

double input_type_offset(const struct input_type *type) {
    return input_type_is_temperature(type) ? 500 : is_millivolts(type) ? 100 : 0;
}

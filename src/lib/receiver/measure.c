#include "receiver/measure.h"

#include <math.h>

#define REFERENCE_OHMS 100.0
#define REFERENCE_MIN_MV 0.1 /* less than a microamp is leakage, not the loop's current */

#define ABSOLUTE_ZERO_C (-273.15)
#define HOTTEST_C 2500.0

#define DRIVE_MV 120.0
#define DRIVE_OHMS 1200.0
#define DRIVE_MA 25.0

const char *fault_text(enum fault fault) {
    static const char *const texts[] = {
        [FAULT_NONE] = "",
        [FAULT_OPEN] = "the sensor is open, or has no reading",
        [FAULT_IMPOSSIBLE] = "its reading is below absolute zero or above 2500 C",
        [FAULT_NO_DATA] = "its source has no data for it",
        [FAULT_WRONG_UNIT] = "the reading's unit cannot serve this input type",
        [FAULT_NO_COLD_JUNCTION] = "the transmitter gives no cold junction temperature",
        [FAULT_NO_REFERENCE] = "no current flows in the reference resistor on channel 16",
        [FAULT_BAD_SCALING] =
            ("a scaling or alarm register does not decode in this data format, or "
             "is left from another"),
        [FAULT_FORCED_OPEN] = "it is forced open",
        [FAULT_NOT_VALID] = "its measurement is outside 'valid'",
        [FAULT_OTHER_SENSOR] = "the hardware unit has this input set for another type of sensor",
        [FAULT_NOT_UNDONE] =
            "the hardware unit's gain is 0, or its scaling or its output does not decode",
        [FAULT_BEYOND_UNIT] = "the hardware unit's output is at the end of its format's range",
    };
    return texts[fault];
}

bool fault_is_of_sensor(enum fault fault) {
    return fault == FAULT_OPEN || fault == FAULT_IMPOSSIBLE || fault == FAULT_NO_REFERENCE ||
           fault == FAULT_NOT_VALID || fault == FAULT_BEYOND_UNIT;
}

const char *reading_unit_name(enum mtl838d_unit unit) {
    static const char *const names[] = {
        [MTL838D_OPEN] = "",    [MTL838D_NUMBER] = "",   [MTL838D_MILLIVOLT] = "mV",
        [MTL838D_OHM] = "ohm",  [MTL838D_CELSIUS] = "C", [MTL838D_MILLIAMP] = "mA",
        [MTL838D_NO_DATA] = "",
    };
    return names[unit];
}

bool reading_has_value(struct mtl838d_reading reading) {
    return reading.unit != MTL838D_OPEN && reading.unit != MTL838D_NO_DATA;
}

bool reading_is_impossible(struct mtl838d_reading reading) {
    return reading.unit == MTL838D_CELSIUS &&
           (reading.value < ABSOLUTE_ZERO_C || reading.value > HOTTEST_C);
}

static enum fault measure_thermocouple(const struct input_type *type,
                                       const struct mtl838d_sample *sample, double millivolts,
                                       double *value) {
    if (type->compensated) {
        if (sample->cold_junction.unit != MTL838D_CELSIUS)
            return FAULT_NO_COLD_JUNCTION;
        millivolts += thermocouple_millivolts(type->thermocouple, sample->cold_junction.value);
    }
    bool linearised = type->kind == KIND_THERMOCOUPLE;
    *value = linearised ? thermocouple_celsius(type->thermocouple, millivolts) : millivolts;
    return FAULT_NONE;
}

static enum fault measure_resistance(const struct input_type *type,
                                     const struct input_options *options,
                                     const struct mtl838d_sample *sample,
                                     struct mtl838d_reading reading, double *value) {
    double ohms = reading.value;
    if (reading.unit == MTL838D_MILLIVOLT) {
        struct mtl838d_reading reference = sample->channels[REFERENCE_CHANNEL];
        if (reference.unit != MTL838D_MILLIVOLT || reference.value < REFERENCE_MIN_MV)
            return FAULT_NO_REFERENCE;
        ohms = REFERENCE_OHMS * reading.value / reference.value;
    } else if (reading.unit != MTL838D_OHM) {
        return FAULT_WRONG_UNIT;
    }
    const struct platinum *own = input_own_curve(options);
    *value = type->kind != KIND_RTD ? ohms
             : own                  ? platinum_celsius(own, ohms)
                                    : rtd_celsius(options->rtd_curve, ohms);
    return FAULT_NONE;
}

static bool needs_no_conversion(const struct input_type *type, enum mtl838d_unit unit) {
    if (type->kind == KIND_MILLIVOLT)
        return unit == MTL838D_MILLIVOLT || unit == MTL838D_NUMBER;
    if (type->kind == KIND_CURRENT)
        return unit == MTL838D_MILLIAMP;
    return input_type_is_temperature(type) && unit == MTL838D_CELSIUS;
}

static enum fault convert(const struct input_type *type, const struct input_options *options,
                          const struct mtl838d_sample *sample, unsigned channel, double *value) {
    struct mtl838d_reading reading = sample->channels[channel];
    if (reading.unit == MTL838D_NO_DATA)
        return FAULT_NO_DATA;
    if (reading_is_impossible(reading))
        return FAULT_IMPOSSIBLE;
    if (type->kind == KIND_SWITCH) {
        *value = reading.unit == MTL838D_OPEN;
        return FAULT_NONE;
    }
    if (reading.unit == MTL838D_OPEN)
        return FAULT_OPEN;
    if (needs_no_conversion(type, reading.unit)) {
        *value = reading.value;
        return FAULT_NONE;
    }
    if (input_type_is_resistive(type))
        return measure_resistance(type, options, sample, reading, value);
    bool thermocouple =
        type->kind == KIND_THERMOCOUPLE || type->kind == KIND_THERMOCOUPLE_MILLIVOLT;
    if (thermocouple && reading.unit == MTL838D_MILLIVOLT)
        return measure_thermocouple(type, sample, reading.value, value);
    return FAULT_WRONG_UNIT;
}

enum fault measure(const struct input_type *type, const struct input_options *options,
                   const struct mtl838d_sample *sample, unsigned channel, double *measurement) {
    double value = 0;
    enum fault fault = convert(type, options, sample, channel, &value);
    return fault != FAULT_NONE ? fault : measure_trim(type, options, value, measurement);
}

enum fault measure_trim(const struct input_type *type, const struct input_options *options,
                        double value, double *measurement) {
    const struct trim *trim = options->trim;
    if (trim && trim->type == type)
        value = trim->actual[0] + (value - trim->measured[0]) *
                                      (trim->actual[1] - trim->actual[0]) /
                                      (trim->measured[1] - trim->measured[0]);
    if (!isfinite(value))
        return FAULT_OPEN;
    *measurement = value;
    return FAULT_NONE;
}

double measure_drive(const struct input_type *type, enum rtd_curve curve, bool upscale) {
    double millivolts = upscale ? DRIVE_MV : -DRIVE_MV, ohms = upscale ? DRIVE_OHMS : 0;
    switch (type->kind) {
    case KIND_THERMOCOUPLE:
        return thermocouple_celsius(type->thermocouple, millivolts);
    case KIND_RESISTANCE:
        return ohms;
    case KIND_RTD:
        return rtd_celsius(curve, ohms * rtd_size(curve));
    case KIND_SWITCH:
        return upscale;
    case KIND_CURRENT:
        return upscale ? DRIVE_MA : 0;
    default:
        return millivolts;
    }
}

/* From a transmitter's reading to a measurement: mV, ohms, mA or degrees C. */
#pragma once

#include "receiver/options.h"

#define REFERENCE_CHANNEL 15 /* channel 16 */

/* Why an input counts as open. */
enum fault {
    FAULT_NONE,
    FAULT_OPEN,
    FAULT_IMPOSSIBLE,
    FAULT_NO_DATA,
    FAULT_WRONG_UNIT,
    FAULT_NO_COLD_JUNCTION,
    FAULT_NO_REFERENCE,
    FAULT_BAD_SCALING,
    FAULT_FORCED_OPEN,
    FAULT_NOT_VALID,
    /* Behind a hardware unit. */
    FAULT_OTHER_SENSOR,
    FAULT_NOT_UNDONE,
    FAULT_BEYOND_UNIT,
};

const char *fault_text(enum fault fault);
/* False for those of its source or its settings. */
bool fault_is_of_sensor(enum fault fault);

/* "mV" and so on; "" for a plain number or an open reading. */
const char *reading_unit_name(enum mtl838d_unit unit);

bool reading_has_value(struct mtl838d_reading reading);
/* True for a temperature that no sensor has. Millivolts and ohms have no such limits. */
bool reading_is_impossible(struct mtl838d_reading reading);

/* Sets *measurement only if it returns FAULT_NONE. */
enum fault measure(const struct input_type *type, const struct input_options *options,
                   const struct mtl838d_sample *sample, unsigned channel, double *measurement);

/* The last step of that, for a value that needs no conversion. */
enum fault measure_trim(const struct input_type *type, const struct input_options *options,
                        double value, double *measurement);

/* The measurement that a safety drive stands in for a lost one. */
double measure_drive(const struct input_type *type, enum rtd_curve curve, bool upscale);

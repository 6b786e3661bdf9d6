/* A number with its unit, such as "450 C", and what it comes to on an input. */
#pragma once

#include "config/settings.h"
#include "receiver/input.h"

struct quantity {
    double value;
    const char *unit; /* from quantity_unit_or_own() */
};

/* "C", "F", "K", "mV", "ohm", "mA", "%" or "counts"; "" for no text; NULL for any other. */
const char *quantity_unit(const char *text);

/* As quantity_unit(), but it also knows the input's `own` unit, such as "bar". */
const char *quantity_unit_or_own(const char *text, const char *own);

/* Of what those two give; 0 if that is no unit of temperature. */
enum temperature_unit quantity_temperature_unit(const char *unit);

/* False unless the text is a finite number with a decimal point, and then such a unit or none. */
bool quantity_parse(const char *text, const char *own, struct quantity *quantity);

/*
 * In the units of the input's measurement, which a quantity with no unit has already. A
 * `difference` is a number of degrees, and not a temperature. False if the unit does not fit.
 */
bool quantity_to_measurement(struct quantity quantity, const struct input_type *type,
                             enum temperature_unit unit, bool difference, double *value);

/* In output units. Also takes "counts", which are those, and "%" if the range is given. */
bool quantity_to_output(struct quantity quantity, const struct scaling *scaling,
                        const struct input_range *range, bool difference, double *value);

/*
 * In degrees C, mV, ohm or mA, as the model has a measurement before its scaling. A quantity with
 * no unit is in scaling_unit(), and so is what the second gives back.
 */
bool quantity_to_unscaled(struct quantity quantity, const struct scaling *scaling, bool difference,
                          double *value);
double quantity_from_unscaled(double value, const struct scaling *scaling, bool difference);

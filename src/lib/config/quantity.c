#include "config/quantity.h"

#include "base/macros.h"
#include "config/names.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

const char *quantity_unit(const char *text) {
    static const struct {
        const char *name, *keys;
    } units[] = {
        {"C", "c degc degreec degreesc celsius ℃"},
        {"F", "f degf degreef degreesf fahrenheit ℉"},
        {"K", "k degk kelvin"},
        {"mV", "mv millivolt millivolts"},
        {"ohm", "ohm ohms \u03A9 \u2126"},
        {"mA", "ma"},
        {"counts", "count counts"},
    };
    text += strspn(text, " ");
    if (!text[0])
        return "";
    if (text[0] == '%' && !text[1 + strspn(text + 1, " ")])
        return "%";
    if (strpbrk(text, "%,-"))
        return NULL;
    char key[NAME_KEY_SIZE];
    name_key(text, key);
    for (size_t i = 0; i < ARRAY_LENGTH(units); i++)
        if (key_is_among(key, units[i].keys))
            return units[i].name;
    return NULL;
}

const char *quantity_unit_or_own(const char *text, const char *own) {
    const char *known = quantity_unit(text);
    return known ? known : strcasecmp(text + strspn(text, " "), own) == 0 ? own : NULL;
}

enum temperature_unit quantity_temperature_unit(const char *unit) {
    for (enum temperature_unit each = UNIT_CELSIUS; unit && each <= UNIT_KELVIN; each++)
        if (strcmp(unit, temperature_unit_name(each)) == 0)
            return each;
    return 0;
}

bool quantity_parse(const char *text, const char *own, struct quantity *quantity) {
    char *end;
    double value = strtod(text, &end);
    /* strtod() would take "0x1C" too. */
    if (end == text || end > text + strspn(text, " +-.0123456789eE") || !isfinite(value))
        return false;
    *quantity = (struct quantity){value, quantity_unit_or_own(end, own)};
    return quantity->unit;
}

/* Drops the noise of a conversion, so that 842 F is just 450 C. */
static double tidy(double value) {
    char text[32];
    snprintf(text, sizeof text, "%.12g", fabs(value) < 1e-11 ? 0 : value);
    return strtod(text, NULL);
}

bool quantity_to_measurement(struct quantity quantity, const struct input_type *type,
                             enum temperature_unit unit, bool difference, double *value) {
    if (!quantity.unit[0] || strcmp(quantity.unit, input_type_unit(type, unit)) == 0) {
        *value = quantity.value;
        return true;
    }
    for (enum temperature_unit from = UNIT_CELSIUS; from <= UNIT_KELVIN; from++) {
        if (input_type_is_temperature(type) &&
            strcmp(quantity.unit, temperature_unit_name(from)) == 0) {
            double zero = temperature_from_celsius(unit, temperature_to_celsius(from, 0));
            *value =
                tidy(temperature_from_celsius(unit, temperature_to_celsius(from, quantity.value)) -
                     (difference ? zero : 0));
            return true;
        }
    }
    return false;
}

bool quantity_to_output(struct quantity quantity, const struct scaling *scaling,
                        const struct input_range *range, bool difference, double *value) {
    if (strcmp(quantity.unit, "counts") == 0) {
        *value = quantity.value;
        return true;
    }
    if (scaling->current_range && strcmp(quantity.unit, "mA") == 0) {
        double value_there = scaling_engineering(scaling, quantity.value);
        double size = copysign(value_there - scaling_engineering(scaling, 0), quantity.value);
        quantity = (struct quantity){difference ? size : value_there, ""};
    } else if (strcmp(quantity.unit, scaling_unit(scaling)) == 0) {
        quantity.unit = "";
    }
    double measurement = 0;
    bool percent = range->given && strcmp(quantity.unit, "%") == 0;
    if (!percent &&
        !quantity_to_measurement(quantity, scaling->type, scaling->unit, difference, &measurement))
        return false;
    if (!range->given) {
        *value = tidy(difference ? measurement * fabs(scaling->parameters[GAIN])
                                 : scaling_output(scaling, measurement));
        return true;
    }
    /* By the ranges and not by the rounded registers, as the master's engineer would work it out.
     */
    double span = range->signal[1] - range->signal[0];
    double output_span = range->output[1] - range->output[0];
    double share = percent      ? quantity.value / 100
                   : difference ? measurement / fabs(span)
                                : (measurement - range->signal[0]) / span;
    *value = tidy(difference ? share * fabs(output_span) : range->output[0] + share * output_span);
    return true;
}

static double unit_slope(const struct scaling *scaling) {
    return fabs(scaling_engineering(scaling, 1) - scaling_engineering(scaling, 0));
}

bool quantity_to_unscaled(struct quantity quantity, const struct scaling *scaling, bool difference,
                          double *value) {
    double own = quantity.value;
    if (quantity.unit[0] && strcmp(quantity.unit, scaling_unit(scaling)) != 0) {
        if (!quantity_to_measurement(quantity, scaling->type, scaling->unit, difference, &own))
            return false;
        if (scaling->current_range) {
            *value = tidy(own);
            return true;
        }
    }
    *value = difference ? tidy(own / unit_slope(scaling)) : scaling_measurement(scaling, own) + 0.0;
    return true;
}

double quantity_from_unscaled(double value, const struct scaling *scaling, bool difference) {
    return tidy(difference ? value * unit_slope(scaling) : scaling_engineering(scaling, value));
}

/* The key rtd_curve: the name of a curve, or one sensor's own coefficients. */
#pragma once

#include "config/section.h"
#include "receiver/options.h"

#define COEFFICIENT_COUNT 4
extern const char *const coefficient_keys[COEFFICIENT_COUNT];

/* `named` is the curve that the type's name gave, or RTD_CURVE_COUNT. Coefficients go to *own. */
enum rtd_curve section_rtd_curve(struct section *section, const struct input_type *type,
                                 enum rtd_curve named, struct platinum *own);

struct curve_text {
    char text[160];
};

/* "pt100", or as "r0 = 100.02; a = 0.0039083; b = -5.775e-07; c = -4.183e-12;". */
struct curve_text rtd_curve_text(const struct input_options *options);

/* The settings of a receiver that have no register, so that only the configuration file has them.
 */
#pragma once

#include "receiver/database.h"
#include "sensor/rtd.h"

#define LABEL_MAX 47 /* bytes */
#define DESCRIPTION_MAX 255
#define REVISION_LENGTH 4
#define RANGE_UNIT_MAX 23 /* bytes */
#define CURRENT_ZERO_MA 4.0
#define CURRENT_FULL_MA 20.0

/* What a calibration has found: two points, the sensor's own curve, or both. */
struct trim {
    const struct input_type *type; /* the points apply to this type only; NULL without points */
    double measured[2], actual[2]; /* temperatures in degrees C */
    struct platinum curve;         /* its r0 is 0 for none */
};

/* What 4 mA and 20 mA stand for. */
struct current_range {
    double ends[2];
    char unit[RANGE_UNIT_MAX + 1];
};

struct input_options {
    char label[LABEL_MAX + 1];
    const char *description; /* from intern(), or NULL */
    bool spare;
    bool deadband_has_unit;                    /* so it follows a master's change of the scaling */
    enum rtd_curve rtd_curve;                  /* for a sensor with its own, the nearest */
    double deadband;                           /* in output units, under the file's scaling */
    const struct trim *trim;                   /* from intern_bytes(), or NULL */
    const struct current_range *current_range; /* likewise */
};

/* Each is NULL for none. */
static inline const struct trim *input_trim_points(const struct input_options *options) {
    return options->trim && options->trim->type ? options->trim : NULL;
}

static inline const struct platinum *input_own_curve(const struct input_options *options) {
    return options->trim && options->trim->curve.r0 > 0 ? &options->trim->curve : NULL;
}

enum status_register {
    STATUS_IN_BOTH,
    STATUS_IN_30005,
    STATUS_IN_30006
};

struct receiver_options {
    bool write_protect;
    bool protect_as_illegal_function;      /* exception 01 in place of 07 */
    bool has_revisions;                    /* else they are our version */
    uint8_t revisions[2][REVISION_LENGTH]; /* HCA_REV and IPP_REV */
    bool mirror_inputs;
    bool allow_force, force_flag;
    enum status_register status_register;
    struct parameter_coding coding;
    struct database configured; /* the file's registers, to know them in another format */
    struct input_options inputs[INPUT_COUNT];
};

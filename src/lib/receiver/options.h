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

/* Zero is off. The padding is zero too, for intern_bytes(). */
struct input_filters {
    /* The file's. The quantities apply only while the input measures in the same unit. */
    const struct input_type *type;
    bool has_valid;
    /* Quantities are in degrees C, mV, ohm or mA. An end that is not given is infinite. */
    double valid[2];
    double spike, drift_limit; /* differences */
    unsigned open_delay_ms;
    unsigned spike_ms; /* 0 for the default, which the daemon works out */
    unsigned damping_ms, alarm_delay_ms, frozen_after_s;
    unsigned backup; /* that input's number, from 1 */
};

#define SPIKE_MS_DEFAULT 1000

struct input_options {
    char label[LABEL_MAX + 1];
    const char *description; /* from intern(), or NULL */
    bool spare;
    bool deadband_has_unit;                    /* so it follows a master's change of the scaling */
    enum rtd_curve rtd_curve;                  /* for a sensor with its own, the nearest */
    double deadband;                           /* in output units, under the file's scaling */
    const struct trim *trim;                   /* from intern_bytes(), or NULL */
    const struct current_range *current_range; /* likewise */
    const struct input_filters *filters;       /* likewise; NULL if none is set */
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

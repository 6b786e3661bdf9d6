/* One input: its scaling, its alarms and what it last measured. */
#pragma once

#include "receiver/measure.h"

/* An input's registers, decoded. */
struct scaling {
    const struct input_type *type;
    enum temperature_unit unit : 8;
    enum safety safety : 8;
    float offset;
    double parameters[PARAMETER_COUNT];
    double deadband; /* in output units; only scaling_in_service() gives it */
    const struct current_range *current_range; /* from scaling_in_own_unit(), or NULL */
};

struct scaling scaling_from_database(const struct database *database,
                                     struct parameter_coding coding, unsigned input);
/* For a 4-20 mA input with a range: IPZERO and GAIN are then in its unit, and not in mA. */
struct scaling scaling_in_own_unit(struct scaling scaling, const struct input_options *options);
/* Both, but not valid if a master changed the format and left the input the file's words. */
struct scaling scaling_in_service(const struct database *database,
                                  const struct receiver_options *options, unsigned input);
/* In the measurement's unit where the file gives it with a unit, and else in the output's. */
double deadband_as_given(const struct receiver_options *options, unsigned input);
bool scaling_is_valid(const struct scaling *scaling);
/* The unit that users see: "C", "mV", "bar" and so on, or "". */
const char *scaling_unit(const struct scaling *scaling);
/* From a measurement, in degrees C, mV, ohm or mA, to that unit; and back. */
double scaling_engineering(const struct scaling *scaling, double measurement);
double scaling_measurement(const struct scaling *scaling, double engineering);
double scaling_output(const struct scaling *scaling, double engineering);
/* The inverse; not finite where the gain is 0. */
double scaling_input(const struct scaling *scaling, double output);

struct input {
    struct scaling scaling;
    double measurement; /* the last good one, or NaN */
    double engineering; /* live, held or driven; NaN where there is none */
    double output;      /* before rounding and saturation */
    enum fault fault;
    bool alarms[ALARM_COUNT];
    bool ratiometric; /* an RTD that was last read in mV, against channel 16 */
};

/* The channels whose readings its measurement is made of. */
uint32_t input_needed_channels(const struct input *input, const struct mtl838d_sample *sample,
                               unsigned channel);

/* From `measurement` and `fault` to the output and the alarms. A failed transmitter is not heard.
 */
void input_scale(struct input *input, const struct input_options *options, bool heard);
/* In its place, for an output that has been scaled already. */
void input_take_output(struct input *input, double output, bool open);

/* The values are stored on disk. A hold is a value that was taken from the input itself. */
enum force_kind {
    FORCE_VALUE = 1,
    FORCE_HOLD,
    FORCE_OPEN
};
extern const char *const force_kind_names[FORCE_OPEN + 1];

struct force {
    enum force_kind kind;
    double measurement;
};

/* As input_scale(), but with `force` in place of what `real` measures. */
void input_update_forced(struct input *input, const struct input_options *options,
                         const struct input *real, struct force force);

/* For an input that is spare or has no transmitter: it reads 0. */
void input_clear(struct input *input);

#include "receiver/input.h"

#include <math.h>
#include <string.h>

/* Words from another format, read as a float, are mostly far below this. No real gain is. */
#define GAIN_MIN 1e-20

const char *const force_kind_names[] = {
    [FORCE_VALUE] = "value", [FORCE_HOLD] = "hold", [FORCE_OPEN] = "open"};

static const uint16_t *parameter_words(const struct database *database, enum parameter parameter,
                                       unsigned input) {
    return &database->holding[parameter_register(parameter, input)];
}

/*
 * The low word of a round float is 0000, and that of the largest FFFF. Both pass as exponents, so
 * floats left from before a change of format decode as fractions: a gain of 1.0 as 0.248.
 */
static bool holds_floats(const struct database *database, unsigned input, const double *values) {
    const struct format *format = database_format(database);
    if (format_is_float(format))
        return false;
    bool suspect[PARAMETER_COUNT], any_suspect = false, surely_numerand_first = false;
    for (enum parameter parameter = 0; parameter < PARAMETER_COUNT; parameter++) {
        const uint16_t *words = parameter_words(database, parameter, input);
        bool first = parameter_order(format, words) == NUMERAND_FIRST;
        suspect[parameter] = first && (words[1] == 0x0000 || words[1] == 0xFFFF);
        any_suspect |= suspect[parameter];
        surely_numerand_first |= first && !suspect[parameter];
    }
    if (any_suspect && !surely_numerand_first)
        return true;
    /* Outputs are whole counts. Only a switch has a use for such limits, and its gain is not small.
     */
    double limit = fmax(fabs(values[HIGH_ALARM]), fabs(values[LOW_ALARM]));
    return limit > 0 && limit < 1 && (suspect[HIGH_ALARM] || fabs(values[GAIN]) < 1);
}

static void void_parameters(struct scaling *scaling) {
    for (enum parameter parameter = 0; parameter < PARAMETER_COUNT; parameter++)
        scaling->parameters[parameter] = NAN;
}

struct scaling scaling_from_database(const struct database *database,
                                     struct parameter_coding coding, unsigned input) {
    struct scaling scaling = {
        .type = database_input_type(database, input),
        .unit = (uint8_t)database->holding[HOLDING_UNIT],
        .safety = database_safety(database, input),
        .offset = (float)database_offset(database, input),
    };
    for (enum parameter parameter = 0; parameter < PARAMETER_COUNT; parameter++)
        scaling.parameters[parameter] = database_parameter(database, coding, parameter, input);
    if (coding.order == NUMERAND_AUTO && holds_floats(database, input, scaling.parameters))
        void_parameters(&scaling);
    return scaling;
}

static double units_per_milliamp(const struct current_range *range) {
    return (range->ends[1] - range->ends[0]) / (CURRENT_FULL_MA - CURRENT_ZERO_MA);
}

struct scaling scaling_in_own_unit(struct scaling scaling, const struct input_options *options) {
    if (scaling.type->kind != KIND_CURRENT || !options->current_range)
        return scaling;
    scaling.current_range = options->current_range;
    scaling.parameters[IPZERO] = scaling_engineering(&scaling, scaling.parameters[IPZERO]);
    scaling.parameters[GAIN] /= units_per_milliamp(scaling.current_range);
    return scaling;
}

static double output_per_measurement(const struct scaling *scaling) {
    return fabs(scaling->parameters[GAIN]) *
           (scaling_engineering(scaling, 1) - scaling_engineering(scaling, 0));
}

/* One in degrees, say, does not apply while a master has the input measure something else. */
static double deadband_in_service(const struct scaling *scaling,
                                  const struct receiver_options *options, unsigned input) {
    const struct input_options *own = &options->inputs[input];
    if (!own->deadband_has_unit)
        return own->deadband;
    struct scaling file = scaling_from_database(&options->configured, options->coding, input);
    double factor = output_per_measurement(scaling) / output_per_measurement(&file);
    return input_types_measure_alike(file.type, scaling->type) && isfinite(factor)
               ? own->deadband * factor
               : 0;
}

double deadband_as_given(const struct receiver_options *options, unsigned input) {
    const struct input_options *own = &options->inputs[input];
    if (!own->deadband_has_unit || own->deadband == 0)
        return own->deadband;
    struct scaling file = scaling_from_database(&options->configured, options->coding, input);
    return own->deadband / output_per_measurement(&file);
}

struct scaling scaling_in_service(const struct database *database,
                                  const struct receiver_options *options, unsigned input) {
    struct scaling scaling = scaling_from_database(database, options->coding, input);
    const struct database *file = &options->configured;
    scaling.deadband = deadband_in_service(&scaling, options, input);
    if (database_format(file) == database_format(database))
        return scaling_in_own_unit(scaling, &options->inputs[input]);
    bool same_words = true, same_values = true;
    for (enum parameter parameter = 0; parameter < PARAMETER_COUNT; parameter++) {
        same_words &=
            memcmp(parameter_words(file, parameter, input),
                   parameter_words(database, parameter, input), 2 * sizeof(uint16_t)) == 0;
        same_values &= scaling.parameters[parameter] ==
                       database_parameter(file, options->coding, parameter, input);
    }
    if (same_words && !same_values)
        void_parameters(&scaling);
    return scaling_in_own_unit(scaling, &options->inputs[input]);
}

bool scaling_is_valid(const struct scaling *scaling) {
    const double *p = scaling->parameters;
    return isfinite(p[IPZERO]) && isfinite(p[GAIN]) && isfinite(p[OPZERO]) &&
           (p[GAIN] == 0 || fabs(p[GAIN]) >= GAIN_MIN) && !isnan(p[HIGH_ALARM]) &&
           !isnan(p[LOW_ALARM]);
}

const char *scaling_unit(const struct scaling *scaling) {
    return scaling->current_range ? scaling->current_range->unit
                                  : input_type_unit(scaling->type, scaling->unit);
}

double scaling_measurement(const struct scaling *scaling, double engineering) {
    const struct current_range *range = scaling->current_range;
    if (range)
        return CURRENT_ZERO_MA + (engineering - range->ends[0]) / units_per_milliamp(range);
    if (!input_type_is_temperature(scaling->type))
        return engineering;
    return temperature_to_celsius(scaling->unit, engineering);
}

double scaling_engineering(const struct scaling *scaling, double measurement) {
    const struct current_range *range = scaling->current_range;
    if (range)
        return range->ends[0] + (measurement - CURRENT_ZERO_MA) * units_per_milliamp(range);
    if (!input_type_is_temperature(scaling->type))
        return measurement;
    return temperature_from_celsius(scaling->unit, measurement);
}

double scaling_output(const struct scaling *scaling, double engineering) {
    const double *p = scaling->parameters;
    return p[GAIN] * (engineering + scaling->offset - p[IPZERO]) + p[OPZERO];
}

double scaling_input(const struct scaling *scaling, double output) {
    const double *p = scaling->parameters;
    return (output - p[OPZERO]) / p[GAIN] + p[IPZERO] - scaling->offset;
}

void input_clear(struct input *input) {
    *input = (struct input){.scaling = input->scaling, .measurement = NAN, .engineering = NAN};
}

uint32_t input_needed_channels(const struct input *input, const struct mtl838d_sample *sample,
                               unsigned channel) {
    uint32_t needed = MTL838D_CHANNEL_BIT(channel);
    if (input->ratiometric)
        needed |= MTL838D_CHANNEL_BIT(REFERENCE_CHANNEL);
    if (input->scaling.type->compensated && sample->channels[channel].unit == MTL838D_MILLIVOLT)
        needed |= MTL838D_CHANNEL_BIT(MTL838D_COLD_JUNCTION);
    return needed;
}

static void update_limit_alarms(struct input *input) {
    const double *limits = input->scaling.parameters, deadband = input->scaling.deadband;
    bool *alarms = input->alarms;
    alarms[ALARM_HIGH] = input->output > limits[HIGH_ALARM] - (alarms[ALARM_HIGH] ? deadband : 0);
    alarms[ALARM_LOW] = input->output < limits[LOW_ALARM] + (alarms[ALARM_LOW] ? deadband : 0);
}

void input_take_output(struct input *input, double output, bool open) {
    double engineering = scaling_input(&input->scaling, output);
    input->engineering = isfinite(engineering) ? engineering : NAN;
    input->output = output;
    input->fault = open ? FAULT_OPEN : FAULT_NONE;
    input->alarms[ALARM_OPEN] = open;
    update_limit_alarms(input);
}

void input_scale(struct input *input, const struct input_options *options, bool heard) {
    const struct scaling *scaling = &input->scaling;
    double measurement = input->measurement;
    if ((!heard || input->fault != FAULT_NONE) && scaling->safety != SAFETY_OFF)
        measurement =
            measure_drive(scaling->type, options->rtd_curve, scaling->safety == SAFETY_UPSCALE);
    bool valid = scaling_is_valid(scaling);
    input->engineering = valid ? scaling_engineering(scaling, measurement) : NAN;
    if (valid && !isnan(measurement)) {
        input->output = scaling_output(scaling, input->engineering);
        update_limit_alarms(input);
    } else {
        input->output = valid ? 0 : INFINITY;
        memset(input->alarms, false, sizeof input->alarms);
    }
    if (!valid)
        input->fault = FAULT_BAD_SCALING;
    input->alarms[ALARM_OPEN] = input->fault != FAULT_NONE;
}

void input_update_forced(struct input *input, const struct input_options *options,
                         const struct input *real, struct force force) {
    if (input->scaling.type != real->scaling.type)
        input_clear(input); /* what it holds was measured as something else */
    input->scaling = real->scaling;
    input->ratiometric = real->ratiometric;
    input->fault = force.kind == FORCE_OPEN ? FAULT_FORCED_OPEN : FAULT_NONE;
    if (force.kind != FORCE_OPEN)
        input->measurement = force.measurement;
    input_scale(input, options, true);
}

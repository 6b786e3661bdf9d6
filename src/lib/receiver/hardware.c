#include "receiver/hardware.h"

#include <math.h>
#include <string.h>

_Static_assert(MTL838D_HOLDING_COUNT == HOLDING_COUNT && MTL838D_IMAGE_COUNT == IMAGE_COUNT,
               "plugin.h has the register map's sizes");

bool hardware_scan_from_plugin(struct hardware_scan *scan,
                               const struct mtl838d_hardware_scan *given) {
    *scan = (struct hardware_scan){given->address, given->position,
                                   .highways_seen = given->highways_seen};
    memcpy(scan->database.holding, given->settings->holding, sizeof scan->database.holding);
    memcpy(scan->image, given->image, sizeof scan->image);
    return database_first_undefined(scan->database.holding) < 0 &&
           scan->position < database_layout(&scan->database).count;
}

bool hardware_transmitter_failed(const struct hardware_scan *scan) {
    return hardware_status(scan->image) & STATUS_TRANSMITTER_1_FAILED << scan->position;
}

static struct layout_entry transmitter_of(const struct hardware_scan *scan) {
    return database_layout(&scan->database).transmitters[scan->position];
}

/* `index` counts the unit's inputs, and then its cold junctions. */
static const uint16_t *words_of(const struct hardware_scan *scan, unsigned index) {
    return scan->image + IMAGE_VALUES + index * format_width(database_format(&scan->database));
}

static double output_of(const struct hardware_scan *scan, unsigned index) {
    return format_decode(database_format(&scan->database), words_of(scan, index));
}

static bool has_alarm(const struct hardware_scan *scan, enum alarm alarm, unsigned index) {
    return scan->image[IMAGE_ALARMS + 2 * alarm + index / 16] & 0x8000 >> index % 16;
}

/* 1 at the top of the format's range, -1 at its bottom, and else 0. */
static int end_of_range(const struct format *format, double output) {
    return (output >= format_highest(format) - 0.5) - (output <= format_lowest(format) + 0.5);
}

/* As for words_of(); 0 for an MTL832, which has none. */
static unsigned cold_junction_index(const struct hardware_scan *scan) {
    struct layout layout = database_layout(&scan->database);
    unsigned index = INPUT_COUNT;
    for (unsigned position = 0; position < scan->position; position++)
        index += layout.transmitters[position].type == MTL838D_MTL831B;
    return layout.transmitters[scan->position].type == MTL838D_MTL831B ? index : 0;
}

static struct mtl838d_reading cold_junction_of(const struct hardware_scan *scan) {
    const struct format *format = database_format(&scan->database);
    unsigned index = cold_junction_index(scan);
    double output = index ? output_of(scan, index) : NAN;
    if (isnan(output) || end_of_range(format, output))
        return (struct mtl838d_reading){MTL838D_OPEN, 0};
    return (struct mtl838d_reading){
        MTL838D_CELSIUS, temperature_to_celsius(scan->database.holding[HOLDING_UNIT],
                                                cold_junction_from_output(format, output))};
}

struct mtl838d_sample hardware_sample(const struct hardware_scan *scan) {
    uint16_t status = hardware_status(scan->image);
    unsigned heard = hardware_highways(scan->image);
    struct mtl838d_sample sample = {.cold_junction = cold_junction_of(scan),
                                    .highways = {heard, scan->highways_seen & ~heard},
                                    .auxiliary_open = status & STATUS_AUXILIARY_OPEN};
    struct layout_entry transmitter = transmitter_of(scan);
    for (unsigned channel = 0; channel < MTL838D_CHANNELS; channel++) {
        unsigned index = transmitter.first_input + channel;
        if (channel >= transmitter.channels)
            sample.channels[channel].unit = MTL838D_NO_DATA;
        else if (!has_alarm(scan, ALARM_OPEN, index))
            sample.channels[channel] =
                (struct mtl838d_reading){MTL838D_NUMBER, output_of(scan, index)};
    }
    return sample;
}

static bool same_register(const struct database *a, const struct database *b, unsigned address) {
    return a->holding[address] == b->holding[address];
}

const uint16_t *hardware_cold_junction_words(const struct hardware_scan *scan,
                                             const struct database *own) {
    unsigned index = cold_junction_index(scan);
    bool same = same_register(own, &scan->database, HOLDING_DATAFMT) &&
                same_register(own, &scan->database, HOLDING_UNIT);
    return index && same ? words_of(scan, index) : NULL;
}

static unsigned unit_index(const struct hardware_input *source, unsigned channel) {
    return transmitter_of(source->scan).first_input + channel;
}

/* By our own reading of the manual, so that a mistake in it cancels out. */
static struct scaling unit_scaling(const struct hardware_input *source, unsigned channel) {
    return scaling_from_database(&source->scan->database, source->options->coding,
                                 unit_index(source, channel));
}

/* The unit linearises an RTD as a Pt100. */
static bool is_same_sensor(const struct hardware_input *source, const struct input_type *own) {
    const struct input_options *options = &source->options->inputs[source->index];
    unsigned index = unit_index(source, source->channel);
    return database_input_type(&source->scan->database, index) == own &&
           (own->kind != KIND_RTD ||
            (options->rtd_curve == RTD_PT100 && !input_own_curve(options)));
}

/* A switch's two outputs can lie beyond the format's range, so it is whichever is nearer. */
static double undo_switch(const struct format *format, const struct scaling *scaling,
                          double output) {
    double distances[2];
    for (unsigned state = 0; state < 2; state++)
        distances[state] =
            fabs(output - fmax(format_lowest(format),
                               fmin(format_highest(format), scaling_output(scaling, state))));
    return distances[1] < distances[0] ? 1 : distances[0] < distances[1] ? 0 : NAN;
}

/* Not finite if the unit's scaling cannot be undone. */
static double undo(const struct hardware_input *source, const struct scaling *scaling,
                   double output) {
    const struct format *format = database_format(&source->scan->database);
    struct scaling tested = *scaling;
    if (format_is_float(format)) /* elsewhere a bad limit is a sign of words from another format */
        tested.parameters[HIGH_ALARM] = tested.parameters[LOW_ALARM] = 0;
    if (!scaling_is_valid(&tested))
        return NAN;
    return scaling->type->kind == KIND_SWITCH
               ? undo_switch(format, scaling, output)
               : scaling_measurement(scaling, scaling_input(scaling, output));
}

/* Millivolts and ohms are as at the terminals, so they serve other types too. */
static enum mtl838d_unit raw_unit(const struct input_type *type) {
    return type->kind == KIND_MILLIVOLT    ? MTL838D_MILLIVOLT
           : type->kind == KIND_RESISTANCE ? MTL838D_OHM
                                           : MTL838D_NO_DATA;
}

static struct mtl838d_reading reference_of(const struct hardware_input *source) {
    struct mtl838d_reading output = source->sample->channels[REFERENCE_CHANNEL];
    if (!reading_has_value(output) ||
        end_of_range(database_format(&source->scan->database), output.value))
        return (struct mtl838d_reading){MTL838D_OPEN, 0};
    struct scaling scaling = unit_scaling(source, REFERENCE_CHANNEL);
    return (struct mtl838d_reading){raw_unit(scaling.type), undo(source, &scaling, output.value)};
}

static enum fault convert(const struct hardware_input *source, const struct input_type *type,
                          const struct scaling *theirs, double output, double *measurement) {
    const struct input_options *options = &source->options->inputs[source->index];
    bool open = has_alarm(source->scan, ALARM_OPEN, unit_index(source, source->channel));
    bool same = is_same_sensor(source, type);
    double value = undo(source, theirs, output);
    if (!same && raw_unit(theirs->type) == MTL838D_NO_DATA)
        return FAULT_OTHER_SENSOR;
    if (!open && !isfinite(value))
        return FAULT_NOT_UNDONE;
    if (same && open)
        return FAULT_OPEN;
    if (same)
        return measure_trim(type, options, value, measurement);
    struct mtl838d_sample raw = {.cold_junction = source->sample->cold_junction};
    if (input_type_is_resistive(type))
        raw.channels[REFERENCE_CHANNEL] = reference_of(source);
    raw.channels[source->channel] =
        (struct mtl838d_reading){open ? MTL838D_OPEN : raw_unit(theirs->type), value};
    enum fault fault = measure(type, options, &raw, source->channel, measurement);
    return fault == FAULT_WRONG_UNIT ? FAULT_OTHER_SENSOR : fault;
}

/* True if an output at that end of a range, 1 or -1, may or may not have passed our limit there. */
static bool hides_limit(const struct hardware_input *source, const struct scaling *own, int end,
                        double output) {
    const struct format *format = database_format(source->database);
    struct parameter_coding coding = source->options->coding;
    double limit = own->parameters[end > 0 ? HIGH_ALARM : LOW_ALARM];
    double none = end > 0 ? parameter_highest(format, coding) : parameter_lowest(format, coding);
    return end * (limit - output) >= 0 && end * (none - limit) > 1e-6 * fabs(none);
}

/* An output at the end of the unit's range stands for anything beyond. Ours must then do so too. */
static bool is_cut_short(const struct hardware_input *source, const struct scaling *own,
                         const struct scaling *theirs, double output, double measurement) {
    int end = end_of_range(database_format(&source->scan->database), output);
    if (!end || own->type->kind == KIND_SWITCH)
        return false;
    double slope = theirs->parameters[GAIN] * own->parameters[GAIN] *
                   (scaling_engineering(own, 1) - scaling_engineering(own, 0));
    int own_end = slope > 0 ? end : -end;
    double own_output = scaling_output(own, scaling_engineering(own, measurement));
    return end_of_range(database_format(source->database), own_output) != own_end ||
           hides_limit(source, own, own_end, own_output);
}

enum fault hardware_measure(const struct hardware_input *source, const struct scaling *own,
                            double *measurement) {
    if (source->sample->channels[source->channel].unit == MTL838D_NO_DATA)
        return FAULT_NO_DATA;
    struct scaling theirs = unit_scaling(source, source->channel);
    double value = 0, output = output_of(source->scan, unit_index(source, source->channel));
    enum fault fault = convert(source, own->type, &theirs, output, &value);
    if (fault == FAULT_NONE && is_cut_short(source, own, &theirs, output, value))
        return FAULT_BEYOND_UNIT;
    if (fault == FAULT_NONE)
        *measurement = value;
    return fault;
}

bool hardware_gives_measurement(const struct hardware_input *source) {
    if (source->channel >= transmitter_of(source->scan).channels)
        return false;
    unsigned index = unit_index(source, source->channel);
    struct scaling theirs = unit_scaling(source, source->channel);
    double output = output_of(source->scan, index);
    return has_alarm(source->scan, ALARM_OPEN, index) ||
           (isfinite(undo(source, &theirs, output)) &&
            (theirs.type->kind == KIND_SWITCH ||
             !end_of_range(database_format(&source->scan->database), output)));
}

static bool same_parameter(const struct hardware_input *source, enum parameter parameter) {
    unsigned theirs = parameter_register(parameter, unit_index(source, source->channel));
    return memcmp(source->database->holding + parameter_register(parameter, source->index),
                  source->scan->database.holding + theirs, 2 * sizeof(uint16_t)) == 0;
}

static bool scales_alike(const struct hardware_input *source, const struct input_type *type) {
    const struct database *own = source->database, *theirs = &source->scan->database;
    const struct trim *trim = source->options->inputs[source->index].trim;
    return is_same_sensor(source, type) && !(trim && trim->type == type) &&
           same_register(own, theirs, HOLDING_DATAFMT) &&
           (same_register(own, theirs, HOLDING_UNIT) || !input_type_is_temperature(type)) &&
           same_parameter(source, IPZERO) && same_parameter(source, GAIN) &&
           same_parameter(source, OPZERO);
}

enum alarm_source {
    OWN_LIMIT,
    UNITS_ALARM,
    NEITHER
};

/*
 * The unit's alarm stands for ours if the limits are the same, or the output is at
 * the end of its range and the unit's limit tells on which side of ours it is.
 */
static enum alarm_source alarm_source(const struct hardware_input *source,
                                      const struct scaling *own, enum alarm alarm, double output) {
    enum parameter parameter = alarm == ALARM_HIGH ? HIGH_ALARM : LOW_ALARM;
    int end = alarm == ALARM_HIGH ? 1 : -1;
    bool at_end = end_of_range(database_format(source->database), output) == end;
    if (same_parameter(source, parameter) &&
        (own->deadband == 0 || (at_end && end * (own->parameters[parameter] - output) >= 0)))
        return UNITS_ALARM;
    if (isnan(output) || !scaling_is_valid(own))
        return NEITHER;
    if (!at_end || !hides_limit(source, own, end, output))
        return OWN_LIMIT;
    bool theirs_is_beyond = end * (unit_scaling(source, source->channel).parameters[parameter] -
                                   own->parameters[parameter]) >
                            0;
    return has_alarm(source->scan, alarm, unit_index(source, source->channel)) == theirs_is_beyond
               ? UNITS_ALARM
               : NEITHER;
}

const uint16_t *hardware_pass_on(const struct hardware_input *source, struct input *input) {
    const struct hardware_scan *scan = source->scan;
    const struct scaling *scaling = &input->scaling;
    if (source->channel >= transmitter_of(scan).channels || !scales_alike(source, scaling->type) ||
        (source->sample && source->sample->channels[source->channel].unit == MTL838D_NO_DATA))
        return NULL;
    unsigned index = unit_index(source, source->channel);
    bool open = has_alarm(scan, ALARM_OPEN, index);
    if ((open || !source->sample) && scaling->safety != database_safety(&scan->database, index))
        return NULL;
    double output = output_of(scan, index);
    const enum alarm_source sources[] = {alarm_source(source, scaling, ALARM_HIGH, output),
                                         alarm_source(source, scaling, ALARM_LOW, output)};
    if (sources[ALARM_HIGH] == NEITHER || sources[ALARM_LOW] == NEITHER)
        return NULL;
    input_take_output(input, output, open);
    for (enum alarm alarm = ALARM_HIGH; alarm <= ALARM_LOW; alarm++)
        if (sources[alarm] == UNITS_ALARM)
            input->alarms[alarm] = has_alarm(scan, alarm, index);
    return words_of(scan, index);
}

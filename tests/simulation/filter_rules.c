#include "filter_rules.h"

#include "plant/filters.h"
#include "plant/formats.h"
#include "steps.h"
#include "trouble.h"

#include <math.h>

/* Longer than all delays together, and than any recovery. */
#define MEMORY (45 * SECOND)
/* What a fault's length can seem to gain, between the scans before and after it. */
#define SCAN_MAX (1500 * MS)

/* Nothing but the sensors has had a fault, and nobody has changed anything. */
static bool is_calm(const struct poll *poll) {
    bool calm = steps_disturbed_until + MEMORY < now;
    for (unsigned subject = 0; subject < TROUBLE_COUNT; subject++)
        calm &= !had_trouble(poll->side, subject, now - MEMORY);
    return calm;
}

/* How old a value of that sensor may be. */
static usec_t delay_allowed(const struct poll *poll, int sensor) {
    bool upset = sensor_upset_time(sensor, now - MEMORY) > 0 || !is_calm(poll);
    usec_t delay = age_allowed(poll->side, sensor);
    if (design_has(FILTERS_GUARDS) && upset)
        delay += MAX(SPIKE_TIME, OPEN_DELAY);
    /* On a ramp it lags by its time constant. A step takes seven to come within the tolerance. */
    return delay + (design_has(FILTERS_DAMPING) ? (upset ? 9 : 2) * DAMPING_TIME : 0);
}

/* True if all that has lately upset that sensor was too brief to outlast a wait of that length. */
static bool was_only_briefly_upset(const struct poll *poll, int sensor, usec_t wait) {
    return design_has(FILTERS_GUARDS) && is_calm(poll) &&
           sensor_upset_time(sensor, now - MEMORY) + SCAN_MAX + (design.units ? SECOND / 2 : 0) <
               wait;
}

static double output_of(const struct filtered *input, double celsius) {
    return fmax(output_lowest(), fmin(output_highest(), settings_output(input->settings, celsius)));
}

static bool is_within(const struct filtered *input, struct span span) {
    return span.lowest <= span.highest &&
           input->output >= output_of(input, span.lowest - input->tolerance) &&
           input->output <= output_of(input, span.highest + input->tolerance);
}

static struct span allowed_span(const struct poll *poll, int sensor) {
    return sensor_span_since(sensor, poll->sent_at - delay_allowed(poll, sensor),
                             !was_only_briefly_upset(poll, sensor, SPIKE_TIME));
}

bool filters_explain_own_value(const struct filtered *input) {
    return is_within(input, allowed_span(input->poll, input->settings->sensor));
}

/* While an edit is under way, or a standby lags, it may be another sensor than the file's. */
static bool may_be_backup(const struct filtered *input, int sensor) {
    const struct expected_receiver *receiver = &input->poll->before;
    int slot = backup_slot(receiver, input->slot);
    if (!design_has(FILTERS_BACKUP) || sensor == input->settings->sensor ||
        !sensor_gives_degrees(sensor) || !sensor_gives_degrees(input->settings->sensor))
        return false;
    return steps_rewired_until + MEMORY > now ||
           (slot >= 0 && receiver->inputs[slot].file.sensor == sensor);
}

/* The damping goes on through a change, from one sensor's values to the other's. */
static struct span span_with_backup(struct span own, struct span backup) {
    if (!design_has(FILTERS_DAMPING))
        return backup;
    return (struct span){fmin(own.lowest, backup.lowest), fmax(own.highest, backup.highest)};
}

bool filters_explain_backups_value(const struct filtered *input) {
    const struct poll *poll = input->poll;
    int own = input->settings->sensor;
    usec_t since = poll->sent_at - BACKUP_RETURN - delay_allowed(poll, own);
    if (is_calm(poll) && !sensor_was_faulty_since(own, since))
        return false;
    for (int sensor = 0; sensor < SENSOR_COUNT; sensor++)
        if (may_be_backup(input, sensor) &&
            is_within(input, span_with_backup(sensor_span_ever(own), allowed_span(poll, sensor))))
            return true;
    return false;
}

bool filters_explain_held_value(const struct filtered *input) {
    for (int sensor = 0; sensor < SENSOR_COUNT; sensor++) {
        bool may_have_served = sensor == input->settings->sensor || may_be_backup(input, sensor) ||
                               (design_has(FILTERS_BACKUP) && steps_rewired_until);
        if (may_have_served &&
            is_within(input, span_with_backup(sensor_span_ever(input->settings->sensor),
                                              sensor_span_ever(sensor))))
            return true;
    }
    return false;
}

static bool backup_is_sound(const struct filtered *input) {
    const struct poll *poll = input->poll;
    int slot = backup_slot(&poll->before, input->slot);
    if (slot < 0 || steps_rewired_until + MEMORY > now || expected.spare_on_standby)
        return false;
    const struct expected_input *backup = &poll->before.inputs[slot];
    return backup->force_may_end == 0 && /* it has never been forced */
           expected.receivers[poll->receiver].inputs[slot].force_may_end == 0 &&
           !input_may_be_flagged(poll, (unsigned)slot, backup->file.sensor);
}

bool filters_forbid_flag(const struct filtered *input) {
    return was_only_briefly_upset(input->poll, input->settings->sensor, OPEN_DELAY) ||
           backup_is_sound(input);
}

bool filters_excuse_missing_alarm(const struct filtered *input, double limit, int sign) {
    const struct poll *poll = input->poll;
    int sensor = input->settings->sensor;
    if (!design_has(FILTERS_DAMPING))
        return false;
    if (!is_calm(poll) || sensor_upset_time(sensor, now - MEMORY) > 0)
        return true;
    struct span span =
        sensor_span_since(sensor, poll->sent_at - delay_allowed(poll, sensor) - ALARM_DELAY, true);
    return sign * (settings_celsius(input->settings, limit) -
                   (sign > 0 ? span.lowest : span.highest)) >
           -input->tolerance;
}

/* The value lags the sensor. So while that moves outwards, it was beyond the limit first. */
bool filters_forbid_alarm(const struct filtered *input, double limit, int sign) {
    int sensor = input->settings->sensor;
    if (!design_has(FILTERS_DAMPING) || !is_calm(input->poll) ||
        sensor_upset_time(sensor, now - MEMORY) > 0)
        return false;
    double celsius = settings_celsius(input->settings, limit);
    struct span span = sensor_span_since(sensor, now - ALARM_DELAY + 100 * MS, true);
    bool outwards = sign * (sensor_value(sensor, now) - sensor_value(sensor, now - ALARM_DELAY)) >
                    0.99 * ALARM_DELAY / SECOND;
    double innermost = sign > 0 ? span.lowest : span.highest;
    bool was_cleared =
        sign * (celsius - sensor_value(sensor, now - 3 * ALARM_DELAY)) > DEADBAND_C + 1;
    return outwards && was_cleared && sign * (celsius - innermost) > input->tolerance;
}

/*
 * Invariants: no filter hides a real event for longer than its key says.
 *
 * A step is believed at most spike_ms after it was first seen, wherever it has gone since. Once a
 * fault has been seen, the last value stands for at most open_delay_ms from the first measurement
 * that was not believed. Only a measurement that is believed ends either wait.
 *
 * Each measurement counts as steady until the next, so the damping does not depend on the scan
 * rate.
 */
#include "receiver/filter.h"

#include "base/macros.h"

#include <math.h>
#include <string.h>

#define SETTLED 1e-9 /* of the value; far below any format's resolution */

void filter_start_afresh(struct filter *filter) {
    struct filter fresh = {
        .spikes = filter->spikes, .faults = filter->faults, .has_served = filter->has_served};
    memcpy(fresh.hidden_at_s, filter->hidden_at_s, sizeof fresh.hidden_at_s);
    *filter = fresh;
}

void filter_forget_counts(struct filter *filter) {
    filter->spikes = filter->faults = 0;
    memset(filter->hidden_at_s, 0, sizeof filter->hidden_at_s);
}

static bool has_quantities(const struct input_filters *keys, const struct input_type *type) {
    return input_types_measure_alike(keys->type, type);
}

void filter_sense(struct filter *filter, const struct input_filters *keys,
                  const struct input_type *type, struct sensing sensing, usec_t now) {
    double value = sensing.measured.value;
    if (sensing.measured.grade != GRADE_NONE && keys->has_valid && has_quantities(keys, type) &&
        (value < keys->valid[0] || value > keys->valid[1]))
        sensing = (struct sensing){.fault = FAULT_NOT_VALID, .of_sensor = true};
    filter->sensor_fault = (uint8_t)sensing.fault;
    filter->of_sensor = sensing.of_sensor;
    filter->sensed_grade = (uint8_t)sensing.measured.grade;
    if (sensing.measured.grade == GRADE_NONE) {
        filter->changed_at = 0;
        return;
    }
    filter->sensed = value;
    if (!filter->changed_at || (float)sensing.reading != filter->reading)
        filter->changed_at = now;
    filter->reading = (float)sensing.reading;
}

static void count_hidden(struct filter *filter, uint32_t *count, usec_t now) {
    ++*count;
    memmove(filter->hidden_at_s + 1, filter->hidden_at_s,
            sizeof filter->hidden_at_s - sizeof filter->hidden_at_s[0]);
    filter->hidden_at_s[0] = (uint32_t)(now / USEC_PER_S + 1);
}

static usec_t end_of_open_delay(const struct filter *filter, const struct input_filters *keys) {
    if (!filter->fault_since)
        return USEC_NEVER;
    usec_t doubted_since =
        filter->step_since ? MIN(filter->step_since, filter->fault_since) : filter->fault_since;
    return doubted_since + keys->open_delay_ms * USEC_PER_MS;
}

static usec_t check_fault(struct filter *filter, const struct input_filters *keys, usec_t now) {
    if (filter->of_sensor && filter->grade != GRADE_NONE && !filter->remembers) {
        filter->before_fault = (float)filter->checked;
        filter->remembers = true;
    }
    if (filter->of_sensor) {
        filter->fault_since = filter->fault_since ? filter->fault_since : now;
        filter->last_fault = filter->sensor_fault;
    }
    usec_t end = end_of_open_delay(filter, keys);
    if (filter->of_sensor && filter->grade != GRADE_NONE && now < end) {
        filter->grade = GRADE_STANDING;
        return end;
    }
    filter->grade = GRADE_NONE;
    filter->step_since = 0;
    return USEC_NEVER;
}

static usec_t spike_time(const struct input_filters *keys, usec_t scan_time) {
    return keys->spike_ms ? keys->spike_ms * USEC_PER_MS
                          : MAX(SPIKE_MS_DEFAULT * USEC_PER_MS, 2 * scan_time);
}

/* A loose wire can give nonsense as it makes contact. The way back from that is no step. */
static bool is_step(struct filter *filter, const struct input_filters *keys, usec_t scan_time,
                    usec_t now) {
    if (filter->good_since && now >= filter->good_since + spike_time(keys, scan_time))
        filter->remembers = false;
    return filter->grade != GRADE_NONE && fabs(filter->sensed - filter->checked) > keys->spike &&
           !(filter->remembers && fabs(filter->sensed - filter->before_fault) <= keys->spike);
}

/* Returns the end of the wait, or 0 once the step is to be believed. */
static usec_t hold_step(struct filter *filter, const struct input_filters *keys, usec_t scan_time,
                        usec_t now) {
    float step = (float)(filter->sensed - filter->checked);
    if (!filter->step_since || fabsf(step) > fabsf(filter->largest_step))
        filter->largest_step = step;
    filter->step_since = filter->step_since ? filter->step_since : now;
    if (filter->sensed_grade == GRADE_STANDING) /* nothing shows that it lasts */
        return USEC_NEVER;
    usec_t end =
        MIN(filter->step_since + spike_time(keys, scan_time), end_of_open_delay(filter, keys));
    return now < end ? end : 0;
}

usec_t filter_check(struct filter *filter, const struct input_filters *keys,
                    const struct input_type *type, usec_t scan_time, usec_t now) {
    if (filter->sensed_grade == GRADE_NONE)
        return check_fault(filter, keys, now);
    bool stepped =
        keys->spike > 0 && has_quantities(keys, type) && is_step(filter, keys, scan_time, now);
    usec_t end = stepped ? hold_step(filter, keys, scan_time, now) : 0;
    filter->grade = end && filter->fault_since ? GRADE_STANDING : filter->sensed_grade;
    if (end)
        return end;
    if (filter->fault_since && !filter->fault_shown)
        count_hidden(filter, &filter->faults, now);
    else if (filter->step_since && !stepped)
        count_hidden(filter, &filter->spikes, now);
    filter->fault_since = filter->step_since = 0;
    filter->fault_shown = false;
    filter->checked = filter->sensed;
    return USEC_NEVER;
}

/* The better serves. Between equals, the backup stays until the input's own has proved itself. */
static bool wants_backup(const struct filter *filter, enum grade backup, usec_t now) {
    if (backup != filter->grade)
        return backup > filter->grade;
    bool proved = filter->good_since && now >= filter->good_since + BACKUP_RETURN_TIME;
    return filter->on_backup && backup != GRADE_NONE && !proved;
}

static double damp(const struct filter *filter, const struct input_filters *keys, double value,
                   usec_t now) {
    double elapsed_ms = (double)(now - filter->damped_at) / USEC_PER_MS;
    double left = (value - filter->target) * exp(-elapsed_ms / keys->damping_ms);
    return filter->target + (fabs(left) > SETTLED * MAX(fabs(value), 1) ? left : 0);
}

void filter_serve(struct filter *filter, const struct input_filters *keys, struct graded backup,
                  struct input *input, usec_t now) {
    const struct input_type *type = input->scaling.type;
    filter->good_since = filter->grade != GRADE_FRESH ? 0
                         : filter->good_since         ? filter->good_since
                                                      : now;
    filter->on_backup = wants_backup(filter, backup.grade, now);
    filter->drifting = keys->drift_limit > 0 && filter->grade == GRADE_FRESH &&
                       backup.grade == GRADE_FRESH && has_quantities(keys, type) &&
                       fabs(filter->checked - backup.value) > keys->drift_limit;
    struct graded chosen =
        filter->on_backup ? backup : (struct graded){filter->grade, filter->checked};
    input->fault = chosen.grade == GRADE_NONE ? filter->sensor_fault : FAULT_NONE;
    if (chosen.grade == GRADE_NONE) {
        filter->fault_shown = true;
        filter->damped_at = 0;
        return;
    }
    bool damped = filter->damped_at && keys->damping_ms > 0 && type->kind != KIND_SWITCH;
    input->measurement = damped ? damp(filter, keys, input->measurement, now) : chosen.value;
    filter->target = chosen.value;
    filter->damped_at = now;
}

/*
 * A safety drive is no measurement. Its alarm does not wait, and it does not end another's wait, or
 * a flickering sensor could put that off for ever. An alarm that is there with the first value does
 * not wait either, or a restart would clear one that stands.
 */
void filter_delay_alarms(struct filter *filter, const struct input_filters *keys,
                         const bool before[ALARM_COUNT], struct input *input, usec_t now) {
    if (!filter->damped_at && input->scaling.safety != SAFETY_OFF)
        return;
    for (enum alarm alarm = ALARM_HIGH; alarm <= ALARM_LOW; alarm++) {
        usec_t *since = &filter->passed_since[alarm];
        *since = !input->alarms[alarm] ? 0 : *since ? *since : now;
        if (!before[alarm] && filter->has_served &&
            now < *since + keys->alarm_delay_ms * USEC_PER_MS)
            input->alarms[alarm] = false;
    }
    filter->has_served |= filter->damped_at != 0;
}

usec_t filter_serve_due(const struct filter *filter, const struct input_filters *keys, usec_t now) {
    const usec_t ends[] = {
        filter->on_backup && filter->good_since ? filter->good_since + BACKUP_RETURN_TIME : 0,
        filter->passed_since[ALARM_HIGH] + keys->alarm_delay_ms * USEC_PER_MS,
        filter->passed_since[ALARM_LOW] + keys->alarm_delay_ms * USEC_PER_MS};
    usec_t due = USEC_NEVER;
    for (size_t i = 0; i < ARRAY_LENGTH(ends); i++)
        due = ends[i] > now ? MIN(due, ends[i]) : due;
    return due;
}

bool filter_is_damping(const struct filter *filter, const struct input *input) {
    return filter->damped_at && input->measurement != filter->target;
}

bool filter_is_frozen(const struct filter *filter, const struct input_filters *keys, usec_t now) {
    return keys->frozen_after_s > 0 && filter->changed_at &&
           now >= filter->changed_at + keys->frozen_after_s * USEC_PER_S;
}

bool filter_is_intermittent(const struct filter *filter, usec_t now) {
    uint32_t oldest = filter->hidden_at_s[INTERMITTENT_COUNT - 1];
    return oldest && now / USEC_PER_S < (usec_t)oldest + INTERMITTENT_WINDOW_S;
}

/*
 * What keeps a bad sensor from the master: the keys of struct input_filters, for one input. No I/O,
 * and time is an argument, which is never 0. The steps are in the order of the calls below.
 */
#pragma once

#include "base/clock.h"
#include "receiver/input.h"

#define BACKUP_RETURN_TIME (10 * USEC_PER_S)
#define INTERMITTENT_COUNT 3
#define INTERMITTENT_WINDOW_S 600

/* How good a measurement is, from the worst. */
enum grade {
    GRADE_NONE,     /* a master must see that */
    GRADE_STANDING, /* it is the last one, in a grace time or during open_delay_ms */
    GRADE_FRESH
};

struct graded {
    enum grade grade;
    double value;
};

/* What conversion gave. */
struct sensing {
    struct graded measured;
    double reading; /* which it was converted from */
    enum fault fault;
    bool of_sensor; /* the fault is its sensor's, or that of its cold junction's sensor */
};

struct filter {     /* starts as zero */
    double sensed;  /* the last measurement, as it came */
    double checked; /* the last that was believed */
    double target;  /* what the damping moves towards */
    usec_t changed_at, fault_since, step_since, good_since, damped_at; /* each 0 for none */
    usec_t passed_since[2];                                            /* by enum alarm */
    float reading;                                                     /* as of `changed_at` */
    float largest_step;      /* of the spike that is being held back, or of the last */
    float before_fault;      /* `checked`, while `remembers` */
    uint32_t spikes, faults; /* that were hidden from the master */
    uint32_t hidden_at_s[INTERMITTENT_COUNT]; /* the latest of those first */
    uint8_t sensor_fault, last_fault;         /* enum fault: now, and the last that was hidden */
    uint8_t sensed_grade, grade;              /* enum grade, of `sensed` and of `checked` */
    bool of_sensor : 1, remembers : 1, fault_shown : 1, on_backup : 1, drifting : 1, has_served : 1;
};

/* Keeps only the counts, so that the next measurement is believed as it is. */
void filter_start_afresh(struct filter *filter);
void filter_forget_counts(struct filter *filter);

/* 1. Applies `valid`. */
void filter_sense(struct filter *filter, const struct input_filters *keys,
                  const struct input_type *type, struct sensing sensing, usec_t now);

/* 2. Applies `open_delay_ms` and `spike`. Returns when it must be called again. */
usec_t filter_check(struct filter *filter, const struct input_filters *keys,
                    const struct input_type *type, usec_t scan_time, usec_t now);

/* 3. Chooses between that and the backup's, applies `damping_ms`, and gives the input the result.
 */
void filter_serve(struct filter *filter, const struct input_filters *keys, struct graded backup,
                  struct input *input, usec_t now);

/* 4. After the scaling, takes back each alarm that is not due. `before` are those of the last time.
 */
void filter_delay_alarms(struct filter *filter, const struct input_filters *keys,
                         const bool before[ALARM_COUNT], struct input *input, usec_t now);

/* When steps 3 and 4 are next due, apart from the damping. */
usec_t filter_serve_due(const struct filter *filter, const struct input_filters *keys, usec_t now);
bool filter_is_damping(const struct filter *filter, const struct input *input);

bool filter_is_frozen(const struct filter *filter, const struct input_filters *keys, usec_t now);
bool filter_is_intermittent(const struct filter *filter, usec_t now);

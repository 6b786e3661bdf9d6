/* How one value, bit or register of a real unit has compared with ours. No I/O. */
#pragma once

#include "base/clock.h"

#include <stdbool.h>

/*
 * The unit takes up to 2 s to scan its inputs, and our sources scan at other moments. So the two
 * differ for a while after each change, and only a difference that outlasts this means anything.
 */
#define TALLY_SETTLING_TIME (5 * USEC_PER_S)
#define RECENT_SPANS 10

/* When a reply was heard. */
struct moment {
    usec_t now;
    int64_t unix_time;
    usec_t lag; /* by how much our measurements may be older than the unit's */
};

struct comparison {
    double unit, ours;
    double difference; /* never negative; infinite if just one of them is no number */
    int64_t unix_time;
};

struct tally { /* starts as zero */
    uint64_t count;
    struct comparison last, closest, worst;
    struct comparison lasting; /* the largest difference that lasted through a whole period */
};

/* For what follows the field. Only `tally` outlasts a restart. */
struct measured_tally { /* starts as zero */
    struct tally tally;
    struct comparison closest_in_period;
    usec_t period_began_at;
    /* What the unit has given lately, the newest first. */
    unsigned span_count;
    struct recent_span {
        usec_t first_at, last_at;
        double lowest, highest;
    } spans[RECENT_SPANS];
};

/*
 * The difference is how far `ours` lies outside all that the unit has given, from its last reply
 * that is at least `moment.lag` old. A period is TALLY_SETTLING_TIME, or the lag if that is longer.
 */
void tally_add_measured(struct measured_tally *self, double unit, double ours,
                        struct moment moment);
/* For a setting, whose every difference counts as a lasting one. */
void tally_add_setting(struct tally *tally, double unit, double ours, struct moment moment);

/* The largest difference that cannot be put down to the moment of scanning. */
const struct comparison *tally_proven(const struct tally *tally);

/*
 * A reading's age counts from when it came, if getting it took no longer than it must. On a slow
 * line that is long, and stale_after_ms is set with it in mind. Any more is delay, and makes it
 * older.
 */
#pragma once

#include "base/clock.h"

struct pace { /* starts as zero */
    usec_t quickest;
};

/* How much longer this took than it ever has. */
static inline usec_t pace_delay(struct pace *pace, usec_t took) {
    if (!pace->quickest || took < pace->quickest)
        pace->quickest = took;
    return took - pace->quickest;
}

/* The usual gap between a device's answers follows a shorter one at once, and a longer one slowly.
 */
static inline usec_t pace_usual_gap(usec_t usual, usec_t gap) {
    usual = usual && usual < gap ? usual : gap;
    return usual + (gap - usual) / 8;
}

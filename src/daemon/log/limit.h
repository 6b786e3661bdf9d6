/*
 * Keeps one chattering thing from filling the log. After a burst its lines are only counted, and
 * the count is reported at intervals that grow for as long as the chatter lasts.
 */
#pragma once

#include "base/clock.h"

#include <stdbool.h>

struct log_limit { /* starts as zero. It is small, since each alarm of each input has one */
    uint32_t window_end_s;
    unsigned suppressed : 20, used : 9, doublings : 3;
};

/* False, and counted, once `burst` lines, at most 511, have been allowed in a window. */
bool log_limit_allow(struct log_limit *limit, unsigned burst, usec_t now);

/* To be called about once a second, and with USEC_NEVER at the end. The count to report, or 0. */
unsigned log_limit_collect(struct log_limit *limit, usec_t now);

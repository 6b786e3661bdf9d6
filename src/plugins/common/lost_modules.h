/* Which of a line's lost modules is asked again, and when. No I/O, and time is an argument. */
#pragma once

#include "base/pace.h"

#include <stdbool.h>

#define LINE_MODULES_MAX 256

enum turn_result {
    TURN_READ,
    TURN_REFUSED, /* it gave no readings, but cost no timeout */
    TURN_SILENT
};

struct lost_modules {
    /* Set by the owner; the rest starts as zero. */
    unsigned module_count;
    usec_t scan_interval, stale_after, grace;

    struct lost_module {
        enum turn_result last;
        usec_t lost_at, grace_ends, tried_at;
        usec_t ready_at; /* the owner sets it, if it knows better when to ask again */
        struct pace pace;
        usec_t failed_total; /* at its last turn */
    } modules[LINE_MODULES_MAX];
    unsigned lost_count, silent_count;
    int chosen;      /* the one past its grace that this round tries, or -1 */
    usec_t due;      /* for the next such try */
    usec_t try_time; /* what the last one that failed took */
    usec_t round_began, failed_before_round;
    usec_t failed_total; /* what all failed tries have taken */
    usec_t returned_at;  /* when a silent module was last read again, and so others may be */
    usec_t answering_time, silent_time; /* what this round's other and silent modules have taken */
    usec_t extra_time;                  /* and its failed tries out of turn */
};

void lost_modules_begin_round(struct lost_modules *self, usec_t now);
/* True if this round leaves that module out. */
bool lost_modules_skip(const struct lost_modules *self, unsigned index, usec_t now);
/* When a module in its grace time is next due for a try out of turn, and which; or USEC_NEVER. */
usec_t lost_modules_next_extra(const struct lost_modules *self, bool in_round, unsigned *index);
/* It is due for such a turn, and has had none in the second half of its grace time. */
bool lost_modules_is_urgent(const struct lost_modules *self, unsigned index, usec_t now);
/* False once this round has lost much time. The grace time gives a module its next try. */
bool lost_modules_allow_retries(const struct lost_modules *self);
/* The oldest module that failed tries of others have kept waiting too long; or -1. */
int lost_modules_overdue(const struct lost_modules *self);
/* After each turn of a module, and each try out of turn. */
void lost_modules_end_turn(struct lost_modules *self, unsigned index, enum turn_result result,
                           bool extra, usec_t began_at, usec_t now);

/* The lines and modules that a source's plugin has told of, and their figures. No I/O. */
#pragma once

#include "base/clock.h"
#include "mtl838d/plugin.h"

struct field_module {
    uint8_t address;
    enum module_state {
        MODULE_AWAITED,
        MODULE_LIVE,
        MODULE_FAILED
    } state;
    char problem[160]; /* while it has failed */
    bool gate_closed;
    uint64_t requests, replies, timeouts, exceptions, failures;
    usec_t reply_time_last, reply_time_worst, reply_time_total;
};

struct field_line {
    char location[256], mode[32];
    char problem[200]; /* empty while it works */
    bool other_master;
    uint64_t bad_frames, stray_frames, rounds;
    usec_t round_time_last, round_time_worst, round_time_total;
    usec_t round_ended_at, periods[2]; /* the last two, each from one round's end to the next */
    usec_t busy_time;                  /* from each request to its reply or timeout, summed */
    double load;                       /* the share of time that it was busy, in its last window */
    size_t module_count;
    struct field_module *modules; /* by address */

    bool waiting; /* for the reply to a request */
    uint8_t asked_address;
    usec_t asked_at;
    usec_t window_began_at, busy_before_window;
};

struct field_lines { /* starts as zero */
    struct field_line *items[MTL838D_LINE_MAX];
};

/* NULL for a number that has not been described. */
struct field_line *field_lines_find(const struct field_lines *lines, unsigned number);
void field_lines_describe(struct field_lines *lines, unsigned number, const char *location,
                          const char *mode, const char *problem, usec_t now);
/* Brings each line's load up to date. */
void field_lines_tick(struct field_lines *lines, usec_t now);
/* The longest of its lines' last two periods and the running one; 0 if it has no line. */
usec_t field_lines_period(const struct field_lines *lines, usec_t now);
void field_lines_clear(struct field_lines *lines);

void field_line_set_module(struct field_line *line, uint8_t address, const char *problem);
void field_line_set_cause(struct field_line *line, uint8_t address, enum mtl838d_cause cause);
void field_line_count_traffic(struct field_line *line, enum mtl838d_traffic kind,
                              const uint8_t *bytes, size_t length, usec_t now);
void field_line_count_round(struct field_line *line, usec_t duration, usec_t now);

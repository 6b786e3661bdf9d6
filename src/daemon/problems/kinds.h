/* Each kind of problem. A new one needs a row here, its detector, and its line in mtl838ctl(1). */
#pragma once

#include <stdbool.h>

enum problem_severity {
    PROBLEM_FAULT,   /* masters lack values, or may get wrong ones */
    PROBLEM_WARNING, /* they may soon, or get a forced one */
    PROBLEM_NOTICE   /* the daemon itself is healthy */
};
extern const char *const problem_severity_names[PROBLEM_NOTICE + 1];

enum problem_kind {
    PROBLEM_RELOAD_FAILED,
    PROBLEM_PORT_CLOSED,
    PROBLEM_MASTER_SILENT,
    PROBLEM_WRONG_LINE,
    PROBLEM_POLLING_STOPPED,
    PROBLEM_OTHER_MASTER,
    PROBLEM_SOURCE_FAILED,
    PROBLEM_LINE_FAILED,
    PROBLEM_MODULE_FAILED,
    PROBLEM_UNIT_GATE_CLOSED,
    PROBLEM_OF_SOURCE,
    PROBLEM_HIGHWAY_CUT,
    PROBLEM_HIGHWAY_LOST,
    PROBLEM_TRANSMITTER_FAILED,
    PROBLEM_TRANSMITTER_AWAITED,
    PROBLEM_SENSOR_FAULT,
    PROBLEM_NO_DATA,
    PROBLEM_UNUSABLE_INPUT,
    PROBLEM_MORE_INPUTS,
    PROBLEM_ON_BACKUP,
    PROBLEM_INTERMITTENT,
    PROBLEM_FROZEN,
    PROBLEM_DRIFT,
    PROBLEM_MORE_SENSORS,
    PROBLEM_FORCED,
    PROBLEM_FORCE_SUSPENDED,
    PROBLEM_GATE_CLOSED,
    PROBLEM_STORE_FAILING,
    PROBLEM_NOT_STORED,
    PROBLEM_FLASH_WEAR,
    PROBLEM_FORMER_READING,
    PROBLEM_UNIT_DIFFERS,
    PROBLEM_SHADOW_DIFFERS,
    PROBLEM_STANDBY_ANSWERING,
    PROBLEM_SHORT_TIMEOUT,
    PROBLEM_STANDBY_NOT_READY,
    PROBLEM_FOLLOW_FAILED,
    PROBLEM_STANDBY_STOPPED,
    PROBLEM_SAME_ROLE,
    PROBLEM_TIMING_DIFFERS,
    PROBLEM_KEY_DIFFERS,
    PROBLEM_FORCE_DIFFERS,
    PROBLEM_DIFFERENCE_CONFIRMED,
    PROBLEM_LOST_DATABASE,
    PROBLEM_STANDBY_HAS_LESS,
    PROBLEM_RECEIVER_MISSING,
    PROBLEM_KIND_COUNT
};

enum {
    /* It sums up its effects, which stand for it in the `problems` of 'mtl838ctl status'. */
    KIND_SUMMARY = 1,
    /* 'mtl838ctl status N' leaves out another receiver's. */
    KIND_OF_RECEIVER = 2,
    /* No other line of the log tells of it. */
    KIND_LOGGED = 4,
};

struct problem_kind_row {
    const char *id; /* which never changes */
    enum problem_severity severity;
    unsigned flags;
    const char *advice;
    const char *tally; /* how systemd's status line counts them; NULL if it does not */
};

extern const struct problem_kind_row problem_kinds[PROBLEM_KIND_COUNT];

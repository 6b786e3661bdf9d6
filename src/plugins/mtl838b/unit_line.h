/* Gives each unit of a line its turns, and tells the daemon what they bring. */
#pragma once

#include "plugins/common/rounds.h"
#include "plugins/mtl838b/unit.h"

#define UNIT_PROBLEM_SIZE (MASTER_EXPLANATION_SIZE + 32)

struct polled_unit {
    struct unit unit;
    unsigned line;         /* in the configuration */
    unsigned first, count; /* of the source's transmitters, which are its own */
    uint64_t wiring;

    unsigned highways_seen;
    bool polled, unkept;
    char problem[UNIT_PROBLEM_SIZE]; /* empty while it answers as it should */
};

struct unit_line {
    /* Set by the owner; the rest starts as zero. */
    struct mtl838d_host *host;
    struct rounds rounds;
    unsigned unit_count;
    struct polled_unit *units;

    struct settings_share share;
};

int unit_line_start(struct unit_line *line, sd_event *loop);
void unit_line_clear(struct unit_line *line);

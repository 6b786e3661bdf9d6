/* What the plant's troubles allow a box: a flag, an old value, or no reply. */
#pragma once

#include "plant/expected.h"

/* A master's request, and what its receiver should have held when that was sent. */
struct poll {
    unsigned receiver, port;
    unsigned side; /* of the box that answered */
    bool is_write;
    usec_t sent_at;
    struct expected_receiver before;
};

/* How long a receiver may wait for its first readings. */
usec_t start_time(void);
usec_t age_allowed(unsigned side, int sensor);
bool box_may_be_silent(unsigned side, const struct poll *poll);
/* For a fault of its sensor, or of what reads it. */
bool input_may_be_flagged(const struct poll *poll, unsigned slot, int sensor);
/* The name of the rule that an open alarm or a failed transmitter breaks, or NULL. */
const char *flag_without_cause(const struct poll *poll, unsigned slot, int sensor, bool open,
                               bool failed);

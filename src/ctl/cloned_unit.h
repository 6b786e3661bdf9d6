/* A hardware unit's settings as those of a receiver of ours. */
#pragma once

#include "config/settings.h"
#include "ctl/snapshot.h"

#define CLONE_SOURCE_NAME "field"

struct cloned_unit {
    unsigned address; /* on the line that was read */
    bool gate_open;
    struct receiver_settings settings;
};

/* Each of the snapshot's registers must have a value that the manual defines. */
void cloned_unit_init(struct cloned_unit *clone, unsigned address, const struct snapshot *snapshot);

/* Returns its entry of `receivers`, to free. */
char *cloned_unit_entry(struct cloned_unit *clone, unsigned address, unsigned first_transmitter);

/* By address, so that the clones of several lines or several days can be merged. */
static inline unsigned first_transmitter_of(unsigned receiver) {
    return (receiver - 1) * TRANSMITTER_COUNT + 1;
}

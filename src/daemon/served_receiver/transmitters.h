/* Subscribes a receiver's transmitters to their sources, and gives the model what those bring. */
#pragma once

#include "daemon/sources/source.h"

struct transmitters {
    /* Set by the owner before transmitters_init(); the rest starts as zero. */
    const struct receiver_settings *settings;
    struct receiver *model;
    const struct source_set *sources;
    /* The model has a sample; or with a `reason`, a failure. */
    void (*heard)(void *userdata, unsigned position, const char *reason);
    void *userdata;

    struct subscription subscriptions[TRANSMITTER_COUNT];
    struct hardware_scan *hardware[TRANSMITTER_COUNT]; /* the last of each, or NULL */
};

void transmitters_init(struct transmitters *self);
void transmitters_clear(struct transmitters *self);

/*
 * After a change of the model's settings. A master's download drops a transmitter for a while, and
 * should find it live afterwards, so only the file ends a subscription here.
 */
void transmitters_follow_layout(struct transmitters *self, bool by_file);
/* Ends its subscription. The model awaits it. */
void transmitters_drop(struct transmitters *self, unsigned position);

/* What a source last said of each transmitter, who listens, and when that goes stale. */
#pragma once

#include "base/clock.h"
#include "mtl838d/plugin.h"

#include <sys/queue.h>
#include <systemd/sd-event.h>

#define FEED_REASON_SIZE 96

struct feed;

struct subscription {
    /* Set by the subscriber. A NULL sample is a failure, for `reason`. */
    void (*notify)(struct subscription *subscription, const struct mtl838d_sample *sample,
                   const char *reason);
    void *userdata;
    struct mtl838d_transmitter expected;

    struct feed *feed; /* NULL if it has none, or the source has gone */
    LIST_ENTRY(subscription) link;
    /* Left by a source that has gone, so that a restart does not make its readings younger. */
    usec_t heard_at, stale_at;
};

struct feeds { /* starts as zero, but for `stale_after` */
    usec_t stale_after, next_check;
    sd_event_source *timer;
    unsigned highest;
    struct feed **by_number;
    /* Failures of transmitters that have no feed yet take a bit each, and share a reason. */
    uint8_t failed_unseen[MTL838D_TRANSMITTER_MAX / 8 + 1];
    char unseen_reason[FEED_REASON_SIZE];
};

int feeds_start(struct feeds *feeds, sd_event *loop);
void feeds_clear(struct feeds *feeds);

/* Numbers outside 1 to MTL838D_TRANSMITTER_MAX are ignored. */
void feeds_push(struct feeds *feeds, unsigned number, const struct mtl838d_sample *sample);
void feeds_set_highways(struct feeds *feeds, unsigned number, struct mtl838d_highways highways);
void feeds_fail(struct feeds *feeds, unsigned number, const char *reason);
const struct subscription *feeds_first_subscription(const struct feeds *feeds, unsigned number);

/* If the transmitter's state is known, notify() is called before this returns. */
int feeds_subscribe(struct feeds *feeds, unsigned number, struct subscription *subscription);
void subscription_cancel(struct subscription *subscription);

/* When its transmitter was last heard; 0 for never. */
usec_t subscription_heard_at(const struct subscription *subscription);

/* Of the transmitters that have a subscriber. */
struct feed_totals {
    unsigned live, failed, awaited;
};
struct feed_totals feeds_totals(const struct feeds *feeds);

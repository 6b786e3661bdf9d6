/* What a source last said of each transmitter, who listens, and when that goes stale. */
#pragma once

#include "daemon/sources/grace.h"

#include <sys/queue.h>
#include <systemd/sd-event.h>

#define FAILURE_REASON_SIZE 96
#define EXPLANATION_SIZE 192
#define CACHE_BLOCK_LENGTH 16

struct cache_entry;

/* What the input on a channel has now; as input_thermocouple() and input_sensor() in plugin.h. */
struct expected_sensor {
    char thermocouple;
    const char *name, *tag;
};

struct subscription {
    /* Set by the subscriber. `reason` is NULL unless the transmitter has failed. */
    void (*notify)(struct subscription *subscription, const struct transmitter *transmitter,
                   const char *reason);
    struct expected_sensor (*sensor)(const struct subscription *subscription, unsigned channel);
    void *userdata;
    struct mtl838d_transmitter expected;

    struct cache_entry *entry; /* NULL if it has none, or the source has gone */
    LIST_ENTRY(subscription) link;
};

struct sample_cache { /* starts as zero, but for the first two */
    usec_t stale_after, link_grace, next_check;
    sd_event_source *timer;
    unsigned highest;
    /* In blocks, since single entries would pin the heap that parsing has used. */
    struct cache_entry *blocks[MTL838D_TRANSMITTER_MAX / CACHE_BLOCK_LENGTH + 1];
    /* Failures of transmitters that have no entry yet take a bit each, and share a reason. */
    uint8_t failed_unseen[MTL838D_TRANSMITTER_MAX / 8 + 1];
    char unseen_reason[FAILURE_REASON_SIZE];
};

/* For a source that a reload restarts, before it starts. Its readings get no younger by that. */
void sample_cache_inherit(struct sample_cache *cache, const struct sample_cache *old);
int sample_cache_start(struct sample_cache *cache, sd_event *loop);
void sample_cache_clear(struct sample_cache *cache);

/* The calls of plugin.h. Numbers outside 1 to MTL838D_TRANSMITTER_MAX are ignored. */
void sample_cache_claim_feed(struct sample_cache *cache, unsigned number,
                             const struct mtl838d_feed *feed);
void sample_cache_update(struct sample_cache *cache, unsigned number, uint32_t channels,
                         const struct mtl838d_sample *sample, usec_t age);
void sample_cache_update_from_hardware(struct sample_cache *cache, unsigned number,
                                       const struct mtl838d_hardware_scan *given, usec_t age);
void sample_cache_lose(struct sample_cache *cache, unsigned number, uint32_t channels,
                       enum mtl838d_outage outage, const char *reason);
void sample_cache_set_highways(struct sample_cache *cache, unsigned number,
                               struct mtl838d_highways highways);
void sample_cache_fail(struct sample_cache *cache, unsigned number, const char *reason);
void sample_cache_explain(struct sample_cache *cache, unsigned number, unsigned channel,
                          const char *reason);
const struct subscription *sample_cache_first_subscription(const struct sample_cache *cache,
                                                           unsigned number);

/*
 * Calls notify() before it returns. Unless the subscriber has the `same_inputs` as before a reload,
 * it awaits the transmitter in place of a sample whose wiring may have changed with them.
 */
int sample_cache_subscribe(struct sample_cache *cache, unsigned number,
                           struct subscription *subscription, bool same_inputs);
void subscription_cancel(struct subscription *subscription);

/* Flags now what is due. After a stall, a request can come before the timer. */
void subscription_check_age(const struct subscription *subscription, usec_t now);

/* When its transmitter, or one of its channels, last had a reading; 0 for never. */
usec_t subscription_heard_at(const struct subscription *subscription);
usec_t subscription_read_at(const struct subscription *subscription, unsigned channel);

/* Why its transmitter has failed, and why one of its channels has no reading. NULL if unknown. */
const char *subscription_failure(const struct subscription *subscription);
const char *subscription_explanation(const struct subscription *subscription, unsigned channel);

/* Of the transmitters that have a subscriber. */
struct transmitter_totals {
    unsigned live, failed, awaited;
    const char *first_failure; /* its reason, or NULL */
};
struct transmitter_totals sample_cache_totals(const struct sample_cache *cache);

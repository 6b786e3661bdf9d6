#include "daemon/sources/sample_cache.h"

#include "base/macros.h"
#include "base/timer.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

struct cache_entry {
    const struct sample_cache *cache;
    enum {
        ENTRY_UNKNOWN,
        ENTRY_LIVE,
        ENTRY_FAILED
    } state;
    usec_t heard_at, stale_at;
    struct mtl838d_sample sample;
    char reason[FAILURE_REASON_SIZE];
    char (*explanations)[EXPLANATION_SIZE]; /* by channel; NULL until there is one */
    LIST_HEAD(, subscription) subscriptions;
};

static bool is_valid(unsigned number) {
    return number >= 1 && number <= MTL838D_TRANSMITTER_MAX;
}

static struct cache_entry *find(const struct sample_cache *cache, unsigned number) {
    return number >= 1 && number <= cache->highest ? cache->by_number[number - 1] : NULL;
}

static struct cache_entry *find_or_add(struct sample_cache *cache, unsigned number) {
    if (number > cache->highest) {
        struct cache_entry **grown =
            reallocarray(cache->by_number, number, sizeof(struct cache_entry *));
        if (!grown)
            return NULL;
        cache->by_number = grown;
        while (cache->highest < number)
            grown[cache->highest++] = NULL;
    }
    struct cache_entry *entry = cache->by_number[number - 1];
    if (entry || !(entry = calloc(1, sizeof *entry)))
        return entry;
    entry->cache = cache;
    entry->stale_at = USEC_NEVER;
    if (cache->failed_unseen[number / 8] & 1 << number % 8) {
        entry->state = ENTRY_FAILED;
        memcpy(entry->reason, cache->unseen_reason, sizeof entry->reason);
    }
    return cache->by_number[number - 1] = entry;
}

static void notify(const struct cache_entry *entry, struct subscription *subscription) {
    subscription->notify(subscription, entry->state == ENTRY_LIVE ? &entry->sample : NULL,
                         entry->reason);
}

static void notify_all(const struct cache_entry *entry) {
    struct subscription *subscription;
    LIST_FOREACH (subscription, &entry->subscriptions, link)
        notify(entry, subscription);
}

/* The timer only ever moves nearer, so a steady stream of samples costs no system call. */
static void set_stale_at(struct sample_cache *cache, struct cache_entry *entry, usec_t deadline) {
    entry->stale_at = deadline;
    if (deadline < cache->next_check) {
        cache->next_check = deadline;
        timer_set(cache->timer, deadline);
    }
}

static void fail(struct cache_entry *entry, const char *reason) {
    entry->stale_at = USEC_NEVER;
    if (entry->state == ENTRY_FAILED)
        return;
    entry->state = ENTRY_FAILED;
    snprintf(entry->reason, sizeof entry->reason, "%s", reason);
    notify_all(entry);
}

static void fail_as_stale(struct cache_entry *entry) {
    char reason[FAILURE_REASON_SIZE];
    snprintf(reason, sizeof reason, "no readings for %u ms",
             (unsigned)(entry->cache->stale_after / USEC_PER_MS));
    fail(entry, reason);
}

static void forget(struct cache_entry *entry) {
    free(entry->explanations);
    *entry = (struct cache_entry){.cache = entry->cache, .stale_at = USEC_NEVER};
}

static int on_check(UNUSED sd_event_source *timer, UNUSED uint64_t due, void *userdata) {
    struct sample_cache *cache = userdata;
    usec_t now = clock_now();
    cache->next_check = USEC_NEVER;
    for (unsigned number = 1; number <= cache->highest; number++) {
        struct cache_entry *entry = find(cache, number);
        if (!entry)
            continue;
        if (entry->stale_at > now)
            set_stale_at(cache, entry, entry->stale_at);
        else if (LIST_EMPTY(&entry->subscriptions))
            forget(entry); /* a plugin need not poll what nobody uses */
        else
            fail_as_stale(entry);
    }
    return 0;
}

int sample_cache_start(struct sample_cache *cache, sd_event *loop) {
    cache->next_check = USEC_NEVER;
    return timer_new(loop, on_check, cache, &cache->timer);
}

void sample_cache_clear(struct sample_cache *cache) {
    for (unsigned number = 1; number <= cache->highest; number++) {
        struct cache_entry *entry = find(cache, number);
        while (entry && !LIST_EMPTY(&entry->subscriptions)) {
            struct subscription *subscription = LIST_FIRST(&entry->subscriptions);
            subscription_cancel(subscription);
            subscription->heard_at = entry->heard_at;
            subscription->stale_at = entry->stale_at;
        }
        if (entry)
            forget(entry);
        free(entry);
    }
    free(cache->by_number);
    sd_event_source_disable_unref(cache->timer);
    *cache = (struct sample_cache){0};
}

static void drop_explanations_of_readings(struct cache_entry *entry) {
    for (unsigned channel = 0; entry->explanations && channel <= MTL838D_COLD_JUNCTION; channel++) {
        const struct mtl838d_reading *reading = channel == MTL838D_COLD_JUNCTION
                                                    ? &entry->sample.cold_junction
                                                    : &entry->sample.channels[channel];
        if (reading->unit != MTL838D_OPEN)
            entry->explanations[channel][0] = '\0';
    }
}

void sample_cache_push(struct sample_cache *cache, unsigned number,
                       const struct mtl838d_sample *sample) {
    struct cache_entry *entry = is_valid(number) ? find_or_add(cache, number) : NULL;
    if (!entry)
        return;
    entry->state = ENTRY_LIVE;
    entry->sample = *sample;
    drop_explanations_of_readings(entry);
    entry->heard_at = clock_now();
    set_stale_at(cache, entry, sample->lasting ? USEC_NEVER : entry->heard_at + cache->stale_after);
    notify_all(entry);
}

void sample_cache_set_highways(struct sample_cache *cache, unsigned number,
                               struct mtl838d_highways highways) {
    struct cache_entry *entry = find(cache, number);
    if (!entry || entry->state != ENTRY_LIVE)
        return;
    entry->sample.highways = highways;
    notify_all(entry);
}

void sample_cache_fail(struct sample_cache *cache, unsigned number, const char *reason) {
    struct cache_entry *entry = find(cache, number);
    if (entry) {
        fail(entry, reason);
    } else if (is_valid(number)) {
        cache->failed_unseen[number / 8] |= (uint8_t)(1 << number % 8);
        if (strcmp(cache->unseen_reason, reason) != 0)
            snprintf(cache->unseen_reason, sizeof cache->unseen_reason, "%s", reason);
    }
}

void sample_cache_explain(struct sample_cache *cache, unsigned number, unsigned channel,
                          const char *reason) {
    struct cache_entry *entry = find(cache, number);
    if (!entry || channel > MTL838D_COLD_JUNCTION)
        return;
    if (!entry->explanations && reason)
        entry->explanations = calloc(MTL838D_COLD_JUNCTION + 1, sizeof *entry->explanations);
    if (entry->explanations)
        snprintf(entry->explanations[channel], EXPLANATION_SIZE, "%s", reason ? reason : "");
}

const struct subscription *sample_cache_first_subscription(const struct sample_cache *cache,
                                                           unsigned number) {
    const struct cache_entry *entry = find(cache, number);
    return entry ? LIST_FIRST(&entry->subscriptions) : NULL;
}

int sample_cache_subscribe(struct sample_cache *cache, unsigned number,
                           struct subscription *subscription) {
    struct cache_entry *entry = find_or_add(cache, number);
    if (!entry)
        return -ENOMEM;
    subscription->entry = entry;
    LIST_INSERT_HEAD(&entry->subscriptions, subscription, link);
    if (entry->state != ENTRY_UNKNOWN) {
        notify(entry, subscription);
        return 0;
    }
    usec_t deadline = MIN(entry->stale_at, clock_now() + cache->stale_after);
    set_stale_at(cache, entry,
                 subscription->stale_at ? MIN(deadline, subscription->stale_at) : deadline);
    entry->heard_at = MAX(entry->heard_at, subscription->heard_at);
    return 0;
}

void subscription_cancel(struct subscription *subscription) {
    if (subscription->entry)
        LIST_REMOVE(subscription, link);
    subscription->entry = NULL;
    subscription->heard_at = subscription->stale_at = 0;
}

void subscription_check_age(const struct subscription *subscription, usec_t now) {
    struct cache_entry *entry = subscription->entry;
    if (entry && now >= entry->stale_at)
        fail_as_stale(entry);
}

usec_t subscription_heard_at(const struct subscription *subscription) {
    return subscription->entry ? subscription->entry->heard_at : 0;
}

const char *subscription_failure(const struct subscription *subscription) {
    const struct cache_entry *entry = subscription->entry;
    return entry && entry->state == ENTRY_FAILED ? entry->reason : NULL;
}

const char *subscription_explanation(const struct subscription *subscription, unsigned channel) {
    const struct cache_entry *entry = subscription->entry;
    return entry && entry->explanations && entry->explanations[channel][0]
               ? entry->explanations[channel]
               : NULL;
}

struct transmitter_totals sample_cache_totals(const struct sample_cache *cache) {
    struct transmitter_totals totals = {0};
    for (unsigned number = 1; number <= cache->highest; number++) {
        const struct cache_entry *entry = find(cache, number);
        if (!entry || LIST_EMPTY(&entry->subscriptions))
            continue;
        totals.live += entry->state == ENTRY_LIVE;
        totals.failed += entry->state == ENTRY_FAILED;
        totals.awaited += entry->state == ENTRY_UNKNOWN;
    }
    return totals;
}

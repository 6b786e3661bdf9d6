#include "daemon/sources/sample_cache.h"

#include "base/macros.h"
#include "base/pace.h"
#include "base/timer.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

struct cache_entry {
    struct sample_cache *cache; /* NULL until it is added */
    struct transmitter transmitter;
    struct grace *grace;            /* NULL unless the source has claimed feeds for it */
    struct hardware_scan *hardware; /* NULL unless a hardware unit has given one */
    usec_t heard_at, due;
    bool inherited; /* its source has not spoken of it, nor said how it is wired */
    bool went_stale;
    char reason[FAILURE_REASON_SIZE];
    char (*explanations)[EXPLANATION_SIZE]; /* by channel; NULL until there is one */
    LIST_HEAD(, subscription) subscriptions;
};

static bool is_valid(unsigned number) {
    return number >= 1 && number <= MTL838D_TRANSMITTER_MAX;
}

static struct cache_entry *find(const struct sample_cache *cache, unsigned number) {
    struct cache_entry *block =
        is_valid(number) ? cache->blocks[number / CACHE_BLOCK_LENGTH] : NULL;
    return block && block[number % CACHE_BLOCK_LENGTH].cache ? &block[number % CACHE_BLOCK_LENGTH]
                                                             : NULL;
}

static struct cache_entry *find_or_add(struct sample_cache *cache, unsigned number) {
    struct cache_entry *entry = find(cache, number);
    if (entry || !is_valid(number))
        return entry;
    struct cache_entry **block = &cache->blocks[number / CACHE_BLOCK_LENGTH];
    if (!*block && !(*block = calloc(CACHE_BLOCK_LENGTH, sizeof **block)))
        return NULL;
    cache->highest = MAX(cache->highest, number);
    entry = *block + number % CACHE_BLOCK_LENGTH;
    entry->cache = cache;
    entry->due = USEC_NEVER;
    if (cache->failed_unseen[number / 8] & 1 << number % 8) {
        entry->transmitter.state = TRANSMITTER_FAILED;
        memcpy(entry->reason, cache->unseen_reason, sizeof entry->reason);
    }
    return entry;
}

static const char *failure_of(const struct cache_entry *entry) {
    return entry->transmitter.state == TRANSMITTER_FAILED ? entry->reason : NULL;
}

static void notify_all(const struct cache_entry *entry) {
    struct subscription *subscription;
    LIST_FOREACH (subscription, &entry->subscriptions, link)
        subscription->notify(subscription, &entry->transmitter, failure_of(entry));
}

/* The timer only ever moves nearer, so a steady stream of samples costs no system call. */
static void set_due(struct cache_entry *entry, usec_t deadline) {
    entry->due = deadline;
    if (deadline < entry->cache->next_check) {
        entry->cache->next_check = deadline;
        timer_set(entry->cache->timer, deadline);
    }
}

static void explain(struct cache_entry *entry, uint32_t channels, const char *reason) {
    if (!entry->explanations && reason && channels)
        entry->explanations = calloc(FED_CHANNELS, sizeof *entry->explanations);
    for (unsigned channel = 0; entry->explanations && channel < FED_CHANNELS; channel++)
        if (channels & MTL838D_CHANNEL_BIT(channel))
            snprintf(entry->explanations[channel], EXPLANATION_SIZE, "%s", reason ? reason : "");
}

static const char *explanation_of(const struct cache_entry *entry, unsigned channel) {
    return entry->explanations && entry->explanations[channel][0] ? entry->explanations[channel]
                                                                  : NULL;
}

static void describe_staleness(const struct sample_cache *cache, char reason[FAILURE_REASON_SIZE]) {
    snprintf(reason, FAILURE_REASON_SIZE, "no readings for %u ms",
             (unsigned)(cache->stale_after / USEC_PER_MS));
}

static void fail(struct cache_entry *entry, const char *reason) {
    entry->due = USEC_NEVER;
    entry->inherited = false;
    if (entry->transmitter.state == TRANSMITTER_FAILED)
        return;
    entry->transmitter.state = TRANSMITTER_FAILED;
    entry->transmitter.hardware = NULL;
    snprintf(entry->reason, sizeof entry->reason, "%s", reason);
    notify_all(entry);
}

/* That of a channel which went with it, or else that nothing came. */
static void find_reason(struct cache_entry *entry) {
    describe_staleness(entry->cache, entry->reason);
    for (unsigned channel = FED_CHANNELS; channel-- > 0;) {
        const struct fed_channel *fed = &entry->grace->channels[channel];
        if (fed->went_with_transmitter && fed->lost_at && explanation_of(entry, channel))
            snprintf(entry->reason, sizeof entry->reason, "%s", explanation_of(entry, channel));
    }
}

/* What a unit gives for a failed transmitter is served until it is as old as any reading may be. */
static usec_t choose_hardware(struct cache_entry *entry, usec_t now) {
    struct transmitter *transmitter = &entry->transmitter;
    usec_t stale_at = entry->heard_at + entry->cache->stale_after;
    bool reports_failure = entry->hardware && transmitter->state == TRANSMITTER_FAILED &&
                           hardware_transmitter_failed(entry->hardware) && now < stale_at;
    transmitter->hardware =
        reports_failure || transmitter->state == TRANSMITTER_LIVE ? entry->hardware : NULL;
    return reports_failure ? stale_at : USEC_NEVER;
}

static void settle(struct cache_entry *entry, usec_t now) {
    enum transmitter_state before = entry->transmitter.state;
    bool had_hardware = entry->transmitter.hardware;
    usec_t due = grace_settle(entry->grace, &entry->transmitter, now);
    usec_t hardware_due = choose_hardware(entry, now);
    set_due(entry, MIN(due, hardware_due));
    if (entry->transmitter.state == TRANSMITTER_FAILED && before != TRANSMITTER_FAILED)
        find_reason(entry);
    if (entry->transmitter.state == TRANSMITTER_LIVE || entry->transmitter.state != before ||
        had_hardware || entry->transmitter.hardware)
        notify_all(entry);
}

static bool keep_hardware(struct cache_entry *entry, const struct hardware_scan *scan) {
    if (!entry->hardware && !(entry->hardware = malloc(sizeof *scan)))
        return false;
    *entry->hardware = *scan;
    return true;
}

static void forget(struct cache_entry *entry) {
    free(entry->explanations);
    free(entry->grace);
    free(entry->hardware);
    *entry = (struct cache_entry){.cache = entry->cache, .due = USEC_NEVER};
}

static void check_age(struct cache_entry *entry, usec_t now) {
    char reason[FAILURE_REASON_SIZE];
    if (now < entry->due) {
        set_due(entry, entry->due);
    } else if (entry->grace) {
        settle(entry, now);
    } else {
        describe_staleness(entry->cache, reason);
        entry->went_stale = true;
        fail(entry, reason);
    }
}

static int on_check(UNUSED sd_event_source *timer, UNUSED uint64_t due, void *userdata) {
    struct sample_cache *cache = userdata;
    usec_t now = clock_now();
    cache->next_check = USEC_NEVER;
    for (unsigned number = 1; number <= cache->highest; number++)
        if (find(cache, number))
            check_age(find(cache, number), now);
    return 0;
}

void sample_cache_inherit(struct sample_cache *cache, const struct sample_cache *old) {
    for (unsigned number = 1; number <= old->highest; number++) {
        const struct cache_entry *before = find(old, number);
        struct cache_entry *entry = find(cache, number);
        if (!before || LIST_EMPTY(&before->subscriptions) ||
            (before->grace != NULL) != (entry && entry->grace) ||
            !(entry = find_or_add(cache, number)))
            continue;
        if (before->hardware && before->grace && entry->grace &&
            (before->grace->channels[0].wiring != entry->grace->channels[0].wiring ||
             !keep_hardware(entry, before->hardware)))
            continue;
        entry->heard_at = before->heard_at;
        memcpy(entry->reason, before->reason, sizeof entry->reason);
        if (entry->grace) {
            grace_inherit(entry->grace, &entry->transmitter, before->grace, &before->transmitter);
        } else {
            entry->transmitter = before->transmitter;
            entry->inherited = true;
            entry->due = MIN(before->due, clock_now() + cache->stale_after);
        }
    }
}

int sample_cache_start(struct sample_cache *cache, sd_event *loop) {
    cache->next_check = USEC_NEVER;
    int r = timer_new(loop, on_check, cache, &cache->timer);
    for (unsigned number = 1; r >= 0 && number <= cache->highest; number++) {
        struct cache_entry *entry = find(cache, number);
        if (entry && entry->grace) {
            grace_start(entry->grace, clock_now());
            entry->due = 0;
        }
        if (entry)
            check_age(entry, clock_now());
    }
    return r;
}

void sample_cache_clear(struct sample_cache *cache) {
    for (unsigned number = 1; number <= cache->highest; number++) {
        struct cache_entry *entry = find(cache, number);
        while (entry && !LIST_EMPTY(&entry->subscriptions))
            subscription_cancel(LIST_FIRST(&entry->subscriptions));
        if (entry)
            forget(entry);
    }
    for (size_t i = 0; i < ARRAY_LENGTH(cache->blocks); i++)
        free(cache->blocks[i]);
    sd_event_source_disable_unref(cache->timer);
    *cache = (struct sample_cache){0};
}

void sample_cache_claim_feed(struct sample_cache *cache, unsigned number,
                             const struct mtl838d_feed *feed) {
    struct cache_entry *entry = find_or_add(cache, number);
    if (!entry || (!entry->grace && !(entry->grace = calloc(1, sizeof *entry->grace))))
        return;
    entry->grace->stale_after = cache->stale_after;
    entry->grace->link_grace = cache->link_grace;
    grace_claim(entry->grace, feed);
}

static uint32_t channels_with_value(const struct mtl838d_sample *sample) {
    uint32_t channels = 0;
    for (unsigned channel = 0; channel < FED_CHANNELS; channel++)
        if (reading_has_value(*MTL838D_READING(sample, channel)))
            channels |= MTL838D_CHANNEL_BIT(channel);
    return channels;
}

void sample_cache_update(struct sample_cache *cache, unsigned number, uint32_t channels,
                         const struct mtl838d_sample *sample, usec_t age) {
    struct cache_entry *entry = find_or_add(cache, number);
    if (!entry || (!entry->grace && age >= cache->stale_after))
        return;
    usec_t now = clock_now(), gap = now - entry->heard_at;
    entry->heard_at = now;
    entry->inherited = entry->went_stale = false;
    if (entry->explanations)
        explain(entry, channels & channels_with_value(sample), NULL);
    if (entry->grace) {
        explain(entry, grace_update(entry->grace, &entry->transmitter, channels, sample, age, now),
                "its module is warming up");
        settle(entry, now);
        return;
    }
    usec_t scan_time = sample->lasting || entry->transmitter.state != TRANSMITTER_LIVE
                           ? 0
                           : pace_usual_gap(entry->transmitter.scan_time, gap);
    entry->transmitter =
        (struct transmitter){TRANSMITTER_LIVE, .scan_time = scan_time, .sample = *sample};
    set_due(entry, sample->lasting ? USEC_NEVER : now + cache->stale_after - age);
    notify_all(entry);
}

void sample_cache_update_from_hardware(struct sample_cache *cache, unsigned number,
                                       const struct mtl838d_hardware_scan *given, usec_t age) {
    struct cache_entry *entry = find(cache, number);
    struct hardware_scan scan;
    if (!entry || !entry->grace || age >= cache->stale_after ||
        !hardware_scan_from_plugin(&scan, given) || !keep_hardware(entry, &scan))
        return;
    if (hardware_transmitter_failed(&scan)) {
        char reason[EXPLANATION_SIZE];
        snprintf(reason, sizeof reason, "module %u: it does not hear its transmitter %u",
                 scan.address, scan.position + 1);
        sample_cache_lose(cache, number, UINT32_MAX, MTL838D_FAILED, reason);
        entry->heard_at = clock_now();
        settle(entry, entry->heard_at);
        return;
    }
    explain(entry, UINT32_MAX, NULL);
    struct mtl838d_sample sample = hardware_sample(&scan);
    sample_cache_update(cache, number, UINT32_MAX, &sample, age);
}

void sample_cache_lose(struct sample_cache *cache, unsigned number, uint32_t channels,
                       enum mtl838d_outage outage, const char *reason) {
    struct cache_entry *entry = find(cache, number);
    if (!entry || !entry->grace)
        return;
    explain(entry, channels, reason);
    grace_lose(entry->grace, channels, outage, clock_now());
    set_due(entry, 0); /* not at once, since its other modules may be lost in this same turn */
}

void sample_cache_set_highways(struct sample_cache *cache, unsigned number,
                               struct mtl838d_highways highways) {
    struct cache_entry *entry = find(cache, number);
    if (!entry || entry->transmitter.state != TRANSMITTER_LIVE || entry->inherited)
        return;
    entry->transmitter.sample.highways = highways;
    notify_all(entry);
}

void sample_cache_fail(struct sample_cache *cache, unsigned number, const char *reason) {
    struct cache_entry *entry = find(cache, number);
    if (entry && entry->grace)
        grace_lose(entry->grace, UINT32_MAX, MTL838D_FAILED, clock_now());
    if (entry) {
        entry->went_stale = false;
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
    if (entry && channel < FED_CHANNELS)
        explain(entry, MTL838D_CHANNEL_BIT(channel), reason);
}

const struct subscription *sample_cache_first_subscription(const struct sample_cache *cache,
                                                           unsigned number) {
    const struct cache_entry *entry = find(cache, number);
    return entry ? LIST_FIRST(&entry->subscriptions) : NULL;
}

/* A plugin need not poll what nobody uses, so such a silence says nothing of the transmitter. */
static bool was_left_alone(const struct cache_entry *entry) {
    return LIST_EMPTY(&entry->subscriptions) && !entry->grace && !entry->inherited &&
           (entry->went_stale || entry->due < clock_now() + entry->cache->stale_after / 2);
}

int sample_cache_subscribe(struct sample_cache *cache, unsigned number,
                           struct subscription *subscription, bool same_inputs) {
    struct cache_entry *entry = find_or_add(cache, number);
    if (!entry)
        return -ENOMEM;
    if (was_left_alone(entry))
        forget(entry);
    subscription->entry = entry;
    LIST_INSERT_HEAD(&entry->subscriptions, subscription, link);
    if (entry->transmitter.state == TRANSMITTER_AWAITED && !entry->grace)
        set_due(entry, MIN(entry->due, clock_now() + cache->stale_after));
    if (entry->inherited && !same_inputs && entry->transmitter.state == TRANSMITTER_LIVE)
        subscription->notify(subscription, &(struct transmitter){0}, NULL);
    else
        subscription->notify(subscription, &entry->transmitter, failure_of(entry));
    return 0;
}

void subscription_cancel(struct subscription *subscription) {
    if (subscription->entry)
        LIST_REMOVE(subscription, link);
    subscription->entry = NULL;
}

void subscription_check_age(const struct subscription *subscription, usec_t now) {
    if (subscription->entry)
        check_age(subscription->entry, now);
}

usec_t subscription_heard_at(const struct subscription *subscription) {
    return subscription->entry ? subscription->entry->heard_at : 0;
}

usec_t subscription_read_at(const struct subscription *subscription, unsigned channel) {
    const struct cache_entry *entry = subscription->entry;
    return entry && entry->grace ? entry->grace->channels[channel].read_at
                                 : subscription_heard_at(subscription);
}

const char *subscription_failure(const struct subscription *subscription) {
    return subscription->entry ? failure_of(subscription->entry) : NULL;
}

const char *subscription_explanation(const struct subscription *subscription, unsigned channel) {
    const struct cache_entry *entry = subscription->entry;
    const char *given = entry ? explanation_of(entry, channel) : NULL;
    bool too_old = entry && entry->grace && entry->transmitter.state == TRANSMITTER_LIVE &&
                   entry->grace->channels[channel].state == CHANNEL_FLAGGED;
    return !given && too_old ? "its last readings are too old" : given;
}

struct transmitter_totals sample_cache_totals(const struct sample_cache *cache) {
    struct transmitter_totals totals = {0};
    for (unsigned number = 1; number <= cache->highest; number++) {
        const struct cache_entry *entry = find(cache, number);
        if (!entry || LIST_EMPTY(&entry->subscriptions))
            continue;
        totals.first_failure = totals.first_failure ? totals.first_failure : failure_of(entry);
        totals.live += entry->transmitter.state == TRANSMITTER_LIVE;
        totals.failed += entry->transmitter.state == TRANSMITTER_FAILED;
        totals.awaited += entry->transmitter.state == TRANSMITTER_AWAITED;
    }
    return totals;
}

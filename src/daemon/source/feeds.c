#include "daemon/source/feeds.h"

#include "base/macros.h"
#include "base/timer.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

struct feed {
    enum {
        FEED_UNKNOWN,
        FEED_LIVE,
        FEED_FAILED
    } state;
    usec_t heard_at, stale_at;
    struct mtl838d_sample sample;
    char reason[FEED_REASON_SIZE];
    LIST_HEAD(, subscription) subscriptions;
};

static bool is_valid(unsigned number) {
    return number >= 1 && number <= MTL838D_TRANSMITTER_MAX;
}

static struct feed *find(const struct feeds *feeds, unsigned number) {
    return number >= 1 && number <= feeds->highest ? feeds->by_number[number - 1] : NULL;
}

static struct feed *find_or_add(struct feeds *feeds, unsigned number) {
    if (number > feeds->highest) {
        struct feed **grown = reallocarray(feeds->by_number, number, sizeof(struct feed *));
        if (!grown)
            return NULL;
        feeds->by_number = grown;
        while (feeds->highest < number)
            grown[feeds->highest++] = NULL;
    }
    struct feed *feed = feeds->by_number[number - 1];
    if (feed || !(feed = calloc(1, sizeof *feed)))
        return feed;
    feed->stale_at = USEC_NEVER;
    if (feeds->failed_unseen[number / 8] & 1 << number % 8) {
        feed->state = FEED_FAILED;
        memcpy(feed->reason, feeds->unseen_reason, sizeof feed->reason);
    }
    return feeds->by_number[number - 1] = feed;
}

static void notify(const struct feed *feed, struct subscription *subscription) {
    subscription->notify(subscription, feed->state == FEED_LIVE ? &feed->sample : NULL,
                         feed->reason);
}

static void notify_all(const struct feed *feed) {
    struct subscription *subscription;
    LIST_FOREACH (subscription, &feed->subscriptions, link)
        notify(feed, subscription);
}

/* The timer only ever moves nearer, so a steady stream of samples costs no system call. */
static void set_stale_at(struct feeds *feeds, struct feed *feed, usec_t deadline) {
    feed->stale_at = deadline;
    if (deadline < feeds->next_check) {
        feeds->next_check = deadline;
        timer_set(feeds->timer, deadline);
    }
}

static void fail(struct feed *feed, const char *reason) {
    feed->stale_at = USEC_NEVER;
    if (feed->state == FEED_FAILED)
        return;
    feed->state = FEED_FAILED;
    snprintf(feed->reason, sizeof feed->reason, "%s", reason);
    notify_all(feed);
}

static int on_check(UNUSED sd_event_source *timer, UNUSED uint64_t due, void *userdata) {
    struct feeds *feeds = userdata;
    usec_t now = clock_now();
    char reason[FEED_REASON_SIZE];
    snprintf(reason, sizeof reason, "no readings for %u ms",
             (unsigned)(feeds->stale_after / USEC_PER_MS));
    feeds->next_check = USEC_NEVER;
    for (unsigned number = 1; number <= feeds->highest; number++) {
        struct feed *feed = find(feeds, number);
        if (!feed)
            continue;
        if (feed->stale_at > now)
            set_stale_at(feeds, feed, feed->stale_at);
        else if (LIST_EMPTY(&feed->subscriptions))
            *feed =
                (struct feed){.stale_at = USEC_NEVER}; /* a plugin need not poll what nobody uses */
        else
            fail(feed, reason);
    }
    return 0;
}

int feeds_start(struct feeds *feeds, sd_event *loop) {
    feeds->next_check = USEC_NEVER;
    return timer_new(loop, on_check, feeds, &feeds->timer);
}

void feeds_clear(struct feeds *feeds) {
    for (unsigned number = 1; number <= feeds->highest; number++) {
        struct feed *feed = find(feeds, number);
        while (feed && !LIST_EMPTY(&feed->subscriptions)) {
            struct subscription *subscription = LIST_FIRST(&feed->subscriptions);
            subscription_cancel(subscription);
            subscription->heard_at = feed->heard_at;
            subscription->stale_at = feed->stale_at;
        }
        free(feed);
    }
    free(feeds->by_number);
    sd_event_source_disable_unref(feeds->timer);
    *feeds = (struct feeds){0};
}

void feeds_push(struct feeds *feeds, unsigned number, const struct mtl838d_sample *sample) {
    struct feed *feed = is_valid(number) ? find_or_add(feeds, number) : NULL;
    if (!feed)
        return;
    feed->state = FEED_LIVE;
    feed->sample = *sample;
    feed->heard_at = clock_now();
    set_stale_at(feeds, feed, sample->lasting ? USEC_NEVER : feed->heard_at + feeds->stale_after);
    notify_all(feed);
}

void feeds_set_highways(struct feeds *feeds, unsigned number, struct mtl838d_highways highways) {
    struct feed *feed = find(feeds, number);
    if (!feed || feed->state != FEED_LIVE)
        return;
    feed->sample.highways = highways;
    notify_all(feed);
}

void feeds_fail(struct feeds *feeds, unsigned number, const char *reason) {
    struct feed *feed = find(feeds, number);
    if (feed) {
        fail(feed, reason);
    } else if (is_valid(number)) {
        feeds->failed_unseen[number / 8] |= (uint8_t)(1 << number % 8);
        if (strcmp(feeds->unseen_reason, reason) != 0)
            snprintf(feeds->unseen_reason, sizeof feeds->unseen_reason, "%s", reason);
    }
}

const struct subscription *feeds_first_subscription(const struct feeds *feeds, unsigned number) {
    const struct feed *feed = find(feeds, number);
    return feed ? LIST_FIRST(&feed->subscriptions) : NULL;
}

int feeds_subscribe(struct feeds *feeds, unsigned number, struct subscription *subscription) {
    struct feed *feed = find_or_add(feeds, number);
    if (!feed)
        return -ENOMEM;
    subscription->feed = feed;
    LIST_INSERT_HEAD(&feed->subscriptions, subscription, link);
    if (feed->state != FEED_UNKNOWN) {
        notify(feed, subscription);
        return 0;
    }
    usec_t deadline = MIN(feed->stale_at, clock_now() + feeds->stale_after);
    set_stale_at(feeds, feed,
                 subscription->stale_at ? MIN(deadline, subscription->stale_at) : deadline);
    feed->heard_at = MAX(feed->heard_at, subscription->heard_at);
    return 0;
}

void subscription_cancel(struct subscription *subscription) {
    if (subscription->feed)
        LIST_REMOVE(subscription, link);
    subscription->feed = NULL;
    subscription->heard_at = subscription->stale_at = 0;
}

usec_t subscription_heard_at(const struct subscription *subscription) {
    return subscription->feed ? subscription->feed->heard_at : 0;
}

struct feed_totals feeds_totals(const struct feeds *feeds) {
    struct feed_totals totals = {0};
    for (unsigned number = 1; number <= feeds->highest; number++) {
        const struct feed *feed = find(feeds, number);
        if (!feed || LIST_EMPTY(&feed->subscriptions))
            continue;
        totals.live += feed->state == FEED_LIVE;
        totals.failed += feed->state == FEED_FAILED;
        totals.awaited += feed->state == FEED_UNKNOWN;
    }
    return totals;
}

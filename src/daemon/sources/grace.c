/*
 * Invariants: a reading stands until it is stale_after old, and for no longer than link_grace from
 * the first read that failed. But on a slow line the end of that time waits, within stale_after,
 * for the reads that tell: a try of its device in the second half, another after any other device
 * has returned, and two of each other device, in case the whole transmitter is gone.
 *
 * Channels that go together fail their transmitter, and are awaited together when one of them
 * returns. So neither way raises an open alarm.
 */
#include "daemon/sources/grace.h"

#include "base/macros.h"
#include "base/pace.h"

#include <math.h>

#define RESTART_TIME_MIN (400 * USEC_PER_MS)
#define RETURN_TIME (5 * USEC_PER_S) /* in which a line finds a device that is back */
#define JUMP_MIN 0.05

#define EACH_CHANNEL(channel, grace)                                                               \
    for (__typeof__ (&(grace)->channels[0])(channel) = (grace)->channels;                          \
         (channel) < (grace)->channels + FED_CHANNELS; (channel)++)

static const struct mtl838d_reading no_data = {MTL838D_NO_DATA, 0};

static bool has_reading(const struct fed_channel *channel) {
    return channel->state == CHANNEL_READ || channel->state == CHANNEL_IN_GRACE;
}

void grace_claim(struct grace *grace, const struct mtl838d_feed *feed) {
    for (unsigned index = 0; index < FED_CHANNELS; index++)
        if (feed->channels & MTL838D_CHANNEL_BIT(index))
            grace->channels[index] = (struct fed_channel){.state = CHANNEL_AWAITED,
                                                          .wiring = feed->wiring,
                                                          .warm_up = feed->warm_up_ms * USEC_PER_MS,
                                                          .warm_at = USEC_NEVER};
}

void grace_inherit(struct grace *grace, struct transmitter *transmitter, const struct grace *old,
                   const struct transmitter *old_transmitter) {
    *transmitter = *old_transmitter;
    for (unsigned index = 0; index < FED_CHANNELS; index++) {
        struct fed_channel *channel = &grace->channels[index];
        const struct fed_channel *before = &old->channels[index];
        usec_t warm_up = channel->warm_up;
        if (channel->wiring != before->wiring) {
            if (channel->state == CHANNEL_AWAITED)
                transmitter->state = TRANSMITTER_AWAITED;
            continue;
        }
        *channel = *before;
        channel->warm_up = warm_up;
        if (has_reading(channel))
            channel->stale_at = MIN(channel->stale_at, channel->read_at + grace->stale_after);
    }
}

void grace_start(struct grace *grace, usec_t now) {
    EACH_CHANNEL(channel, grace) {
        if (channel->state == CHANNEL_AWAITED && !channel->stale_at)
            channel->stale_at = now + channel->warm_up + grace->stale_after;
    }
}

static void begin_grace(struct fed_channel *channel, usec_t now) {
    if (channel->state == CHANNEL_READ) {
        channel->state = CHANNEL_IN_GRACE;
        channel->grace_began = now;
    }
}

static void hear(struct grace *grace, struct fed_channel *channel, usec_t now) {
    if (channel->lost_at || !channel->heard_at)
        grace->returned_at = now;
    channel->lost_at = 0;
    channel->heard_at = now;
    begin_grace(channel, now);
}

/*
 * `first` has a reading, and pays for this wait. So the others get only the time that they need if
 * they came back with it. While some are awaited already, only one that has answered again is worth
 * a longer wait.
 */
static void await_the_others(struct grace *grace, const struct fed_channel *first, usec_t now) {
    usec_t patience = MIN(grace->stale_after, MAX(grace->stale_after / 2, RETURN_TIME));
    bool waiting = false;
    EACH_CHANNEL(channel, grace) {
        if (has_reading(channel))
            return;
        waiting |= channel->state == CHANNEL_AWAITED;
    }
    EACH_CHANNEL(channel, grace) {
        if (!channel->went_with_transmitter || (waiting && channel->lost_at))
            continue;
        channel->state = CHANNEL_AWAITED;
        channel->lost_at = 0;
        channel->stale_at =
            now + (waiting ? MIN(grace->link_grace, grace->stale_after)
                           : patience + channel->warm_up - MIN(channel->warm_up, first->warm_up));
    }
}

static bool has_paused(struct fed_channel *channel, usec_t gap) {
    bool paused = channel->usual_gap && gap >= channel->usual_gap + RESTART_TIME_MIN;
    channel->usual_gap = pace_usual_gap(channel->usual_gap, gap);
    return paused;
}

/*
 * A device can also restart while nobody asks it, or between a request and its retry. A reading
 * that jumps after such a pause is only a doubt, and must raise no flag. So that warm-up is cut
 * short before the last reading runs out, unless the jump is to exactly 0 and the warm-up is short.
 */
static bool is_warming_up(const struct grace *grace, struct fed_channel *channel,
                          struct mtl838d_reading last, struct mtl838d_reading next, usec_t age,
                          usec_t now) {
    usec_t gap = channel->heard_at ? now - channel->heard_at : 0;
    bool paused = has_paused(channel, gap);
    if (channel->warm_at == USEC_NEVER)
        channel->warm_at = now + channel->warm_up;
    else if (paused && channel->warm_up < grace->stale_after)
        channel->doubted_until = now + channel->warm_up;
    bool jumped =
        last.unit != next.unit || fabs(next.value - last.value) > JUMP_MIN * fabs(last.value);
    bool to_zero =
        jumped && next.value == 0 && reading_has_value(next) &&
        (has_reading(channel) ? next.unit == last.unit : channel->state == CHANNEL_FLAGGED);
    if (to_zero && channel->warm_up < grace->stale_after / 2)
        channel->warm_at = MAX(channel->warm_at, channel->doubted_until);
    if (now + MAX(gap, grace->stale_after / 4) >= channel->stale_at || !has_reading(channel))
        channel->doubted_until = 0;
    usec_t measured_at = MAX(now - age, channel->heard_at);
    return channel->warm_up &&
           measured_at < MAX(channel->warm_at, jumped ? channel->doubted_until : 0);
}

static bool is_all_zeros(uint32_t channels, const struct mtl838d_sample *sample) {
    for (unsigned index = 0; index < FED_CHANNELS; index++) {
        struct mtl838d_reading reading = *MTL838D_READING(sample, index);
        if (channels & MTL838D_CHANNEL_BIT(index) &&
            (!reading_has_value(reading) || reading.value != 0))
            return false;
    }
    return true;
}

uint32_t grace_update(struct grace *grace, struct transmitter *transmitter, uint32_t channels,
                      const struct mtl838d_sample *sample, usec_t age, usec_t now) {
    uint32_t warming = 0;
    bool zeros = is_all_zeros(channels, sample);
    for (unsigned index = 0; index < FED_CHANNELS; index++) {
        struct fed_channel *channel = &grace->channels[index];
        if (!(channels & MTL838D_CHANNEL_BIT(index)))
            continue;
        if (zeros && !channel->gave_zeros) /* it has restarted unseen */
            channel->warm_at = USEC_NEVER;
        channel->gave_zeros = zeros;
        if (is_warming_up(grace, channel, *MTL838D_READING(&transmitter->sample, index),
                          *MTL838D_READING(sample, index), age, now))
            warming |= MTL838D_CHANNEL_BIT(index);
        hear(grace, channel, now);
        if (warming & MTL838D_CHANNEL_BIT(index) || age >= grace->stale_after)
            continue;
        await_the_others(grace, channel, now);
        channel->state = CHANNEL_READ;
        channel->updated_at = now;
        channel->read_at = now - age;
        channel->stale_at = channel->read_at + grace->stale_after;
        channel->auxiliary_open = sample->auxiliary_open;
        channel->highways = sample->highways;
        *MTL838D_READING(&transmitter->sample, index) = *MTL838D_READING(sample, index);
    }
    return warming;
}

void grace_lose(struct grace *grace, uint32_t channels, enum mtl838d_outage outage, usec_t now) {
    for (unsigned index = 0; index < FED_CHANNELS; index++) {
        struct fed_channel *channel = &grace->channels[index];
        if (!(channels & MTL838D_CHANNEL_BIT(index)))
            continue;
        if (outage == MTL838D_PREPARING && channel->state == CHANNEL_AWAITED)
            channel->stale_at = MAX(channel->stale_at, now + grace->stale_after);
        if (outage == MTL838D_BUSY || outage == MTL838D_PREPARING) {
            hear(grace, channel, now);
            continue;
        }
        begin_grace(channel, now);
        if (outage == MTL838D_SILENT)
            channel->warm_at = USEC_NEVER;
        if (outage == MTL838D_FAILED)
            channel->stale_at = MIN(channel->stale_at, now);
        channel->lost_at = channel->lost_at ? channel->lost_at : now;
        channel->failed_at = now;
    }
}

/* What the channels that have a reading have done since one of them began its grace time. */
enum company {
    ALL_LOST,
    SOME_BUSY,      /* or warming up */
    SOME_NOT_ASKED, /* or only once, in vain */
    SOME_READ
};

static enum company company_of(const struct grace *grace, const struct fed_channel *lost) {
    enum company company = ALL_LOST;
    EACH_CHANNEL(channel, grace) {
        if (!has_reading(channel))
            continue;
        enum company own = channel->updated_at > lost->grace_began ? SOME_READ
                           : channel->state == CHANNEL_READ        ? SOME_NOT_ASKED
                           : !channel->lost_at                     ? SOME_BUSY
                           : channel == lost || channel->failed_at > channel->lost_at
                               ? ALL_LOST
                               : SOME_NOT_ASKED;
        company = MAX(company, own);
    }
    return company;
}

static usec_t end_of(const struct grace *grace, const struct fed_channel *channel) {
    if (channel->state == CHANNEL_UNFED || channel->state == CHANNEL_FLAGGED)
        return USEC_NEVER;
    if (!channel->lost_at)
        return channel->stale_at;
    enum company company = has_reading(channel) ? company_of(grace, channel) : ALL_LOST;
    bool tried =
        channel->failed_at >= MAX(channel->lost_at + grace->link_grace / 2, grace->returned_at);
    bool waits_for_read =
        grace->link_grace > 0 && (!tried || company == SOME_BUSY || company == SOME_NOT_ASKED);
    if (waits_for_read)
        return channel->stale_at;
    return MIN(channel->stale_at, channel->lost_at + grace->link_grace);
}

static void flag_what_has_ended(struct grace *grace, bool live, usec_t now) {
    uint32_t ended = 0, had_reading = 0;
    for (unsigned index = 0; index < FED_CHANNELS; index++) {
        const struct fed_channel *channel = &grace->channels[index];
        had_reading |= has_reading(channel) ? MTL838D_CHANNEL_BIT(index) : 0;
        if (end_of(grace, channel) > now)
            continue;
        ended |= MTL838D_CHANNEL_BIT(index);
        if (live && channel->state == CHANNEL_IN_GRACE &&
            company_of(grace, channel) <=
                (now >= channel->read_at + grace->stale_after ? SOME_NOT_ASKED : ALL_LOST))
            ended = UINT32_MAX;
    }
    for (unsigned index = 0; index < FED_CHANNELS && ended; index++) {
        struct fed_channel *channel = &grace->channels[index];
        bool ends = ended & MTL838D_CHANNEL_BIT(index) &&
                    (has_reading(channel) || channel->state == CHANNEL_AWAITED);
        if (!ends)
            continue;
        channel->state = CHANNEL_FLAGGED;
        channel->went_with_transmitter = !(had_reading & ~ended);
    }
}

/* While it is not live its sample stays as it is, since its auxiliary bit and cold junction hold.
 */
static void gather(struct grace *grace, struct transmitter *transmitter) {
    struct mtl838d_sample *sample = &transmitter->sample;
    sample->auxiliary_open = false;
    sample->highways = (struct mtl838d_highways){0};
    transmitter->in_grace = transmitter->unfed = 0;
    transmitter->scan_time = 0;
    for (unsigned index = 0; index < FED_CHANNELS; index++) {
        struct fed_channel *channel = &grace->channels[index];
        channel->went_with_transmitter = false;
        transmitter->unfed |= channel->state == CHANNEL_UNFED ? MTL838D_CHANNEL_BIT(index) : 0;
        if (!has_reading(channel)) {
            *MTL838D_READING(sample, index) = no_data;
            continue;
        }
        transmitter->scan_time =
            MAX(transmitter->scan_time, MIN(channel->usual_gap, grace->stale_after));
        sample->auxiliary_open |= channel->auxiliary_open;
        sample->highways.heard |= channel->highways.heard;
        sample->highways.lost |= channel->highways.lost;
        if (channel->state == CHANNEL_IN_GRACE)
            transmitter->in_grace |= MTL838D_CHANNEL_BIT(index);
    }
}

/* A start's silence must end on time. Devices that are just returning then fail it for a moment. */
static void await_beyond_start(struct grace *grace, struct transmitter *transmitter, usec_t now) {
    usec_t end = grace->returned_at + MIN(grace->link_grace, grace->stale_after);
    EACH_CHANNEL(channel, grace) {
        if (channel->state == CHANNEL_AWAITED && channel->stale_at <= now && now < end &&
            channel->lost_at && channel->failed_at < grace->returned_at) {
            channel->stale_at = end;
            transmitter->state = TRANSMITTER_FAILED;
        }
    }
}

usec_t grace_settle(struct grace *grace, struct transmitter *transmitter, usec_t now) {
    if (transmitter->state == TRANSMITTER_AWAITED)
        await_beyond_start(grace, transmitter, now);
    flag_what_has_ended(grace, transmitter->state == TRANSMITTER_LIVE, now);
    bool awaited = false, read = false;
    usec_t next = USEC_NEVER;
    EACH_CHANNEL(channel, grace) {
        awaited |= channel->state == CHANNEL_AWAITED;
        read |= has_reading(channel);
        next = MIN(next, end_of(grace, channel));
    }
    if (!awaited)
        transmitter->state = read ? TRANSMITTER_LIVE : TRANSMITTER_FAILED;
    if (transmitter->state == TRANSMITTER_LIVE)
        gather(grace, transmitter);
    return next;
}

#include "plant/standby.h"

#include "plant/engineer.h"
#include "plant/masters.h"
#include "steps.h"
#include "trouble.h"

#include <math.h>

#define HELD_MAX 16
/* For a request that was under way to time out, and for the next round. */
#define RECONNECT_TIME (3500 * MS)
#define SAVE_TIME SECOND

struct holdings {
    bool anything, gate_closed;
    struct held {
        unsigned count;
        struct settings versions[HELD_MAX];
        bool forced, free;
    } inputs[SLOT_COUNT];
};

static struct view {
    struct holdings in_memory, on_disk, kept;
    usec_t changed_at, told_at; /* by what it did not hear; and of that */
    usec_t settled_at;          /* when `in_memory` last became less */
    bool behind;
    bool may_differ; /* and nothing but the engineer puts that right */
    bool may_keep;   /* its own database, so `follow` does not bring it up to date */
    bool editing;    /* the engineer is not done with both boxes */
    bool applied;    /* on the primary, since it got another database */
    bool holds_lost_database, own_gate_closed, promoted;
    usec_t lost_at;
} views[RECEIVER_COUNT];

static usec_t silent_until;

static bool same_settings(const struct settings *a, const struct settings *b) {
    return a->sensor == b->sensor && a->drive == b->drive && a->input_zero == b->input_zero &&
           a->gain == b->gain && a->high == b->high && a->low == b->low;
}

static void hold(struct holdings *holdings, unsigned slot, const struct settings *settings) {
    struct held *held = &holdings->inputs[slot];
    for (unsigned i = 0; i < held->count; i++)
        if (same_settings(&held->versions[i], settings))
            return;
    if (held->count == HELD_MAX)
        holdings->anything = true;
    else
        held->versions[held->count++] = *settings;
}

static void hold_all(struct holdings *to, const struct holdings *from) {
    to->anything |= from->anything;
    to->gate_closed |= from->gate_closed;
    for (unsigned slot = 0; slot < SLOT_COUNT; slot++) {
        const struct held *held = &from->inputs[slot];
        for (unsigned i = 0; i < held->count; i++)
            hold(to, slot, &held->versions[i]);
        to->inputs[slot].forced |= held->forced;
        to->inputs[slot].free |= held->free;
    }
}

static void hold_expected(struct view *view, const struct expected_receiver *receiver) {
    struct holdings *holdings = &view->in_memory;
    struct settings versions[VERSIONS_MAX];
    holdings->anything |= receiver->downloading || receiver->unvouched;
    holdings->gate_closed |= receiver->downloading;
    for (unsigned slot = 0; slot < SLOT_COUNT; slot++) {
        const struct expected_input *input = &receiver->inputs[slot];
        for (unsigned i = expected_versions(input, versions);
             i-- > 0 && !view->holds_lost_database;)
            hold(holdings, slot, &versions[i]);
        if (view->editing)
            hold(holdings, slot, &input->file);
        /* The standby's own edit stands until it can copy the primary's settings again. */
        if (input == expected.spare_on_standby && (view->behind || !standby_is_following(0)))
            hold(holdings, slot,
                 &(struct settings){
                     .sensor = NO_SENSOR, .drive = DRIVE_UP, .gain = 1, .high = INFINITY});
        holdings->inputs[slot].forced |= input->may_be_forced && now < input->force_must_end;
        holdings->inputs[slot].free |=
            input->may_be_free || now >= input->force_may_end || input == expected.spare_on_standby;
    }
}

static bool was_running(unsigned side, usec_t since) {
    return !had_trouble(side, TROUBLE_DOWN, since) && !had_trouble(side, TROUBLE_STALL, since);
}

static bool heard_the_line(usec_t since) {
    return was_running(STANDBY, since) && !had_trouble(STANDBY, TROUBLE_PORT_A, since);
}

bool standby_is_following(usec_t time) {
    usec_t since = now - time - RECONNECT_TIME;
    return design.pair == PAIR_FOLLOW && was_running(0, since) && was_running(1, since) &&
           !had_trouble(0, TROUBLE_FOLLOW, since);
}

static void fall_behind(struct view *view) {
    view->behind = true;
    view->changed_at = now;
}

static void forget_the_past(struct view *view) {
    view->in_memory.anything = false;
    view->in_memory.gate_closed = view->own_gate_closed;
    for (unsigned slot = 0; slot < SLOT_COUNT; slot++) {
        struct held *held = &view->in_memory.inputs[slot];
        held->count = 0;
        held->forced = held->free = false;
    }
}

/*
 * Once the primary's new database has had a write or `apply`, a standby that hears of it stops
 * answering. Its copy counts again if the primary loses that one too, but not where it lacks that
 * write.
 */
static void note_overwriting(struct view *view, const struct expected_receiver *receiver) {
    if (!view->may_keep || view->changed_at >= now - FOLLOW_LAG || state_is_unmounted)
        return;
    struct holdings kept = view->in_memory;
    view->may_keep = !view->applied;
    for (unsigned slot = 0; slot < SLOT_COUNT; slot++) {
        const struct expected_input *input = &receiver->inputs[slot];
        if (input->count > 1 || same_settings(&input->known[0], &input->file))
            continue;
        view->may_keep = false;
        for (unsigned i = 0; i < kept.inputs[slot].count; i++) {
            struct settings *held = &kept.inputs[slot].versions[i];
            const struct settings *written = &input->known[0];
            held->gain = written->gain != input->file.gain ? written->gain : held->gain;
            held->high = written->high != input->file.high ? written->high : held->high;
            held->drive = written->drive != input->file.drive ? written->drive : held->drive;
        }
    }
    if (!view->may_keep)
        view->kept = kept;
}

static void tell_standby(struct view *view, usec_t as_of) {
    if (!view->behind || view->changed_at >= as_of || view->may_keep)
        return;
    view->behind = false;
    view->told_at = view->settled_at = now;
    view->own_gate_closed &=
        design.pair == PAIR_LINE || expected.receivers[view - views].gate_may_be_closed;
}

static uint64_t forces_of(const struct expected_receiver *receiver) {
    uint64_t bits = 0;
    for (const struct expected_input *input = receiver->inputs;
         input < receiver->inputs + SLOT_COUNT; input++)
        bits = bits << 2 | (input->may_be_forced && now < input->force_must_end) << 1 |
               (input->may_be_free || now >= input->force_may_end);
    return bits;
}

static void note_changes(struct view *view, unsigned index) {
    static uint64_t forces[RECEIVER_COUNT];
    struct expected_receiver *receiver = &expected.receivers[index];
    int port = masters_writing_port(index);
    usec_t since = now - 2 * masters_timeout(0);
    bool unheard =
        port == 1 || (port == 0 && (view->behind || !heard_the_line(since) ||
                                    !was_running(expected.primary, since) ||
                                    had_trouble(expected.primary, TROUBLE_PORT_A, since) ||
                                    had_trouble(expected.primary, TROUBLE_DISK, since)));
    EACH_INPUT(receiver, input) {
        view->editing |= input->edit_pending;
    }
    bool other_forces = forces[index] != forces_of(receiver) || engineer_is_busy();
    forces[index] = forces_of(receiver);
    if (unheard || view->editing || receiver->removed ||
        (other_forces && design.pair == PAIR_FOLLOW))
        fall_behind(view);
    view->may_differ |= unheard && design.pair == PAIR_LINE;
    if (port >= 0 && view->may_keep)
        fall_behind(view);
    view->holds_lost_database &= port < 0 && !view->editing;
    if (port >= 0)
        view->settled_at = now;
}

void standby_observe(void) {
    for (unsigned index = 0; index < RECEIVER_COUNT && design.pair; index++) {
        struct view *view = &views[index];
        if (expected.receivers[index].transmitters == 0)
            continue;
        note_changes(view, index);
        if (standby_is_following(0)) {
            note_overwriting(view, &expected.receivers[index]);
            tell_standby(view, now - FOLLOW_LAG);
        }
        if (!view->behind)
            forget_the_past(view);
        hold_expected(view, &expected.receivers[index]);
        usec_t since = view->settled_at;
        if (!view->behind && now > since + SAVE_TIME && was_running(STANDBY, now - SAVE_TIME) &&
            !had_trouble(STANDBY, TROUBLE_DISK, now - 4 * SECOND))
            view->on_disk = view->in_memory;
        else
            hold_all(&view->on_disk, &view->in_memory);
    }
}

void standby_note_checksum(unsigned receiver, usec_t asked_at) {
    if (design.pair == PAIR_LINE && heard_the_line(asked_at - 200 * MS))
        tell_standby(&views[receiver], asked_at);
}

void standby_note_confirm(unsigned receiver) {
    expected.receivers[receiver].unvouched |= views[receiver].promoted;
}

void standby_note_applied(unsigned receiver) {
    views[receiver].applied = true;
}

void standby_note_ended(void) {
    bool disk_was_sound = !had_trouble(STANDBY, TROUBLE_DISK, now - 30 * SECOND);
    for (struct view *view = views; view < views + RECEIVER_COUNT; view++) {
        if (disk_was_sound && !view->behind && now > view->settled_at + 2 * SAVE_TIME)
            continue;
        hold_all(&view->in_memory, &view->on_disk);
        fall_behind(view);
        view->may_differ |= design.pair == PAIR_LINE && now > TIME_ZERO;
        view->holds_lost_database &= disk_was_sound;
        for (unsigned slot = 0; slot < SLOT_COUNT; slot++)
            view->in_memory.inputs[slot].free |= !disk_was_sound;
    }
}

void standby_note_rewired(void) {
    silent_until = now + start_time();
}

void standby_note_engineer_done(void) {
    standby_observe();
    for (struct view *view = views; view < views + RECEIVER_COUNT; view++)
        view->editing = false;
}

void standby_note_other_database(unsigned receiver) {
    struct view *view = &views[receiver];
    fall_behind(view);
    view->may_differ = true;
    view->may_keep = design.pair == PAIR_FOLLOW;
    view->applied = false;
    hold_all(&view->in_memory, &view->kept);
    view->holds_lost_database = false;
    for (unsigned slot = 0; slot < SLOT_COUNT; slot++)
        hold(&view->in_memory, slot, &expected.receivers[receiver].inputs[slot].file);
}

void standby_note_database_lost(unsigned side, unsigned receiver, bool damaged) {
    struct view *view = &views[receiver];
    bool copy_is_good = side != STANDBY && design.pair == PAIR_FOLLOW &&
                        now > TIME_ZERO + 3 * SECOND &&
                        (view->holds_lost_database || (!view->behind && !view->may_differ));
    if (!copy_is_good) {
        bool differed = view->may_differ, kept = view->may_keep;
        standby_note_other_database(receiver);
        if (side == STANDBY && design.pair == PAIR_FOLLOW) { /* it copies the primary's again */
            view->may_differ = differed;
            view->may_keep = kept;
        }
        view->own_gate_closed |= side == STANDBY && damaged;
        view->in_memory.gate_closed |= view->own_gate_closed;
        return;
    }
    fall_behind(view);
    view->may_differ = view->may_keep = view->holds_lost_database = true;
    view->applied = false;
    view->lost_at = now;
}

void standby_note_promotion(void) {
    for (unsigned index = 0; index < RECEIVER_COUNT; index++) {
        struct view *view = &views[index];
        struct expected_receiver *receiver = &expected.receivers[index];
        bool doubtful = view->behind || view->may_differ || view->in_memory.gate_closed;
        receiver->unvouched |= view->behind;
        receiver->gate_may_be_closed |= doubtful;
        receiver->gate_must_be_closed = false;
        view->promoted |= doubtful;
        view->own_gate_closed = view->in_memory.gate_closed = receiver->gate_may_be_closed;
        view->holds_lost_database = false;
        view->may_differ |= doubtful;
        fall_behind(view);
    }
}

void standby_note_repaired(unsigned receiver) {
    struct view *view = &views[receiver];
    fall_behind(view);
    view->may_differ = view->may_keep = view->holds_lost_database = view->own_gate_closed =
        view->promoted = false;
    view->kept = (struct holdings){0};
    expected.receivers[receiver].unvouched = false;
}

bool standby_needs_repair(unsigned receiver) {
    return views[receiver].may_differ && expected.receivers[receiver].transmitters > 0;
}

bool standby_may_be_unready(unsigned receiver, usec_t since) {
    const struct view *view = &views[receiver];
    const struct expected_input *inputs = expected.receivers[receiver].inputs;
    bool wrong_file =
        expected.spare_on_standby >= inputs && expected.spare_on_standby < inputs + SLOT_COUNT;
    if (wrong_file || since < silent_until)
        return true;
    return !view->holds_lost_database &&
           (view->behind || view->may_differ || since < view->told_at);
}

bool standby_gate_may_be_closed(unsigned receiver) {
    const struct view *view = &views[receiver];
    return view->in_memory.gate_closed || now < view->settled_at + masters_timeout(0);
}

bool standby_may_have_anything(unsigned receiver) {
    return views[receiver].in_memory.anything;
}

bool standby_may_have_other_forces(unsigned receiver) {
    const struct view *view = &views[receiver];
    bool other = false;
    for (unsigned slot = 0; slot < SLOT_COUNT; slot++)
        other |= view->in_memory.inputs[slot].forced && view->in_memory.inputs[slot].free;
    return other;
}

bool standby_was_promoted_in_doubt(unsigned receiver) {
    return views[receiver].promoted;
}

bool standby_may_keep_database(unsigned receiver) {
    return views[receiver].may_keep;
}

bool standby_holds_lost_database(unsigned receiver) {
    return views[receiver].holds_lost_database;
}

bool standby_must_answer(const struct poll *poll) {
    usec_t since = views[poll->receiver].lost_at;
    return poll->port == 0 && standby_holds_lost_database(poll->receiver) &&
           !box_may_be_silent(STANDBY, poll) && was_running(STANDBY, since) &&
           !had_trouble(0, TROUBLE_FOLLOW, since - RECONNECT_TIME);
}

/* It carries out the writes that it hears on top of what it has, so any mixture can come of it. */
unsigned standby_versions(unsigned receiver, unsigned slot, struct settings *versions) {
    const struct held *held = &views[receiver].in_memory.inputs[slot];
    unsigned count = 0, n = held->count;
    for (unsigned i = 0; i < n * n * n * n && count < STANDBY_VERSIONS_MAX; i++) {
        struct settings mixture = held->versions[i % n];
        mixture.gain = held->versions[i / n % n].gain;
        mixture.high = held->versions[i / n / n % n].high;
        mixture.drive = held->versions[i / n / n / n].drive;
        unsigned seen = 0;
        while (seen < count && !same_settings(&versions[seen], &mixture))
            seen++;
        if (seen == count)
            versions[count++] = mixture;
    }
    return count;
}

void standby_add_forces(unsigned receiver, unsigned slot, bool *may_be_forced, bool *may_be_free) {
    const struct held *held = &views[receiver].in_memory.inputs[slot];
    *may_be_forced |= held->forced;
    *may_be_free |= held->free;
}

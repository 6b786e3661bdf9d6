/*
 * Each box decides alone, at the start of its early turn. If both leave theirs, the primary
 * answers. So the primary leaves its turn whenever the standby might do better, and the standby
 * takes its own unless it would do worse.
 *
 * Two boxes see a shared fault begin and end at slightly different times. The standby must not hand
 * the master back to a primary with other flags for that moment, so such a flag is excused.
 */
#include "daemon/served_receiver/pair_turn.h"

#include "base/macros.h"
#include "receiver/quality.h"

/*
 * For a primary that may have lost its database to hear whether a standby has it. The network can
 * come up long after a boot.
 */
#define FIRST_QUESTION_WAIT (2 * USEC_PER_S)
#define FIRST_QUESTION_WAIT_IF_NEW (60 * USEC_PER_S)
/* For the primary to flag a module that both have lost. */
#define LOSS_LAG (2 * USEC_PER_S)
/* For it to see a sensor's fault, though dead modules hold up its round. */
#define ONSET_LAG (6 * USEC_PER_S)
/* For the standby to find a module again. */
#define RETURN_LAG (6 * USEC_PER_S)
/* Between two statements, while `follow` works. */
#define STATEMENT_GAP_MAX USEC_PER_S
#define LOST_FRAME_TIME USEC_PER_S
/* What lacks data for longer with no flag runs on its backup. */
#define GRACE_TIME_MAX (10 * USEC_PER_S)
#define ALL_BITS ((UINT64_C(1) << SHORTFALL_BITS) - 1)

struct shortfall shortfall_of(const struct receiver *receiver) {
    struct shortfall shortfall = {0};
    for (unsigned input = 0; input < receiver->layout.input_count; input++) {
        struct quality quality = receiver_input_quality(receiver, input);
        if (quality.state == INPUT_READING || quality.state == INPUT_SPARE ||
            quality.origin == ORIGIN_FORCED)
            continue;
        if (quality.state != INPUT_SENSOR_FAULT && quality.state != INPUT_UNUSABLE &&
            !quality.unfed)
            shortfall.lacking |= alarm_bit(input);
        if (!quality.in_grace && !quality.on_backup)
            shortfall.flagged |= alarm_bit(input);
        if (quality.state == INPUT_SENSOR_FAULT)
            shortfall.broken |= alarm_bit(input);
    }
    for (unsigned position = 0; position < receiver->layout.count; position++)
        if (receiver->transmitters[position].state != TRANSMITTER_LIVE) {
            shortfall.lacking |= UINT64_C(1) << (INPUT_COUNT + position);
            shortfall.flagged |= UINT64_C(1) << (INPUT_COUNT + position);
        }
    shortfall.lost = shortfall.lacking & shortfall.flagged;
    if (receiver->database.gate || !receiver->ready)
        shortfall.flagged = ALL_BITS;
    return shortfall;
}

bool standby_state_is_fresh(const struct standby_state *standby, usec_t now) {
    return standby->asked_at && now < standby->asked_at + FOLLOW_SILENCE_MAX;
}

bool standby_keeps_lost_database(const struct standby_state *standby, const struct receiver *own) {
    uint32_t id = own->database.origin.id;
    return standby->has_writes && id != 0 && id != standby->origin_id;
}

bool primary_leaves_early_turn(const struct standby_state *standby, const struct receiver *own,
                               bool may_be_followed, usec_t now) {
    usec_t wait = standby->database_is_new ? FIRST_QUESTION_WAIT_IF_NEW : FIRST_QUESTION_WAIT;
    bool may_have_lost =
        own->database.gate & GATE_CORRUPT || standby_keeps_lost_database(standby, own) ||
        (may_be_followed && !standby->asked_at && now < standby->started_at + wait);
    if ((may_have_lost && database_is_untouched(&own->database)) ||
        own->database.gate & GATE_BEHIND_PRIMARY)
        return true;
    struct shortfall shortfall = shortfall_of(own);
    /* A standby that knows nothing of our forces must not drop them for a lost frame. */
    bool followed = standby_state_is_fresh(standby, now);
    return own->forced && !followed ? shortfall.lost : shortfall.lacking;
}

void primary_state_note(struct primary_state *primary, const struct receiver *own,
                        struct shortfall stated, usec_t now) {
    struct shortfall ours = shortfall_of(own);
    primary->stated_at = now;
    primary->is_away = primary->is_stopped = false;
    if (!(stated.lacking & ~stated.flagged))
        primary->grace_began = 0;
    else if (!primary->grace_began)
        primary->grace_began = now;
    primary->flagged = stated.flagged;
    primary->lacking = stated.lacking;
    for (unsigned bit = 0; bit < SHORTFALL_BITS; bit++) {
        usec_t lag = stated.flagged >> bit & 1   ? RETURN_LAG
                     : stated.lacking >> bit & 1 ? LOSS_LAG
                                                 : 0;
        primary->shared_until[bit] = MAX(primary->shared_until[bit], now + lag);
        if (!(ours.flagged >> bit & 1))
            primary->sound_at[bit] = now;
    }
}

bool primary_state_is_fresh(const struct primary_state *primary, usec_t now) {
    return primary->stated_at && !primary->is_away && now < primary->stated_at + FOLLOW_SILENCE_MAX;
}

/*
 * It may start without its database, and would then answer in its late turn. Its box can be
 * reached, so its statement will soon tell. But one that has answered since has only lost its port.
 */
static bool primary_is_to_start(const struct primary_state *primary) {
    return primary->is_stopped && primary->stated_at &&
           primary->answered_at < primary->stated_at + STATEMENT_GAP_MAX;
}

/* It has lacked data for more than a lost frame, and may flag that before it states again. */
static bool primary_grace_may_end(const struct primary_state *primary, struct shortfall ours,
                                  usec_t now) {
    return primary->grace_began && primary->lacking & ~(ours.lacking | ours.flagged) &&
           now >= primary->grace_began + LOST_FRAME_TIME &&
           now < primary->grace_began + GRACE_TIME_MAX;
}

bool standby_leaves_early_turn(const struct primary_state *primary, const struct receiver *own,
                               usec_t now) {
    struct shortfall ours = shortfall_of(own);
    if (primary->loss == LOSS_UNTOUCHED)
        return false;
    if (!primary_state_is_fresh(primary, now))
        return (ours.lost && !primary_is_to_start(primary)) || own->database.gate;
    uint64_t added = ours.flagged & ~primary->flagged, removed = primary->flagged & ~ours.flagged;
    /* It would show a sensor's fault too, if it could see it. */
    added &= ~(ours.broken & primary->lacking);
    /* A force that only we have is no reason to give the master the primary's flags. */
    if (primary->forced & (~own->forced | primary->other_forces) ||
        (own->forced & ~primary->forced && !removed))
        return true;
    bool may_spare = removed || primary_grace_may_end(primary, ours, now);
    for (unsigned bit = 0; bit < SHORTFALL_BITS; bit++) {
        bool is_new_fault = !(ours.lost >> bit & 1) && now < primary->sound_at[bit] + ONSET_LAG;
        if ((removed && now < primary->shared_until[bit]) || (may_spare && is_new_fault))
            added &= ~(UINT64_C(1) << bit);
    }
    return added;
}

bool standby_needs_statement(const struct primary_state *primary, const struct receiver *own,
                             usec_t now) {
    uint64_t added =
        primary_state_is_fresh(primary, now) ? shortfall_of(own).flagged & ~primary->flagged : 0;
    for (unsigned bit = 0; bit < SHORTFALL_BITS; bit++)
        if (added >> bit & 1 && now < primary->sound_at[bit] + STATEMENT_GAP_MAX)
            return true;
    return false;
}

/* All that a standby has of its primary, for one receiver, and how long it keeps that. No I/O. */
#pragma once

#include "daemon/served_receiver/pair_turn.h"
#include "daemon/served_receiver/primary_settings.h"
#include "store/record.h"

struct primary {
    struct primary_settings settings;
    struct primary_state state;
    uint32_t other_keys[KEY_COUNT]; /* as file_key_differences() last gave them */
    uint64_t taken;                 /* tells the follower that it has acted on a statement */
    const char *not_copied;         /* and why that did not copy the database, or NULL */
};

/* `follow` has failed, or is no longer there. What we knew of its settings still stands. */
void primary_note_away(struct primary *primary, bool is_stopped);

/*
 * Makes *primary for a standby. On another box it frees it once no unconfirmed difference is left.
 * Returns a number that changes whenever what is to be stored does.
 */
uint64_t primary_review(struct primary **primary, bool is_standby, const struct receiver *own);

/* Before our own receiver takes the options `after`. */
void primary_note_reload(struct primary *primary, const struct receiver_options *before,
                         const struct receiver_options *after, usec_t now);

/* Adds a difference, if there is one, to a record. `primary` may be NULL. */
void primary_store(const struct primary *primary, const struct receiver *own,
                   struct record *record);
/* After a start from that record; NULL if it has none. */
struct primary *primary_recall(const struct record *record, const struct receiver *own);

/* Which box of a pair should answer a read. No I/O, and time is an argument. */
#pragma once

#include "base/clock.h"
#include "receiver/receiver.h"

/* A box that has not been heard over `follow` for this long is taken to be gone. */
#define FOLLOW_SILENCE_MAX (5 * USEC_PER_S)
#define SHORTFALL_BITS (INPUT_COUNT + TRANSMITTER_COUNT)

/* Each has alarm_bit() for an input, and bit 32 and up for the transmitters. */
struct shortfall {
    uint64_t
        lacking; /* it has no data; but for spare and forced inputs, and those that nothing feeds */
    uint64_t lost;    /* those of them whose grace time is over */
    uint64_t flagged; /* all that a master can see is wrong, for whatever reason */
    uint64_t broken;  /* those whose sensor has a fault */
};

struct shortfall shortfall_of(const struct receiver *receiver);

/* What a primary knows of its standby, for one receiver. */
struct standby_state {
    usec_t started_at;    /* of our own receiver */
    bool database_is_new; /* our own was made at that start */
    usec_t asked_at;      /* 0 for never */
    uint32_t origin_id;   /* of its database */
    bool has_writes;      /* that is a copy, and not just what its file gives */
    bool takes_forces, differs;
    bool has_less; /* so it would leave its early turn */
};

bool standby_state_is_fresh(const struct standby_state *standby, usec_t now);
/* True if the standby has a copy of a database that we have lost. */
bool standby_keeps_lost_database(const struct standby_state *standby, const struct receiver *own);

/* `may_be_followed` is for a box with a TCP port. */
bool primary_leaves_early_turn(const struct standby_state *standby, const struct receiver *own,
                               bool may_be_followed, usec_t now);

/* What a standby knows of its primary at this moment, for one receiver. */
struct primary_state {
    usec_t stated_at;   /* 0 for never */
    bool is_away;       /* `follow` has failed since */
    bool is_stopped;    /* and its box says that the daemon, or this receiver, is not serving */
    usec_t grace_began; /* 0 while it lacks nothing that it has not flagged */
    usec_t answered_at; /* on the line */
    uint64_t flagged, lacking;
    uint32_t forced;
    uint32_t other_forces; /* the inputs that both have forced, but not alike */
    uint32_t forced_since_loss;
    enum {
        LOSS_NONE,
        LOSS_UNTOUCHED,  /* it has lost its database, so ours has the settings last acknowledged */
        LOSS_OVERWRITTEN /* and its new one has been changed since */
    } loss;
    usec_t shared_until[SHORTFALL_BITS]; /* a flag of ours counts as one that it has too */
    usec_t sound_at[SHORTFALL_BITS];     /* when we last had no flag there */
};

/* `stated` is the primary's. Its `lost` and `broken` do not count. */
void primary_state_note(struct primary_state *primary, const struct receiver *own,
                        struct shortfall stated, usec_t now);
bool primary_state_is_fresh(const struct primary_state *primary, usec_t now);

bool standby_leaves_early_turn(const struct primary_state *primary, const struct receiver *own,
                               usec_t now);
/* At a request: a flag of ours is so new that the primary may have changed since it last stated. */
bool standby_needs_statement(const struct primary_state *primary, const struct receiver *own,
                             usec_t now);

/*
 * What a standby may hold. It is behind from a change that it cannot have heard on the line, until
 * `follow` or a CHECKSUM on the line has told it. Meanwhile it may have any setting that the
 * primary has had since. Once it has been told, it has the primary's settings, or does not answer.
 */
#pragma once

#include "excuses.h"

#define FOLLOW_LAG SECOND /* from a change on the primary until the standby has it */
#define STANDBY_VERSIONS_MAX 1024

/* After anything that can change `expected`, and with each poll. */
void standby_observe(void);

void standby_note_checksum(unsigned receiver, usec_t asked_at);
void standby_note_confirm(unsigned receiver);
void standby_note_applied(unsigned receiver);
void standby_note_ended(void);
void standby_note_rewired(void);
void standby_note_engineer_done(void);
void standby_note_database_lost(unsigned side, unsigned receiver, bool damaged);
/* The two boxes may no longer agree on whose database this is. */
void standby_note_other_database(unsigned receiver);
/* Before the sides change places. */
void standby_note_promotion(void);
/* The engineer has given both boxes the file's settings. */
void standby_note_repaired(unsigned receiver);

/* True if nothing has kept it from following for that long. */
bool standby_is_following(usec_t time);
bool standby_needs_repair(unsigned receiver);
bool standby_may_be_unready(unsigned receiver, usec_t since);
bool standby_gate_may_be_closed(unsigned receiver);
bool standby_may_have_anything(unsigned receiver);
bool standby_may_have_other_forces(unsigned receiver);
/* Its gate should then be closed, but its settings can still be read. */
bool standby_was_promoted_in_doubt(unsigned receiver);
bool standby_may_keep_database(unsigned receiver);
/* The primary has lost its own, and nothing has been changed since. */
bool standby_holds_lost_database(unsigned receiver);
/* It does, and is sound. So this poll must get what that database gives. */
bool standby_must_answer(const struct poll *poll);

unsigned standby_versions(unsigned receiver, unsigned slot, struct settings *versions);
void standby_add_forces(unsigned receiver, unsigned slot, bool *may_be_forced, bool *may_be_free);

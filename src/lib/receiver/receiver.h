/*
 * One MTL838B-MBF. Every change below converts at once and rewrites the image, so a read is a
 * copy and always sees one whole scan.
 */
#pragma once

#include "receiver/model.h"

/*
 * For the filters: call the first before any change, and the second before any read. Both return
 * whether the registers may have changed.
 */
bool receiver_set_time(struct receiver *receiver, usec_t now);
bool receiver_advance(struct receiver *receiver, usec_t now);

/* A zeroed receiver needs this call first. `options` must last until the next one. */
void receiver_configure(struct receiver *receiver, const struct database *database,
                        const struct receiver_options *options);

/*
 * One that is awaited drops all that it knew, because another may take its place. Its `hardware`
 * must last until the next call for that position.
 */
void receiver_set_transmitter(struct receiver *receiver, unsigned position,
                              const struct transmitter *transmitter);

/*
 * A force replaces the one before it. It also stands in for a transmitter that has failed. The
 * receiver uses `room` until the input's next force or its release has returned.
 */
void receiver_force(struct receiver *receiver, unsigned input, struct force force,
                    struct forced_input *room, usec_t now);
void receiver_release(struct receiver *receiver, unsigned input, usec_t now);

/* The position of a transmitter that highway 1 or 2 should carry and does not; or -1. */
int receiver_lost_highway(const struct receiver *receiver, unsigned highway);

/* Status bits 1 and 2. */
void receiver_set_store_state(struct receiver *receiver, bool saving, bool save_failed);

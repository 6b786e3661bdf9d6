/* A receiver in service: its model, kept up to date by its transmitters and by writes. */
#pragma once

#include "daemon/served_receiver/forces.h"
#include "daemon/served_receiver/input_statistics.h"
#include "daemon/served_receiver/transmitters.h"
#include "daemon/served_receiver/unread_extremes.h"
#include "daemon/served_receiver/write_queue.h"

struct shadow;

struct served_receiver {
    struct receiver_settings settings; /* from the configuration file */
    struct receiver model;
    struct write_queue write_queue;
    struct change_log change_log;
    struct primary *primary; /* NULL but on a standby, and on a promoted one that still differs */
    uint64_t stored_difference;
    struct standby_state standby;
    struct pending_write *copying;
    struct forces forces;
    struct unread_extremes unread_extremes;
    struct shadow *shadow; /* NULL until a listening port hears a request for it */
    struct input_statistics statistics[INPUT_COUNT];
    unsigned times_configured; /* tells a client that its copy of the settings is old */
    struct transmitters transmitters;
};

/* Only takes the memory, so that many can be made before any is started. NULL without it. */
struct served_receiver *served_receiver_new(const struct receiver_settings *settings);
/* `sources` must outlive it. `lost` is as for a reload, below. */
void served_receiver_init(struct served_receiver *served, const struct write_context *context,
                          const struct source_set *sources,
                          const struct receiver_settings *settings, const struct stored *stored,
                          json_t *lost);
void served_receiver_free(struct served_receiver *served);

/*
 * After a reload: takes what the file has changed. Adds the writes that this replaces to `lost`.
 * Returns whether the file has other values for its registers than before.
 */
bool served_receiver_reconfigure(struct served_receiver *served,
                                 const struct receiver_settings *settings, json_t *lost);

/* Takes the present reading of the I/O list for all inputs; see store/upgrade.h. */
void served_receiver_finish_upgrade(struct served_receiver *served);

/* Stores and adopts the primary's database, if that is known whole and differs from ours. */
void served_receiver_copy_primary(struct served_receiver *served);

/* True for a copy of a primary's database that our file alone would not give again. */
bool served_receiver_has_only_copy(const struct served_receiver *served);
/* After news of the primary: stores whether we differ from it. */
void served_receiver_review_primary(struct served_receiver *served);
/* A user vouches for our settings, whatever the primary has. */
void served_receiver_accept_difference(struct served_receiver *served);
/* True for a standby that must not answer. `why` may be NULL. */
bool served_receiver_is_behind(const struct served_receiver *served,
                               char why[SETTINGS_DIFFERENCE_SIZE]);

/* Before a read: flags each reading that has become too old, and lets the filters move on. */
void served_receiver_catch_up(struct served_receiver *served);

/* About once a second: compares the checksums, ends forces, and retries a failed save. */
void served_receiver_tick(struct served_receiver *served, usec_t now);

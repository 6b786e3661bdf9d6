/* Keeps each receiver's findings in the state directory, so that they outlast a restart. */
#pragma once

#include "daemon/served_receiver/served_receiver.h"

struct shadow_file {
    bool open;
    bool loading, saving, unsaved, failing;
    const char *keep_aside; /* why the file on the disk must not be replaced; NULL if it may */
    unsigned generation;    /* of the store, when that file was last read or written */
    unsigned epoch;         /* tells a job that the findings it was for are gone */
    uint64_t settings;      /* the fingerprint of those that the findings are for */
    uint64_t requests;      /* how many the saved findings cover */
    usec_t save_at, save_interval;
};

struct shadow_files { /* starts as zero, but for the first two. It must outlive the disk's queue */
    const struct write_context *context;
    struct served_receiver *const *receivers; /* by address */
    struct shadow_file files[ADDRESS_MAX + 1];
};

/*
 * After each start and reload. It reads a new receiver's findings, and notes an edit in those of
 * the others. `was_removed` says that the address has been out of the configuration.
 */
void shadow_files_review(struct shadow_files *self, unsigned address, bool was_removed);
/* Before a receiver is freed: saves what is new. */
void shadow_files_close(struct shadow_files *self, unsigned address);
/* Forgets a receiver's findings, on the disk too. */
void shadow_files_clear(struct shadow_files *self, unsigned address);

/* About once a second. */
void shadow_files_tick(struct shadow_files *self, usec_t now);

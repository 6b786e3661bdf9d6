/* The settings that sources have read from hardware units, kept through reloads and restarts. */
#pragma once

#include "daemon/job_queue.h"
#include "store/store.h"
#include "store/unit_record.h"

struct kept_settings {
    /* Set by the owner; the rest starts as zero. It must outlast the job queue. */
    struct store *store;
    struct job_queue *disk;

    size_t count;
    struct kept_unit {
        struct unit_entry entry;
        bool in_use; /* in this run; the others are not stored again */
    } *units;
    bool unsaved, saving, failing;
    usec_t save_at;
};

/* Blocks, so it is for the start. What cannot be read is read from the units again. */
void kept_settings_load(struct kept_settings *kept);
/* Stores what has not been stored yet. */
void kept_settings_clear(struct kept_settings *kept);

/* The calls of plugin.h. */
bool kept_settings_recall(struct kept_settings *kept, uint64_t wiring,
                          struct mtl838d_hardware_settings *settings);
void kept_settings_keep(struct kept_settings *kept, uint64_t wiring,
                        const struct mtl838d_hardware_settings *settings);

/* About once a second. */
void kept_settings_tick(struct kept_settings *kept, usec_t now);

#include "daemon/sources/kept_settings.h"

#include "base/file.h"
#include "base/macros.h"
#include "daemon/log/log.h"

#include <errno.h>
#include <string.h>

/* A master that keeps writing to a unit must not wear our flash. */
#define SAVE_INTERVAL (60 * USEC_PER_S)

struct save {
    struct job job;
    struct kept_settings *kept;
    int result;
    size_t size;
    uint8_t bytes[];
};

void kept_settings_load(struct kept_settings *kept) {
    AUTO_FREE char *bytes = NULL;
    size_t size;
    int r = file_read(kept->store->fd, UNIT_RECORD_NAME, unit_record_size(UNIT_RECORD_ENTRIES_MAX),
                      &bytes, &size);
    if (r == 0)
        r = unit_record_check((const uint8_t *)bytes, size);
    if (r < 0 && r != -ENOENT)
        log_event(EVENT_SOURCE_WARNING, NO_SUBJECT,
                  "cannot use %s/%s: %s; the settings are read from the units again",
                  kept->store->path, UNIT_RECORD_NAME,
                  r == -EBADMSG           ? "it is damaged"
                  : r == -EPROTONOSUPPORT ? "it is of a later release"
                                          : file_strerror(r));
    if (r <= 0 || !(kept->units = calloc((size_t)r, sizeof *kept->units)))
        return;
    for (; kept->count < (size_t)r; kept->count++)
        kept->units[kept->count].entry = unit_record_get((const uint8_t *)bytes, kept->count);
}

static struct kept_unit *find(const struct kept_settings *kept, uint64_t wiring) {
    for (size_t i = 0; i < kept->count; i++)
        if (kept->units[i].entry.wiring == wiring)
            return &kept->units[i];
    return NULL;
}

bool kept_settings_recall(struct kept_settings *kept, uint64_t wiring,
                          struct mtl838d_hardware_settings *settings) {
    struct kept_unit *unit = find(kept, wiring);
    if (!unit)
        return false;
    unit->in_use = true;
    *settings = unit->entry.settings;
    return true;
}

void kept_settings_keep(struct kept_settings *kept, uint64_t wiring,
                        const struct mtl838d_hardware_settings *settings) {
    struct kept_unit *unit = find(kept, wiring);
    if (!unit) {
        if (kept->count == UNIT_RECORD_ENTRIES_MAX ||
            !(unit = reallocarray(kept->units, kept->count + 1, sizeof *unit)))
            return;
        kept->units = unit;
        unit += kept->count++;
        kept->save_at = 0;
    }
    *unit = (struct kept_unit){{wiring, *settings}, true};
    kept->unsaved = true;
}

static void write_file(struct job *job) {
    struct save *save = (struct save *)job;
    save->result = store_save_file(save->kept->store, UNIT_RECORD_NAME, save->bytes, save->size);
}

static void on_written(struct job *job) {
    AUTO_FREE struct save *save = (struct save *)job;
    struct kept_settings *kept = save->kept;
    if (save->result < 0 && !kept->failing)
        log_event(EVENT_SOURCE_WARNING, NO_SUBJECT,
                  "cannot store %s/%s: %s; after a restart the units' settings are read again",
                  kept->store->path, UNIT_RECORD_NAME, strerror(-save->result));
    kept->failing = save->result < 0;
    kept->unsaved |= kept->failing;
    kept->saving = false;
}

static void save_all(struct kept_settings *kept) {
    struct save *save = malloc(sizeof *save + unit_record_size(kept->count));
    if (!save)
        return;
    size_t count = 0;
    *save = (struct save){.job = {.run = write_file, .done = on_written}, .kept = kept};
    for (size_t i = 0; i < kept->count; i++)
        if (kept->units[i].in_use)
            unit_record_put(save->bytes, count++, &kept->units[i].entry);
    unit_record_finish(save->bytes, count);
    save->size = unit_record_size(count);
    kept->unsaved = false;
    kept->saving = true;
    job_queue_submit(kept->disk, &save->job);
}

void kept_settings_tick(struct kept_settings *kept, usec_t now) {
    if (!kept->unsaved || kept->saving || now < kept->save_at)
        return;
    kept->save_at = now + SAVE_INTERVAL;
    save_all(kept);
}

void kept_settings_clear(struct kept_settings *kept) {
    if (kept->unsaved)
        save_all(kept);
    free_pointer(&kept->units);
    kept->count = 0;
}

/*
 * Findings are saved a second after they begin, then at intervals that double, and when the daemon
 * stops. So a week costs the flash little, and a power cut loses at most the last interval.
 *
 * Invariant: a file that this daemon has neither read nor written is never replaced. It first gets
 * a second name.
 */
#include "daemon/shadow/files.h"

#include "base/bytes.h"
#include "base/file.h"
#include "base/fingerprint.h"
#include "daemon/served_receiver/file_keys.h"
#include "daemon/shadow/record.h"

#include <errno.h>
#include <string.h>

#define SAVE_INTERVAL_MIN USEC_PER_S
#define SAVE_INTERVAL_MAX (15 * 60 * USEC_PER_S)

struct file_job {
    struct job job;
    struct shadow_files *owner;
    struct store *store;
    unsigned address, epoch, generation;
    char name[STORE_NAME_SIZE];
    struct shadow *shadow; /* the job's own; NULL for no findings */
    uint64_t settings;
    bool was_removed;
    const char *keep_aside;
    int result;
};

static uint64_t add_number(uint64_t fingerprint, uint64_t number) {
    uint8_t bytes[8];
    be64_put(bytes, number);
    return fingerprint_add(fingerprint, (const char *)bytes, sizeof bytes);
}

static uint64_t add_text(uint64_t fingerprint, const char *text) {
    return fingerprint_add(fingerprint, text, strlen(text) + 1);
}

/*
 * Of what the file says about the receiver's replies. A master's writes are left out, since the
 * unit gets them too. So are keys at 0, so that a release may add one.
 */
static uint64_t settings_fingerprint(const struct served_receiver *served) {
    const struct receiver_settings *settings = &served->settings;
    uint64_t sum = FINGERPRINT_EMPTY;
    for (unsigned address = HOLDING_SETTINGS; address < HOLDING_COUNT; address++)
        sum = add_number(sum, settings->database.holding[address]);
    for (enum file_key key = 0; key < KEY_COUNT; key++) {
        if (key == KEY_LABEL || key == KEY_DESCRIPTION || key == KEY_ALLOW_FORCE)
            continue;
        for (unsigned input = 0; input < (file_key_kind(key).of_input ? INPUT_COUNT : 1); input++) {
            uint32_t value = file_key_own_value(&settings->options, key, input);
            if (value)
                sum = add_number(sum, (uint64_t)(key * INPUT_COUNT + input) << 32 | value);
        }
    }
    for (unsigned position = 0; position < database_layout(&settings->database).count; position++) {
        const struct binding *binding = &settings->bindings[position];
        const struct source *source =
            source_set_find(served->transmitters.sources, binding->source);
        sum = add_text(add_text(sum, binding->source), source ? source->settings.plugin : "");
        sum = add_number(sum, binding->number);
    }
    return sum;
}

static void save_soon(struct shadow_file *file) {
    file->unsaved = true;
    file->save_at = 0;
    file->save_interval = SAVE_INTERVAL_MIN;
}

/* NULL without memory. */
static struct file_job *new_job(struct shadow_files *self, unsigned address, struct job job) {
    const struct shadow_file *file = &self->files[address];
    struct file_job *result = malloc(sizeof *result);
    if (!result)
        return NULL;
    *result = (struct file_job){job,
                                self,
                                self->context->store,
                                address,
                                file->epoch,
                                file->generation,
                                .settings = file->settings,
                                .keep_aside = file->keep_aside};
    snprintf(result->name, sizeof result->name, "receiver-%03u.shadow", address);
    return result;
}

static void job_free(struct file_job **job) {
    free((*job)->shadow);
    free(*job);
}

static int save(struct file_job *job) {
    int r = store_follow_path(job->store);
    if (r < 0)
        return r;
    if (job->generation != job->store->generation)
        job->keep_aside = "found";
    job->generation = job->store->generation;
    if (job->keep_aside && (r = store_keep_file_aside(job->store, job->name, job->keep_aside)) < 0)
        return r;
    job->keep_aside = NULL;
    AUTO_FREE uint8_t *bytes = malloc(SHADOW_RECORD_SIZE_MAX);
    if (!bytes)
        return -ENOMEM;
    size_t size = job->shadow ? shadow_record_encode(job->shadow, job->settings, bytes) : 0;
    return store_save_file(job->store, job->name, bytes, size);
}

static void run_save(struct job *job) {
    ((struct file_job *)job)->result = save((struct file_job *)job);
}

static void on_saved(struct job *done) {
    AUTO(job_free) struct file_job *job = (struct file_job *)done;
    struct shadow_file *file = &job->owner->files[job->address];
    if (job->result < 0 && !file->failing)
        log_event(EVENT_FINDINGS_NOT_STORED, (struct subject){.receiver = job->address},
                  "receiver %u: cannot store the findings of 'shadow' in %s: %s; until it can, a "
                  "restart loses the latest",
                  job->address, job->store->path, strerror(-job->result));
    if (job->epoch != file->epoch)
        return;
    file->saving = false;
    file->failing = job->result < 0;
    file->unsaved |= file->failing;
    file->keep_aside = job->keep_aside;
    file->generation = job->generation;
}

static void start_save(struct shadow_files *self, unsigned address) {
    struct shadow_file *file = &self->files[address];
    const struct shadow *shadow = self->receivers[address]->shadow;
    uint64_t requests = shadow ? shadow_request_count(shadow) : 0;
    if (file->loading || (!file->unsaved && requests == file->requests))
        return;
    struct file_job *job = new_job(self, address, (struct job){.run = run_save, .done = on_saved});
    if (!job || (shadow && !(job->shadow = malloc(sizeof *shadow)))) {
        free(job);
        return;
    }
    if (shadow)
        *job->shadow = *shadow;
    file->saving = true;
    file->unsaved = false;
    file->requests = requests;
    file->save_at = clock_now() + file->save_interval;
    file->save_interval = MIN(2 * file->save_interval, SAVE_INTERVAL_MAX);
    job_queue_submit(self->context->disk, &job->job);
}

static void run_load(struct job *base) {
    struct file_job *job = (struct file_job *)base;
    AUTO_FREE char *bytes = NULL;
    size_t size;
    job->generation = job->store->generation;
    job->result = store_load_file(job->store, job->name, &bytes, &size);
    if (job->result < 0)
        return;
    job->shadow = calloc(1, sizeof *job->shadow);
    job->result = job->shadow ? shadow_record_decode((const uint8_t *)bytes, size, job->shadow,
                                                     &job->settings)
                              : -ENOMEM;
}

static void start_again(struct file_job *job, const char *suffix, const char *why) {
    struct shadow_file *file = &job->owner->files[job->address];
    log_event(EVENT_FINDINGS_NOT_STORED, (struct subject){.receiver = job->address},
              "receiver %u: 'shadow' starts again, without the findings in %s/%s: %s; that file is "
              "kept under a name with .%s added",
              job->address, job->store->path, job->name, why, suffix);
    file->keep_aside = suffix;
    save_soon(file);
}

static void note_edit(struct shadow_file *file, struct shadow *shadow) {
    shadow->edited_at = time(NULL);
    shadow->compared_before_edit = shadow_compared_count(shadow);
    save_soon(file);
}

static void on_loaded(struct job *done) {
    AUTO(job_free) struct file_job *job = (struct file_job *)done;
    struct shadow_file *file = &job->owner->files[job->address];
    if (job->epoch != file->epoch)
        return;
    file->loading = false;
    file->generation = job->generation;
    if (job->result == -ENOENT)
        return;
    if (job->result == -EBADMSG) {
        start_again(job, "damaged", "they are corrupt");
    } else if (job->result == -EPROTONOSUPPORT) {
        start_again(job, "later", "a later release wrote them");
    } else if (job->result < 0) {
        start_again(job, "unread", file_strerror(job->result));
    } else if (job->was_removed && job->settings != file->settings) {
        start_again(job, "removed", "they are of a receiver that was removed");
    } else if (!file->unsaved) { /* or else they were cleared meanwhile */
        struct served_receiver *served = job->owner->receivers[job->address];
        free(served->shadow);
        served->shadow = TAKE(job->shadow);
        file->requests = shadow_request_count(served->shadow);
        if (job->settings != file->settings)
            note_edit(file, served->shadow);
    }
}

void shadow_files_review(struct shadow_files *self, unsigned address, bool was_removed) {
    struct shadow_file *file = &self->files[address];
    const struct served_receiver *served = self->receivers[address];
    uint64_t settings = settings_fingerprint(served);
    if (settings != file->settings && served->shadow && !file->loading)
        note_edit(file, served->shadow);
    file->settings = settings;
    if (file->open)
        return;
    file->open = true;
    file->save_interval = SAVE_INTERVAL_MIN;
    struct file_job *job = new_job(self, address, (struct job){.run = run_load, .done = on_loaded});
    if (!job) {
        file->keep_aside = "unread";
        return;
    }
    job->was_removed = was_removed;
    file->loading = true;
    job_queue_submit(self->context->disk, &job->job);
}

void shadow_files_close(struct shadow_files *self, unsigned address) {
    struct shadow_file *file = &self->files[address];
    if (!file->open)
        return;
    start_save(self, address);
    *file = (struct shadow_file){.epoch = file->epoch + 1};
}

void shadow_files_clear(struct shadow_files *self, unsigned address) {
    struct shadow_file *file = &self->files[address];
    free_pointer(&self->receivers[address]->shadow);
    save_soon(file);
    if (!file->saving)
        start_save(self, address);
}

void shadow_files_tick(struct shadow_files *self, usec_t now) {
    for (unsigned address = 1; address <= ADDRESS_MAX; address++) {
        const struct shadow_file *file = &self->files[address];
        if (file->open && !file->saving && now >= file->save_at)
            start_save(self, address);
    }
}

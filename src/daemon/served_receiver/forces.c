/*
 * Invariants: a force ends when its time has run on the monotonic clock, or when the wall clock
 * shows its end, whichever is first. The file gives it less time than it has left, by a margin,
 * and is written again when that margin is used up. A start writes it at once, and ends the force
 * if it cannot. So every start costs a force its margin, whatever the wall clock says.
 *
 * A change takes effect at once and is stored afterwards, since a release must never wait.
 */
#include "daemon/served_receiver/forces.h"

#include "base/duration.h"
#include "base/text.h"
#include "receiver/quality.h"

#include <errno.h>
#include <math.h>
#include <string.h>

#define MARGIN_SHARE 100 /* of the force's whole time */
#define MARGIN_MAX_S 600
#define SAVES_MAX 64
#define TEXT_SIZE 192
/* It marks a copy in the file too. A real user's name ends with a uid. */
#define COPIER "the primary (by 'follow')"

struct force_save {
    struct job job;
    LIST_ENTRY(force_save) link;
    struct forces *forces; /* NULL once that is gone */
    struct force_waiter *waiter;
    struct store *store;
    unsigned address;
    struct force_record record;
    int result;
};

usec_t force_time_left(const struct active_force *force) {
    usec_t now = clock_now(), wall = clock_wall();
    usec_t end = (force->entry.since + force->entry.seconds) * USEC_PER_S;
    return MIN(force->deadline - MIN(force->deadline, now), end - MIN(end, wall));
}

static struct subject name_input(const struct forces *forces, const struct force_entry *entry,
                                 char name[TEXT_SIZE]) {
    struct subject subject = change_log_subject(forces->change_log);
    subject.input = entry->index + 1;
    subject.label = entry->label;
    snprintf(name, TEXT_SIZE, "receiver %u input %u", subject.receiver, subject.input);
    if (entry->label[0])
        text_append(name, TEXT_SIZE, " (%s)", entry->label);
    return subject;
}

static void measurement_text(const struct scaling *scaling, double measurement,
                             char text[TEXT_SIZE]) {
    const char *unit = scaling_unit(scaling);
    snprintf(text, TEXT_SIZE, "%.6g%s%s", scaling_engineering(scaling, measurement),
             unit[0] ? " " : "", unit);
}

static bool is_measuring(const struct receiver *model, unsigned index) {
    struct quality quality = receiver_input_quality(model, index);
    return quality.state == INPUT_READING || quality.on_backup;
}

static void real_text(const struct receiver *model, unsigned index, char text[TEXT_SIZE]) {
    const struct input *real = receiver_real_input(model, index);
    if (is_measuring(model, index))
        measurement_text(&real->scaling, real->measurement, text);
    else
        snprintf(text, TEXT_SIZE, "nothing");
    if (receiver_input_quality(model, index).on_backup)
        text_append(text, TEXT_SIZE, ", by its backup");
}

static void begin_force(struct forces *forces, struct active_force *force) {
    const struct force_entry *entry = &force->entry;
    const struct scaling *scaling = &forces->model->inputs[entry->index].scaling;
    char name[TEXT_SIZE], value[TEXT_SIZE] = "an open circuit", real[TEXT_SIZE];
    char time[DURATION_TEXT_SIZE];
    struct subject subject = name_input(forces, entry, name);
    if (entry->force.kind != FORCE_OPEN)
        measurement_text(scaling, entry->force.measurement, value);
    real_text(forces->model, entry->index, real);
    duration_text(force->resumed ? entry->seconds_left : entry->seconds, time);
    log_event(EVENT_FORCED, subject, "%s: %sforced to %s for %s by %s: %s%s%s", name,
              force->resumed ? "still " : "", value, time, entry->user,
              entry->reason[0] ? entry->reason : "no reason given",
              force->resumed ? "" : "; it measures ", force->resumed ? "" : real);

    if (!force->suspended_at)
        receiver_force(forces->model, entry->index, entry->force, &force->input, clock_now());
    forces->count += !forces->active[entry->index];
    free(forces->active[entry->index]);
    forces->active[entry->index] = force;
    forces->unsaved |= !force->owner;
    forces->changes++;
}

static void log_end(const struct forces *forces, const struct force_entry *entry, const char *why) {
    char name[TEXT_SIZE], real[TEXT_SIZE];
    struct subject subject = name_input(forces, entry, name);
    real_text(forces->model, entry->index, real);
    log_event(EVENT_FORCE_ENDED, subject, "%s: no longer forced: %s; it measures %s", name, why,
              real);
}

static void end_force(struct forces *forces, unsigned index, const char *why) {
    AUTO_FREE struct active_force *force = TAKE(forces->active[index]);
    forces->unsaved |= !force->owner;
    forces->count--;
    forces->changes++;
    receiver_release(forces->model, index, clock_now());
    log_end(forces, &force->entry, why);
}

static void run_save(struct job *job) {
    struct force_save *save = (struct force_save *)job;
    save->result = store_save_forces(save->store, save->address, &save->record);
}

static void note_result(struct forces *forces, int result) {
    struct subject subject = change_log_subject(forces->change_log);
    if (result < 0 && !forces->failing)
        log_event(EVENT_FORCES_NOT_STORED, subject,
                  "receiver %u: cannot store its forces in %s: %s; until it can, a restart may "
                  "lose a force, or bring back one that has ended",
                  subject.receiver, forces->context->store->path, strerror(-result));
    forces->failing = result < 0;
    for (unsigned index = 0; index < INPUT_COUNT; index++) {
        struct active_force *force = forces->active[index];
        if (force && force->resumed && result < 0)
            end_force(forces, index, "its time left cannot be stored");
        else if (force)
            force->resumed = false;
    }
    change_log_update(forces->change_log);
}

static void on_saved(struct job *job) {
    AUTO_FREE struct force_save *save = (struct force_save *)job;
    if (save->forces) {
        LIST_REMOVE(save, link);
        save->forces->save_count--;
        note_result(save->forces, save->result);
    }
    if (save->waiter) {
        save->waiter->save = NULL;
        save->waiter->done(save->waiter->userdata, save->result == 0);
    }
}

static void start_save(struct forces *forces) {
    struct force_save *save = calloc(1, sizeof *save);
    if (!save) {
        note_result(forces, -ENOMEM);
        return;
    }
    save->job = (struct job){.run = run_save, .done = on_saved};
    save->forces = forces;
    save->store = forces->context->store;
    save->address = forces->change_log->settings->address;
    for (unsigned index = 0; index < INPUT_COUNT; index++) {
        struct active_force *force = forces->active[index];
        if (!force || force->owner)
            continue;
        uint32_t left = (uint32_t)(force_time_left(force) / USEC_PER_S);
        uint32_t margin = MIN(force->entry.seconds / MARGIN_SHARE + 1, MARGIN_MAX_S);
        force->entry.seconds_left = left - MIN(left, margin);
        save->record.entries[save->record.count++] = force->entry;
    }
    forces->unsaved = false;
    forces->save_count++;
    LIST_INSERT_HEAD(&forces->saves, save, link);
    job_queue_submit(forces->context->disk, &save->job);
}

static void finish_changes(struct forces *forces) {
    if (forces->unsaved)
        start_save(forces);
    change_log_update(forces->change_log);
}

/* Why the file does not let that input have that force, or NULL. */
static const char *misfit_in_file(const struct receiver *model, const struct force_entry *entry) {
    const struct input_options *options = &model->options->inputs[entry->index];
    if (!model->options->allow_force)
        return "the receiver's configuration does not have 'allow_force = true;'";
    if (options->spare)
        return "the input is spare";
    return strcmp(entry->label, options->label) != 0 ? "the input's tag has changed" : NULL;
}

/* The same for all its settings. */
static const char *misfit(const struct receiver *model, const struct force_entry *entry) {
    if (model->options->allow_force && entry->index >= model->layout.input_count)
        return "the receiver has no such input";
    if (entry->type != receiver_real_input(model, entry->index)->scaling.type)
        return "the input's type has changed";
    return misfit_in_file(model, entry);
}

static const char *conflict(const struct forces *forces, unsigned index, const void *owner) {
    const struct active_force *present = forces->active[index];
    if (present && present->owner != owner)
        return present->owner ? "a loop check has it; 'mtl838ctl release' ends that"
                              : "it is forced already; 'mtl838ctl release' ends that";
    return forces->save_count >= SAVES_MAX ? "too many forces are waiting for the disk" : NULL;
}

const char *forces_set(struct forces *forces, const struct force_entry *wanted, const void *owner) {
    const struct input *input = &forces->model->inputs[wanted->index];
    const struct active_force *present = forces->active[wanted->index];
    struct force_entry entry = *wanted;
    entry.type = input->scaling.type;
    entry.since = (clock_wall() + USEC_PER_S - 1) / USEC_PER_S;
    const char *refusal = misfit(forces->model, &entry);
    if (refusal || (refusal = conflict(forces, entry.index, owner)))
        return refusal;
    if (entry.force.kind == FORCE_HOLD && strcmp(entry.user, COPIER) != 0) {
        if (present && !present->suspended_at ? present->entry.force.kind == FORCE_OPEN
                                              : !is_measuring(forces->model, entry.index))
            return "it has no live value to hold; give a value";
        entry.force.measurement = input->measurement;
    }
    struct active_force *force = malloc(sizeof *force);
    if (!force)
        return "there is no memory left";
    *force = (struct active_force){
        .entry = entry, .deadline = clock_now() + entry.seconds * USEC_PER_S, .owner = owner};
    begin_force(forces, force);
    finish_changes(forces);
    return NULL;
}

void forces_copy(struct forces *forces, unsigned index, struct force force, uint32_t seconds) {
    struct force_entry entry = {index, force, .seconds = seconds, .user = COPIER,
                                .reason = "the primary has the name and the reason"};
    memcpy(entry.label, forces->model->options->inputs[index].label, sizeof entry.label);
    forces_set(forces, &entry, NULL);
}

bool force_is_copy(const struct active_force *force) {
    return strcmp(force->entry.user, COPIER) == 0;
}

void forces_release(struct forces *forces, unsigned index, const char *why) {
    if (forces->active[index])
        end_force(forces, index, why);
    finish_changes(forces);
}

void forces_release_all(struct forces *forces, const void *owner, const char *why) {
    if (forces->count == 0)
        return;
    for (unsigned index = 0; index < INPUT_COUNT; index++)
        if (forces->active[index] && (!owner || forces->active[index]->owner == owner))
            end_force(forces, index, why);
    finish_changes(forces);
}

static void suspend(struct forces *forces, struct active_force *force, const char *why) {
    char name[TEXT_SIZE];
    struct subject subject = name_input(forces, &force->entry, name);
    force->suspended_at = why ? clock_now() : 0;
    forces->changes++;
    if (why) {
        receiver_release(forces->model, force->entry.index, clock_now());
        log_event(EVENT_FORCE_SUSPENDED, subject,
                  "%s: its force is suspended: %s; it applies again if a master puts that back",
                  name, why);
    } else {
        receiver_force(forces->model, force->entry.index, force->entry.force, &force->input,
                       clock_now());
        log_event(EVENT_FORCED, subject, "%s: forced again, since its settings are back", name);
    }
}

void forces_review(struct forces *forces, bool by_file) {
    for (unsigned index = 0; index < INPUT_COUNT; index++) {
        struct active_force *force = forces->active[index];
        const char *why = force ? misfit(forces->model, &force->entry) : NULL;
        if (why && ((by_file && !force->suspended_at) || force->owner ||
                    misfit_in_file(forces->model, &force->entry)))
            end_force(forces, index, why);
        else if (force && !why != !force->suspended_at)
            suspend(forces, force, why);
    }
    if (forces->unsaved)
        start_save(forces);
}

void forces_resume(struct forces *forces, const struct force_record *record, int result,
                   bool edited) {
    struct subject subject = change_log_subject(forces->change_log);
    if (result < 0 && result != -ENOENT)
        log_event(EVENT_FORCES_NOT_STORED, subject,
                  "receiver %u: no input is forced, because its stored forces cannot be read: %s",
                  subject.receiver,
                  result == -EBADMSG           ? "the file is corrupt"
                  : result == -EPROTONOSUPPORT ? "a later release wrote them"
                                               : strerror(-result));
    forces->unsaved = record->count > 0 || result == -EBADMSG;
    for (unsigned i = 0; i < record->count; i++) {
        const struct force_entry *entry = &record->entries[i];
        struct active_force resumed = {.entry = *entry,
                                       .deadline = clock_now() + entry->seconds_left * USEC_PER_S,
                                       .resumed = true};
        resumed.entry.seconds_left = (uint32_t)(force_time_left(&resumed) / USEC_PER_S);
        if (forces->active[entry->index])
            continue;
        const char *unfit = misfit(forces->model, entry);
        const char *why = resumed.entry.seconds_left == 0 ? "it has expired"
                          : edited                        ? unfit
                                                          : misfit_in_file(forces->model, entry);
        resumed.suspended_at = unfit ? clock_now() : 0;
        struct active_force *force = why ? NULL : malloc(sizeof *force);
        if (force)
            begin_force(forces, memcpy(force, &resumed, sizeof resumed));
        else
            log_end(forces, entry, why ? why : "there is no memory left");
        if (force && unfit)
            suspend(forces, force, unfit);
    }
    finish_changes(forces);
}

void forces_save_soon(struct forces *forces) {
    forces->unsaved = true;
    finish_changes(forces);
}

void forces_tick(struct forces *forces, usec_t written_at) {
    if (forces->count == 0 && !forces->failing)
        return;
    bool due = forces->failing;
    for (unsigned index = 0; index < INPUT_COUNT; index++) {
        const struct active_force *force = forces->active[index];
        usec_t left = force ? force_time_left(force) : USEC_NEVER;
        if (left == 0)
            end_force(forces, index,
                      clock_now() + USEC_PER_S >= force->deadline
                          ? "it has expired"
                          : "the clock has been set past its end");
        else if (force && force->suspended_at &&
                 clock_now() >= MAX(force->suspended_at, written_at) + DOWNLOAD_PAUSE_MAX)
            end_force(forces, index, misfit(forces->model, &force->entry));
        else if (force && !force->owner)
            due |= left <= force->entry.seconds_left * USEC_PER_S;
    }
    forces->unsaved |= due && forces->save_count == 0;
    finish_changes(forces);
}

void forces_wait(struct forces *forces, struct force_waiter *waiter) {
    if (forces->save_count == 0) {
        waiter->done(waiter->userdata, !forces->failing);
        return;
    }
    if (LIST_FIRST(&forces->saves)->waiter && forces->save_count < SAVES_MAX)
        start_save(forces);
    struct force_save *latest = LIST_FIRST(&forces->saves);
    if (latest->waiter) {
        waiter->done(waiter->userdata, false);
        return;
    }
    latest->waiter = waiter;
    waiter->save = latest;
}

void force_waiter_cancel(struct force_waiter *waiter) {
    if (waiter->save)
        waiter->save->waiter = NULL;
    waiter->save = NULL;
}

void forces_clear(struct forces *forces) {
    struct force_save *save;
    LIST_FOREACH (save, &forces->saves, link)
        save->forces = NULL;
    for (unsigned index = 0; index < INPUT_COUNT; index++)
        free_pointer(&forces->active[index]);
}

static void note_reader(struct force_reader *readers, const char *port, usec_t now) {
    size_t place = 0;
    while (place + 1 < FORCE_READERS_MAX && strcmp(readers[place].port, port) != 0)
        place++;
    memmove(readers + 1, readers, place * sizeof *readers);
    memcpy(readers[0].port, port, strlen(port) + 1);
    readers[0].read_at = now;
}

void forces_note_read(struct forces *forces, const struct frame *request, const char *port,
                      usec_t now) {
    uint32_t read = forces->model->forced & request_inputs_read(forces->model, request);
    for (unsigned index = 0; read; index++, read <<= 1)
        if (read & alarm_bit(0))
            note_reader(forces->active[index]->readers, port, now);
}

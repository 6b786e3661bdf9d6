#include "daemon/served_receiver/served_receiver.h"

#include "receiver/edit.h"
#include "store/identity.h"
#include "store/upgrade.h"

#include <errno.h>
#include <string.h>

static void note_values(struct served_receiver *served, unsigned position) {
    unread_extremes_update(&served->unread_extremes, &served->model, position);
    input_statistics_update(served->statistics, &served->model, position);
}

static void on_heard(void *userdata, unsigned position, const char *reason) {
    struct served_receiver *served = userdata;
    note_values(served, position);
    change_log_transmitter(&served->change_log, position, reason);
    change_log_update(&served->change_log);
}

static void follow_layout(struct served_receiver *served, bool by_file) {
    transmitters_follow_layout(&served->transmitters, by_file);
    change_log_update(&served->change_log);
}

/* Without memory the inputs serve unfiltered, which hides nothing. */
static void make_room_for_filters(struct served_receiver *served,
                                  const struct receiver_settings *settings) {
    for (unsigned index = 0; index < INPUT_COUNT && !served->model.filters; index++)
        if (settings->options.inputs[index].filters)
            served->model.filters = calloc(INPUT_COUNT, sizeof *served->model.filters);
}

static void reset_statistics(struct served_receiver *served, unsigned index) {
    input_statistics_reset(&served->statistics[index]);
    if (served->model.filters)
        filter_forget_counts(&served->model.filters[index]);
}

static void configure_model(struct served_receiver *served, const struct database *database,
                            bool by_file) {
    struct scaling before[INPUT_COUNT];
    for (unsigned index = 0; index < INPUT_COUNT; index++)
        before[index] = served->model.inputs[index].scaling;
    receiver_set_time(&served->model, clock_now());
    make_room_for_filters(served, &served->settings);
    receiver_configure(&served->model, database, &served->settings.options);
    for (unsigned index = 0; index < INPUT_COUNT; index++) {
        const struct scaling *after = &served->model.inputs[index].scaling;
        if (after->type != before[index].type || after->unit != before[index].unit ||
            after->current_range != before[index].current_range)
            reset_statistics(served, index);
    }
    forces_review(&served->forces, by_file);
    unread_extremes_forget(&served->unread_extremes);
}

static void take_settings(struct served_receiver *served, const struct receiver_settings *settings,
                          const struct database *database) {
    struct receiver *receiver = &served->model;
    receiver_set_time(receiver, clock_now()); /* while it has its former options */
    for (unsigned position = 0; position < TRANSMITTER_COUNT; position++) {
        const struct binding *before = &served->settings.bindings[position],
                             *after = &settings->bindings[position];
        if (before->number != after->number || strcmp(before->source, after->source) != 0)
            transmitters_drop(&served->transmitters, position);
    }
    for (unsigned index = 0; index < INPUT_COUNT; index++) {
        const struct input_options *before = &served->settings.options.inputs[index],
                                   *after = &settings->options.inputs[index];
        bool renamed = strcmp(before->label, after->label) != 0;
        if (renamed)
            reset_statistics(served, index);
        /* Its source has restarted too, so its last sample may be of another sensor, or of none. */
        int position = layout_position(&receiver->layout, index);
        if (position >= 0 && !served->transmitters.subscriptions[position].entry &&
            (renamed || before->spare != after->spare ||
             receiver->inputs[index].scaling.type != database_input_type(database, index)))
            transmitters_drop(&served->transmitters, (unsigned)position);
    }
    /* As bytes, which can only err towards converting once more. */
    const void *options_before = &served->settings.options, *options_after = &settings->options;
    bool unchanged = receiver->options && database_equal(&receiver->database, database) &&
                     memcmp(options_before, options_after, sizeof settings->options) == 0;
    memmove(&served->settings, settings, sizeof *settings);
    served->times_configured++;
    if (!unchanged)
        configure_model(served, database, true);
    follow_layout(served, true);
}

static bool is_standby(const struct served_receiver *served) {
    return *served->write_queue.context.is_standby;
}

/*
 * A standby that differs from its primary stays silent. Once it is promoted its gate is closed
 * instead, so that a master can still put it right. Returns whether there is something to store.
 */
static bool review_primary(struct served_receiver *served) {
    uint64_t state = primary_review(&served->primary, is_standby(served), &served->model);
    struct database database = served->model.database;
    database.gate &= (uint8_t)~GATE_BEHIND_PRIMARY;
    database.gate |= !is_standby(served) && served->primary ? GATE_BEHIND_PRIMARY : 0;
    bool news = state != served->stored_difference || database.gate != served->model.database.gate;
    served->stored_difference = state;
    if (database.gate != served->model.database.gate) {
        configure_model(served, &database, false);
        change_log_update(&served->change_log);
    }
    return news;
}

bool served_receiver_has_only_copy(const struct served_receiver *served) {
    const struct database *own = &served->model.database;
    return own->origin.first_settings == 0 && database_has_writes(own, &served->settings.database);
}

void served_receiver_review_primary(struct served_receiver *served) {
    if (review_primary(served))
        write_queue_save_soon(&served->write_queue);
}

void served_receiver_accept_difference(struct served_receiver *served) {
    if (!served->primary || !is_standby(served))
        return;
    struct primary_settings *known = &served->primary->settings;
    known->accepted = primary_settings_difference(known, &served->model, NULL);
    served_receiver_review_primary(served);
}

bool served_receiver_is_behind(const struct served_receiver *served,
                               char why[SETTINGS_DIFFERENCE_SIZE]) {
    if (!is_standby(served))
        return false;
    if (!served->primary && why)
        snprintf(why, SETTINGS_DIFFERENCE_SIZE, "there is no memory left");
    return !served->primary ||
           primary_settings_differ(&served->primary->settings, &served->model, why);
}

static void adopt(void *userdata, const struct database *database) {
    struct served_receiver *served = userdata;
    if (served->model.database.gate & ~database->gate & GATE_BEHIND_PRIMARY) /* it is confirmed */
        free_pointer(&served->primary);
    configure_model(served, database, false);
    /* A master that has just added a transmitter goes on talking, so we cannot fall silent. */
    follow_layout(served, false);
    served->write_queue.unsaved |= review_primary(served);
}

/* `record` is what the receiver had. Returns whether the file has changed it. */
static bool configure(struct served_receiver *served, const struct receiver_settings *settings,
                      const struct record *record, json_t *lost) {
    struct database database = record->live;
    database_set_checksum_mask(&database, settings->database.checksum_mask);
    struct receiver_identity identity = identity_of(settings);
    database.gate &= (uint8_t)~GATE_BEHIND_PRIMARY; /* an edit alone does not vouch for the rest */
    bool changed = database_take_edit(&database, &record->applied, &settings->database,
                                      identity_other_inputs(&record->identity, settings));
    database.gate |= record->live.gate & GATE_BEHIND_PRIMARY;
    if (changed)
        change_log_settings_applied(&served->change_log, record, settings, &database, lost);
    take_settings(served, settings, &database);
    return changed || !database_equal(&database, &record->live) ||
           !identity_equal(&identity, &record->identity);
}

static bool follows_living_primary(const struct served_receiver *served) {
    return served->primary && served->primary->settings.whole;
}

static void on_copied(UNUSED void *userdata, UNUSED const struct frame *request,
                      UNUSED const struct frame *reply, UNUSED struct outcome outcome) {
}

void served_receiver_copy_primary(struct served_receiver *served) {
    if (!follows_living_primary(served) || served->copying)
        return;
    struct database copy = served->model.database;
    primary_settings_copy(&served->primary->settings, &copy);
    struct database_write write = {
        .kind = WRITE_COPY, .actor.text = "the primary (by 'follow')", .done = on_copied};
    if (!database_equal(&copy, &served->model.database))
        write_queue_submit(&served->write_queue, &write, &served->copying);
}

static struct record record_of(const struct served_receiver *served) {
    return (struct record){served->model.database, served->settings.database,
                           .identity = identity_of(&served->settings)};
}

/* With no primary to ask, we take it that it has had the same edit. */
static bool change_settings(struct served_receiver *served,
                            const struct receiver_settings *settings, json_t *lost) {
    struct record record = record_of(served);
    uint32_t checksum = served->model.checksum;
    struct primary *primary = served->primary;
    bool overruled = follows_living_primary(served);
    if (primary)
        primary_note_reload(primary, &served->settings.options, &settings->options, clock_now());
    bool changed = configure(served, settings, &record, overruled ? NULL : lost);
    if (!overruled && primary && !database_same_settings(&served->model.database, &record.live))
        primary_settings_note_edit(&primary->settings, &served->model, &record.live, checksum);
    if (review_primary(served) || changed)
        write_queue_save_soon(&served->write_queue);
    return !database_same_settings(&record.applied, &settings->database);
}

bool served_receiver_reconfigure(struct served_receiver *served,
                                 const struct receiver_settings *settings, json_t *lost) {
    struct record record = record_of(served);
    struct receiver_settings copy;
    return change_settings(served, upgrade_settings(settings, &record, &copy), lost);
}

void served_receiver_finish_upgrade(struct served_receiver *served) {
    struct receiver_settings copy;
    if (served->settings.former_inputs)
        change_settings(served, upgrade_finished(&served->settings, &copy), NULL);
}

static void on_applied(void *userdata) {
    served_receiver_finish_upgrade(userdata);
}

static void start_from(struct served_receiver *served, const struct receiver_settings *settings,
                       const struct stored *stored, json_t *lost) {
    struct subject subject = change_log_subject(&served->change_log);
    bool found = stored->kind == STORED_RECORD;
    struct receiver_settings copy;
    settings = found ? upgrade_settings(settings, &stored->record, &copy) : settings;
    if (settings->former_inputs)
        log_event(
            EVENT_CONFIG_WARNING, subject,
            "receiver %u: its I/O list is read differently since the upgrade, so it keeps its "
            "settings; 'mtl838ctl status' names the differences",
            settings->address);
    if (found && stored->removed && !identity_is_unchanged(&stored->record, settings)) {
        change_log_settings_applied(&served->change_log, &stored->record, settings,
                                    &settings->database, lost);
        found = false;
    }
    struct record record = found ? stored->record
                                 : (struct record){settings->database, settings->database,
                                                   .identity = identity_of(settings)};
    /* One that takes a removed receiver's address has lost nothing that a standby should keep. */
    served->standby.database_is_new = !found && !stored->removed;
    if (served->standby.database_is_new)
        database_set_origin(&record.live, clock_wall() ^ clock_now() << 20);
    if (stored->kind == STORED_NOTHING)
        log_event(
            EVENT_SETTINGS_APPLIED, subject,
            "receiver %u: it has no stored database, so it starts from the configuration file",
            settings->address);
    if (stored->kind == STORED_DAMAGE) {
        char name[STORE_NAME_SIZE];
        store_file_name(settings->address, name);
        log_event(EVENT_STORE_DAMAGED, subject,
                  "receiver %u: its stored database %s/%s is corrupt; it is kept under a name with "
                  ".damaged added",
                  settings->address, served->write_queue.context.store->path, name);
        served->write_queue.keep_aside = "damaged";
        record.live.gate = GATE_CORRUPT;
    }
    database_set_checksum_mask(&record.live, settings->database.checksum_mask);
    database_test_checksum(&record.live);
    bool repaired = !found || stored->removed || record.live.gate != stored->record.live.gate ||
                    database_checksum_reference(&record.live) !=
                        database_checksum_reference(&stored->record.live);
    repaired |= configure(served, settings, &record, lost);
    free(served->primary);
    served->primary = primary_recall(&record, &served->model);
    if (review_primary(served) || repaired || record.difference_size > 0)
        write_queue_save_soon(&served->write_queue);
    if (!stored->removed)
        forces_resume(&served->forces, &stored->forces, stored->forces_result,
                      !database_same_settings(&record.applied, &settings->database));
    else if (stored->forces_result != -ENOENT)
        forces_save_soon(&served->forces);
}

/*
 * A folder that is mounted late holds what masters wrote before this start, and one that is
 * unmounted leaves an old or an empty one. So the database that masters have written to is the one.
 */
static void on_moved(void *userdata, const struct stored *found) {
    struct served_receiver *served = userdata;
    struct write_queue *queue = &served->write_queue;
    struct subject subject = change_log_subject(&served->change_log);
    struct record ours = {.live = served->model.database, .applied = served->settings.database};
    bool adopted = found->kind != STORED_NOTHING && !queue->written_at &&
                   !database_has_writes(&ours.live, &ours.applied);
    bool rival = !adopted && found->kind == STORED_RECORD &&
                 database_has_writes(&found->record.live, &found->record.applied) &&
                 !database_same_settings(&found->record.live, &ours.live);
    log_event(EVENT_STORE_MOVED, subject, "receiver %u: %s is now another folder, %s",
              subject.receiver, queue->context.store->path,
              adopted ? "so it takes the database that is stored there"
              : rival ? "and masters wrote to both databases; the one there is kept under a name "
                        "with .found added"
                      : "so it stores its database there");
    if (adopted) {
        start_from(served, &served->settings, found, NULL);
    } else if (rival) {
        queue->keep_aside = "found";
        ours.live.gate |= GATE_TWO_DATABASES;
        adopt(served, &ours.live);
    } else if (found->kind == STORED_DAMAGE) {
        queue->keep_aside = "damaged";
    }
    forces_save_soon(&served->forces);
}

struct served_receiver *served_receiver_new(const struct receiver_settings *settings) {
    struct served_receiver *served = calloc(1, sizeof *served);
    if (served)
        make_room_for_filters(served, settings);
    return served;
}

void served_receiver_init(struct served_receiver *served, const struct write_context *context,
                          const struct source_set *sources,
                          const struct receiver_settings *settings, const struct stored *stored,
                          json_t *lost) {
    served->settings = *settings;
    served->standby.started_at = clock_now();
    for (unsigned index = 0; index < INPUT_COUNT; index++)
        input_statistics_reset(&served->statistics[index]);
    served->change_log = (struct change_log){.settings = &served->settings,
                                             .receiver = &served->model,
                                             .subscriptions = served->transmitters.subscriptions};
    served->write_queue = (struct write_queue){.settings = &served->settings,
                                               .model = &served->model,
                                               .change_log = &served->change_log,
                                               .primary = &served->primary,
                                               .adopt = adopt,
                                               .moved = on_moved,
                                               .applied = on_applied,
                                               .userdata = served};
    write_queue_init(&served->write_queue, context);
    served->transmitters = (struct transmitters){.settings = &served->settings,
                                                 .model = &served->model,
                                                 .sources = sources,
                                                 .heard = on_heard,
                                                 .userdata = served};
    transmitters_init(&served->transmitters);
    served->forces = (struct forces){.model = &served->model,
                                     .change_log = &served->change_log,
                                     .context = &served->write_queue.context};
    start_from(served, settings, stored, lost);
}

void served_receiver_free(struct served_receiver *served) {
    if (!served)
        return;
    write_queue_clear(&served->write_queue);
    change_log_tick(&served->change_log, USEC_NEVER);
    forces_clear(&served->forces);
    transmitters_clear(&served->transmitters);
    unread_extremes_forget(&served->unread_extremes);
    free(served->model.filters);
    free(served->primary);
    free(served->shadow);
    free(served);
}

void served_receiver_catch_up(struct served_receiver *served) {
    usec_t now = clock_now();
    for (unsigned position = 0; position < TRANSMITTER_COUNT; position++)
        subscription_check_age(&served->transmitters.subscriptions[position], now);
    if (!receiver_advance(&served->model, clock_now()))
        return;
    for (unsigned position = 0; position < served->model.layout.count; position++)
        note_values(served, position);
    change_log_update(&served->change_log);
}

void served_receiver_tick(struct served_receiver *served, usec_t now) {
    struct write_queue *queue = &served->write_queue;
    const struct database *database = &served->model.database;
    bool agrees = database_checksum_reference(database) == served->model.checksum;
    if (!agrees && !(database->gate & GATE_CHECKSUM) && queue->length == 0 &&
        now >= queue->written_at + DOWNLOAD_PAUSE_MAX) {
        struct database closed = *database;
        closed.gate |= GATE_CHECKSUM;
        adopt(served, &closed);
        write_queue_save_soon(queue);
    }
    for (unsigned position = served->model.layout.count; position < TRANSMITTER_COUNT; position++)
        if (served->transmitters.subscriptions[position].entry &&
            now >= queue->written_at + DOWNLOAD_PAUSE_MAX)
            transmitters_drop(&served->transmitters, position);
    served_receiver_catch_up(served);
    served_receiver_copy_primary(served); /* in case the disk failed it */
    if (served->settings.former_inputs && queue->length == 0) {
        struct record record = record_of(served);
        if (upgrade_former_inputs(&served->settings, &record) != served->settings.former_inputs)
            served_receiver_reconfigure(served, &served->settings, NULL);
    }
    served_receiver_review_primary(served);
    write_queue_tick(queue, now);
    forces_tick(&served->forces, queue->written_at);
    change_log_tick(&served->change_log, now);
}

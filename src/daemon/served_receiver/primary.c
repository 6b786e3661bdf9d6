#include "daemon/served_receiver/primary.h"

#include "base/macros.h"

#include <string.h>

void primary_note_away(struct primary *primary, bool is_stopped) {
    primary->state.is_stopped = is_stopped;
    primary->state.is_away = true;
    primary->settings.whole = false;
    primary->taken = 0;
}

uint64_t primary_review(struct primary **primary, bool is_standby, const struct receiver *own) {
    if (is_standby && !*primary)
        *primary = calloc(1, sizeof **primary);
    if (!*primary)
        return 0;
    struct primary_settings *known = &(*primary)->settings;
    uint32_t difference = primary_settings_difference(known, own, NULL);
    if (difference != known->accepted)
        known->accepted = 0;
    if (is_standby || difference != known->accepted)
        return (uint64_t)known->accepted << 32 | difference;
    free_pointer(primary);
    return 0;
}

void primary_note_reload(struct primary *primary, const struct receiver_options *before,
                         const struct receiver_options *after, usec_t now) {
    struct primary_settings *known = &primary->settings;
    /* With no primary to ask, we take it that it has had the same edit. */
    if (!primary_state_is_fresh(&primary->state, now))
        file_keys_take_edit(&known->keys, before, after);
    /* Until the tags have been compared, so that no save in between lacks the difference. */
    for (unsigned index = 0; known->whole && known->keys_known && index < INPUT_COUNT; index++)
        if (strcmp(before->inputs[index].label, after->inputs[index].label) != 0)
            known->moved_tags |= alarm_bit(index);
}

void primary_store(const struct primary *primary, const struct receiver *own,
                   struct record *record) {
    struct writer writer = {record->difference, sizeof record->difference, 0};
    if (primary && primary_settings_difference(&primary->settings, own, NULL))
        primary_settings_write(&primary->settings, &writer);
    record->difference_size = writer.length;
}

struct primary *primary_recall(const struct record *record, const struct receiver *own) {
    struct primary *primary = record->difference_size > 0 ? calloc(1, sizeof *primary) : NULL;
    if (!primary)
        return NULL;
    primary_settings_read(&primary->settings, own->options,
                          &(struct reader){record->difference, record->difference_size, false});
    if (!database_same_settings(&own->database, &record->live))
        primary_settings_note_edit(&primary->settings, own, &record->live,
                                   database_checksum(&record->live));
    return primary;
}

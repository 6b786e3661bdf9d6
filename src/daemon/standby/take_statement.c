#include "daemon/standby/take_statement.h"

#include <math.h>

/* A restart takes a little off a force's time. */
#define FORCE_TIME_TOLERANCE_S 3

static const char closed_gate[] = "has other settings and a closed CONFIRM gate, so ours are kept";

static bool is_lost_copy(const struct served_receiver *served, const struct database *stated) {
    const struct database *own = &served->model.database;
    return stated->origin.id != 0 && stated->origin.id != own->origin.id &&
           !database_same_settings(stated, own) && served_receiver_has_only_copy(served);
}

static bool same_force(struct force a, struct force b) {
    return a.kind == b.kind && (a.kind == FORCE_OPEN || a.measurement == b.measurement);
}

static void take_force(struct served_receiver *served, const struct statement *statement,
                       unsigned input) {
    const struct stated_force *stated = &statement->forces[input];
    const struct active_force *own = served->forces.active[input];
    bool same_type = database_input_type(&statement->database, input) ==
                     database_input_type(&served->model.database, input);
    struct primary_state *state = &served->primary->state;
    /* After the roles were swapped, the primary's is a copy of ours, and now leads. */
    bool ours_alone = own && !force_is_copy(own) &&
                      !(stated->is_copy && same_force(own->entry.force, stated->force));
    if (statement->suspended & alarm_bit(input) || ours_alone)
        return;
    if (stated->seconds == 0) {
        /* A primary that has lost its database may have lost its forces with it. */
        if (own && (state->loss != LOSS_UNTOUCHED || state->forced_since_loss & alarm_bit(input)))
            forces_release(&served->forces, input, "the primary no longer has it");
        return;
    }
    state->forced_since_loss |= alarm_bit(input);
    bool current =
        own && force_is_copy(own) && same_force(own->entry.force, stated->force) &&
        fabs((double)force_time_left(own) / USEC_PER_S - stated->seconds) <= FORCE_TIME_TOLERANCE_S;
    if (same_type && !current)
        forces_copy(&served->forces, input, stated->force, stated->seconds);
}

static void take_forces(struct served_receiver *served, const struct statement *statement) {
    served->primary->state.other_forces = 0;
    for (unsigned input = 0; input < INPUT_COUNT; input++) {
        bool released = statement->forces[input].seconds == 0;
        take_force(served, statement, input);
        const struct active_force *own = served->forces.active[input];
        if (own && !own->suspended_at && !(statement->suspended & alarm_bit(input)) &&
            (released || !same_force(own->entry.force, statement->forces[input].force)))
            served->primary->state.other_forces |= alarm_bit(input);
    }
}

const char *take_statement(struct served_receiver *served, const struct statement *statement) {
    struct primary *primary = served->primary;
    const struct database *stated = &statement->database, *own = &served->model.database;
    if (!primary->state.loss)
        primary->state.forced_since_loss = 0;
    primary->state.loss = !is_lost_copy(served, stated)   ? LOSS_NONE
                          : database_is_untouched(stated) ? LOSS_UNTOUCHED
                                                          : LOSS_OVERWRITTEN;
    /* It is in the middle of a download, or nobody has vouched for what it has. */
    bool unfinished = stated->gate && !own->gate && !database_same_settings(stated, own);
    primary->settings.keys = statement->keys;
    primary->settings.keys_known = true;
    if (primary->state.loss == LOSS_UNTOUCHED)
        primary_settings_discount(&primary->settings, &served->model, stated);
    else
        primary_settings_note_database(&primary->settings, stated);
    if (!primary->state.loss && !unfinished)
        primary_settings_vouch(&primary->settings);
    take_forces(served, statement);
    return unfinished && !primary->state.loss ? closed_gate : NULL;
}

const char *take_registers(struct served_receiver *served) {
    struct primary *primary = served->primary;
    primary->state.loss = LOSS_NONE;
    primary->settings.keys_known = false;
    primary->settings.origin_id = 0;
    /* Its database may have been damaged, and then ours is the only good copy. */
    if (primary->settings.gate && !served->model.database.gate &&
        primary_settings_difference(&primary->settings, &served->model, NULL))
        return closed_gate;
    if (!primary_settings_vouch(&primary->settings))
        return "has settings that an MTL838B cannot have";
    return NULL;
}

/* Those of `inputs` to which the primary gives a tag that we have somewhere else. */
static uint32_t find_moved_tags(const struct file_keys *keys, uint32_t inputs,
                                struct served_receiver *const *receivers) {
    uint32_t moved = 0;
    for (unsigned address = 1; address <= ADDRESS_MAX && inputs; address++)
        for (unsigned ours = 0; receivers[address] && ours < INPUT_COUNT; ours++) {
            uint32_t tag =
                file_key_own_value(&receivers[address]->settings.options, KEY_LABEL, ours);
            for (unsigned input = 0; input < INPUT_COUNT && tag; input++)
                if (inputs & alarm_bit(input) && file_key_value(keys, KEY_LABEL, input) == tag)
                    moved |= alarm_bit(input);
        }
    return moved;
}

void compare_and_copy(struct served_receiver *served, struct served_receiver *const *receivers) {
    struct primary *primary = served->primary;
    if (!primary)
        return;
    struct primary_settings *settings = &primary->settings;
    for (enum file_key key = 0; key < KEY_COUNT; key++)
        primary->other_keys[key] =
            settings->keys_known ? file_key_differences(&settings->keys, key, &served->model) : 0;
    settings->moved_tags =
        find_moved_tags(&settings->keys, primary->other_keys[KEY_LABEL], receivers);
    served_receiver_copy_primary(served);
    served_receiver_review_primary(served);
}

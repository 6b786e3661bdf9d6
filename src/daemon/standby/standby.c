#include "daemon/standby/standby.h"

#include "daemon/standby/take_statement.h"

#include <string.h>

void standby_clear(struct standby *standby) {
    follower_free(standby->follower);
    *standby = (struct standby){0};
}

static void forget_standby(struct standby_state *state) {
    *state = (struct standby_state){.started_at = state->started_at,
                                    .database_is_new = state->database_is_new};
}

static void ask_primary(void *userdata) {
    const struct standby *standby = userdata;
    if (standby->follower)
        follower_hurry(standby->follower);
}

void standby_configure(struct standby *standby, struct port_context *context,
                       const struct standby_settings *settings) {
    if (standby->settings.is_standby != settings->is_standby ||
        strcmp(standby->settings.follow, settings->follow) != 0) {
        standby_clear(standby);
        standby->settings = *settings;
        for (unsigned address = 1; address <= ADDRESS_MAX; address++) {
            struct served_receiver *served = context->receivers[address];
            if (served)
                forget_standby(&served->standby);
            if (served && served->primary) {
                primary_note_away(served->primary, false);
                served->primary->state = (struct primary_state){0};
            }
        }
    }
    context->is_standby = settings->is_standby;
    context->ask_primary = settings->is_standby ? ask_primary : NULL;
    context->ask_primary_userdata = standby;
    if (!settings->follow[0] || standby->follower)
        return;
    int r = follower_new(context->loop, &standby->settings, context->receivers, &standby->follower);
    if (r < 0)
        log_event(EVENT_CANNOT_RUN, NO_SUBJECT, "follow: %s; a reload tries again", strerror(-r));
}

void standby_review(struct standby *standby, const struct port_context *context,
                    bool has_paired_port) {
    for (unsigned address = 1; address <= ADDRESS_MAX; address++) {
        struct served_receiver *served = context->receivers[address];
        if (served)
            compare_and_copy(served, context->receivers);
        if (served && !has_paired_port) /* its standby may be gone for good */
            forget_standby(&served->standby);
    }
    ask_primary(standby);
}

bool standby_is_ready(const struct served_receiver *served, char why[SETTINGS_DIFFERENCE_SIZE]) {
    if (served->model.ready && served_receiver_is_behind(served, why))
        return false;
    if (served->model.ready && !served->model.database.gate)
        return true;
    snprintf(why, SETTINGS_DIFFERENCE_SIZE, "%s",
             served->model.ready ? "its CONFIRM gate is closed"
                                 : "it is waiting for its transmitters");
    return false;
}

void standby_tick(struct standby *standby, const struct port_context *context) {
    for (unsigned address = 1; address <= ADDRESS_MAX && context->is_standby; address++) {
        const struct served_receiver *served = context->receivers[address];
        if (!served || !served->model.ready) /* a start is no news */
            continue;
        char why[SETTINGS_DIFFERENCE_SIZE];
        bool ready = standby_is_ready(served, why);
        if (standby->logged[address] == (ready ? READINESS_READY : READINESS_NOT_READY))
            continue;
        standby->logged[address] = ready ? READINESS_READY : READINESS_NOT_READY;
        struct subject subject = {.receiver = address};
        if (ready)
            log_event(EVENT_STANDBY_READY, subject, "receiver %u: the standby is ready", address);
        else
            log_event(EVENT_STANDBY_NOT_READY, subject,
                      "receiver %u: the standby is not ready, and gives no values: %s", address,
                      why);
    }
}

usec_t pair_followed_at(const struct port_context *context) {
    usec_t latest = 0;
    for (unsigned address = 1; address <= ADDRESS_MAX; address++)
        if (context->receivers[address])
            latest = MAX(latest, context->receivers[address]->standby.asked_at);
    return latest;
}

const char *pair_force_warning(const struct served_receiver *served, unsigned input,
                               struct port *const *ports, size_t port_count) {
    const struct standby_state *standby = &served->standby;
    if (*served->write_queue.context.is_standby)
        return served->primary && served->primary->state.forced & alarm_bit(input)
                   ? "the primary has this input forced, and its force overrules this box's "
                     "release; give the command there too"
                   : "this box is the standby; the primary does not get this change";
    bool paired = standby->asked_at;
    for (size_t i = 0; i < port_count; i++)
        paired |= port_is_paired(&ports[i]->settings);
    if (!paired)
        return NULL;
    if (!standby_state_is_fresh(standby, clock_now()))
        return "no standby is following this box now; give the same command on the standby";
    return standby->takes_forces
               ? NULL
               : "the standby lacks 'allow_force', so it has no force if it takes over";
}

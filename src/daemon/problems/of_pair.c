#include "base/text.h"
#include "config/warnings.h"
#include "daemon/ports/pair_status.h"
#include "daemon/problems/detectors.h"
#include "daemon/standby/standby.h"

#include <string.h>

#define KEY_DIFFERENCES_MAX 64
#define RECEIVER_LIST_SIZE 1280
/* A restart or an upgrade of the standby takes less. */
#define STANDBY_SILENCE_MAX (10 * USEC_PER_S)

static problem_id add_for_input(struct problem_table *table, enum problem_kind kind,
                                const struct served_receiver *served, unsigned input,
                                unsigned variant, const char *what, const char *more) {
    struct problem_subject subject = {.receiver = served->settings.address,
                                      .input = input + 1,
                                      .label = served->settings.options.inputs[input].label,
                                      .variant = variant};
    char name[LOG_INPUT_NAME_SIZE];
    log_input_name((struct subject){.label = subject.label,
                                    .receiver = subject.receiver,
                                    .input = subject.input},
                   name);
    return problem_add(table, kind, 0, subject, "%s: %s%s", name, what, more);
}

/* Returns one that keeps the standby from answering, if there is any. */
static problem_id find_other_keys(struct problem_table *table, const struct served_receiver *served,
                                  unsigned *count) {
    const struct receiver_settings *settings = &served->settings;
    problem_id blocking = 0;
    for (enum file_key key = 0; key < KEY_COUNT; key++) {
        struct file_key_kind kind = file_key_kind(key);
        uint32_t inputs = served->primary->other_keys[key];
        for (unsigned input = 0; inputs; input++, inputs <<= 1) {
            unsigned intended =
                settings->intended | (kind.of_input ? settings->entries[input].intended : 0);
            bool blocks =
                kind.changes_meaning ||
                (key == KEY_LABEL && served->primary->settings.moved_tags & alarm_bit(input));
            const char *more = blocks ? " differs from the primary's"
                                      : " differs from the primary's; if that is meant, set "
                                        "intended to \"differs-from-primary\"";
            if (!(inputs & alarm_bit(0)) || (!blocks && intended & DOUBT_BIT(DOUBT_OWN_KEYS)) ||
                (*count)++ >= KEY_DIFFERENCES_MAX)
                continue;
            problem_id id =
                kind.of_input
                    ? add_for_input(table, PROBLEM_KEY_DIFFERS, served, input, key, kind.name, more)
                    : problem_add(
                          table, PROBLEM_KEY_DIFFERS, 0,
                          (struct problem_subject){.receiver = settings->address, .variant = key},
                          "receiver %u: %s%s", settings->address, kind.name, more);
            blocking = blocks ? id : blocking;
        }
    }
    return blocking;
}

static void find_other_forces(struct problem_table *table, const struct served_receiver *served) {
    const struct primary_state *primary = &served->primary->state;
    uint32_t own = served->model.forced;
    for (unsigned input = 0; input < INPUT_COUNT && own | primary->forced; input++) {
        if (own & (~primary->forced | primary->other_forces) & alarm_bit(input))
            add_for_input(table, PROBLEM_FORCE_DIFFERS, served, input, 0,
                          "only the standby has this force", "");
        else if (primary->forced & ~own & alarm_bit(input))
            add_for_input(
                table, PROBLEM_FORCE_DIFFERS, served, input, 1, "only the primary has it forced",
                served->settings.options.allow_force ? ""
                                                     : ", since the standby lacks 'allow_force'");
    }
}

static void find_as_standby(struct problem_table *table, const struct served_receiver *served,
                            unsigned *key_count) {
    unsigned address = served->settings.address;
    struct problem_subject subject = {.receiver = address};
    const struct primary *primary = served->primary;
    problem_id cause = primary ? find_other_keys(table, served, key_count) : 0;
    if (primary && primary->state.loss)
        cause = problem_add(
            table, PROBLEM_LOST_DATABASE, 0, subject,
            "receiver %u: the primary has lost its database, and this standby keeps its copy",
            address);
    else if (primary && primary_settings_is_accepted(&primary->settings, &served->model))
        problem_add(table, PROBLEM_DIFFERENCE_CONFIRMED, 0, subject,
                    "receiver %u: it differs from the primary, and answers only because a user "
                    "confirmed it",
                    address);
    if (primary && primary_state_is_fresh(&primary->state, clock_now()))
        find_other_forces(table, served);
    char why[SETTINGS_DIFFERENCE_SIZE];
    if (!served->model.ready)
        cause = problem_find(table, PROBLEM_TRANSMITTER_AWAITED, address);
    else if (!served_receiver_is_behind(served, NULL))
        cause = problem_find(table, PROBLEM_GATE_CLOSED, address);
    if (!standby_is_ready(served, why))
        problem_add(table, PROBLEM_STANDBY_NOT_READY, cause, subject,
                    "receiver %u: the standby is not ready: %s", address, why);
}

static void find_as_primary(struct problem_table *table, const struct served_receiver *served,
                            bool promoted) {
    unsigned address = served->settings.address;
    struct problem_subject subject = {.receiver = address, .variant = 1};
    char why[SETTINGS_DIFFERENCE_SIZE];
    if (promoted && primary_settings_differ(&served->primary->settings, &served->model, why))
        problem_explain(table, problem_find(table, PROBLEM_GATE_CLOSED, address), why);
    if (standby_keeps_lost_database(&served->standby, &served->model))
        problem_add(table, PROBLEM_LOST_DATABASE, 0, subject,
                    "receiver %u: this box has lost its database, and the standby has a copy",
                    address);
    else if (served->standby.differs && standby_state_is_fresh(&served->standby, clock_now()))
        problem_add(table, PROBLEM_STANDBY_NOT_READY, 0, subject,
                    "receiver %u: the standby is not ready; 'mtl838ctl status' there says why",
                    address);
    else if (served->standby.has_less && standby_state_is_fresh(&served->standby, clock_now()))
        problem_add(table, PROBLEM_STANDBY_HAS_LESS, 0, subject,
                    "receiver %u: the standby would not do as well as this box", address);
}

/* The primary's port of that name, or else one with the same timing, or else its first. */
static const struct stated_port *counterpart(const struct stated_ports *ports,
                                             const struct stated_port *own) {
    const struct stated_port *found = NULL;
    for (const struct stated_port *port = ports->items; port < ports->items + ports->count;
         port++) {
        if (port->name == own->name)
            return port;
        if (!found || memcmp(port->timing, own->timing, sizeof own->timing) == 0)
            found = port;
    }
    return found;
}

static void find_other_timing(struct problem_table *table, const struct port *port,
                              const struct follower *follower) {
    const char *name = port->settings.name, *role = role_names[port->settings.role];
    struct problem_subject subject = {.port = name};
    struct stated_port own = stated_port_of(&port->settings);
    const struct stated_port *other = follower ? counterpart(&follower->ports, &own) : NULL;
    if (other && other->role == own.role)
        problem_add(table, PROBLEM_SAME_ROLE, 0, subject,
                    "port %s: both boxes have the role \"%s\", so their replies collide", name,
                    role);
    else if (port->pair.turn_is_taken)
        problem_add(table, PROBLEM_SAME_ROLE, 0, subject,
                    "port %s: another box answers in this one's turn; it has the role \"%s\" too, "
                    "or another takeover_ms or fifo_bytes",
                    name, role);
    for (unsigned i = 0; other && i < PORT_TIMING_KEYS; i++)
        if (other->timing[i] != own.timing[i])
            problem_add(
                table, PROBLEM_TIMING_DIFFERS, 0,
                (struct problem_subject){.port = name, .variant = i},
                "port %s: %s is %u here and %u on the primary, so their replies can collide", name,
                port_timing_keys[i], own.timing[i], other->timing[i]);
}

/* What this box knows of that makes the primary leave its turn. */
static problem_id cause_of_takeover(const struct problem_table *table, enum port_role role) {
    static const enum problem_kind kinds[] = {PROBLEM_LOST_DATABASE, PROBLEM_SAME_ROLE,
                                              PROBLEM_SOURCE_FAILED, PROBLEM_MODULE_FAILED,
                                              PROBLEM_TRANSMITTER_FAILED};
    problem_id cause = 0;
    for (size_t i = 0; i < (role == ROLE_PRIMARY ? ARRAY_LENGTH(kinds) : 1) && !cause; i++)
        cause = problem_find(table, kinds[i], 0);
    return cause;
}

static void find_in_turns(struct problem_table *table, const struct port *port) {
    const char *name = port->settings.name;
    struct problem_subject subject = {.port = name};
    bool is_standby = port->settings.role == ROLE_STANDBY;
    char list[RECEIVER_LIST_SIZE] = "";
    unsigned count = 0;
    for (unsigned address = 1; address <= ADDRESS_MAX; address++) {
        const struct served_receiver *served = port_receiver(port, address);
        if (served &&
            port->pair.answerers[address] == (is_standby ? ANSWERER_THIS_BOX : ANSWERER_OTHER_BOX))
            text_append(list, sizeof list, "%s%u", count++ ? ", " : "", served->settings.address);
    }
    if (count > 0)
        problem_add(table, PROBLEM_STANDBY_ANSWERING, cause_of_takeover(table, port->settings.role),
                    subject, "port %s: the standby (%s box) is answering for receiver%s %s", name,
                    is_standby ? "this" : "the other", count > 1 ? "s" : "", list);
    if (port_timeout_is_too_short(port))
        problem_add(table, PROBLEM_SHORT_TIMEOUT, 0, subject,
                    "port %s: the master's timeout is too short; the pair needs %u ms", name,
                    port_master_timeout_ms(&port->settings));
}

void find_problems_of_pair(struct problem_table *table, const struct port_context *context,
                           struct port *const *ports, size_t count,
                           const struct follower *follower) {
    unsigned key_count = 0;
    for (unsigned address = 1; address <= ADDRESS_MAX; address++) {
        const struct served_receiver *served = context->receivers[address];
        if (served && context->is_standby)
            find_as_standby(table, served, &key_count);
        if (served)
            find_as_primary(table, served, served->primary && !context->is_standby);
        else if (follower && follower->primary_has[address])
            problem_add(table, PROBLEM_RECEIVER_MISSING, 0,
                        (struct problem_subject){.receiver = address},
                        "receiver %u: only the primary has it", address);
    }
    if (key_count > KEY_DIFFERENCES_MAX)
        problem_add(table, PROBLEM_KEY_DIFFERS, 0, (struct problem_subject){0},
                    "%u more keys differ from the primary's", key_count - KEY_DIFFERENCES_MAX);
    for (size_t i = 0; i < count; i++)
        if (port_is_paired(&ports[i]->settings)) {
            find_other_timing(table, ports[i], follower);
            find_in_turns(table, ports[i]);
        }
    usec_t followed_at = pair_followed_at(context);
    if (followed_at && clock_now() > followed_at + STANDBY_SILENCE_MAX)
        problem_add(table, PROBLEM_STANDBY_STOPPED, 0, (struct problem_subject){0},
                    "the standby has stopped following this box");
    if (follower && follower->problem[0])
        problem_add(table, PROBLEM_FOLLOW_FAILED, 0, (struct problem_subject){0},
                    "the standby cannot follow the primary at %s: %s", follower->settings->follow,
                    follower->problem);
}

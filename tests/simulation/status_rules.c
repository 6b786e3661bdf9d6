/* Asks each box for its status every few seconds. It must name the cause that the plant has. */
#include "status_rules.h"

#include "base/json.h"
#include "plant/engineer.h"
#include "plant/filters.h"
#include "steps.h"
#include "trouble.h"

#include <string.h>

#define INTERVAL (3 * SECOND)
/* For a frozen heartbeat to run out, or a slow line to try each of its modules. */
#define FINDING_TIME (14 * SECOND)
/* A trouble lasts a little longer than its fault. */
#define MARGIN (1500 * MS)

static usec_t edited_at;

/* `number` is 0 for any, and so is a `kind` of NULL. */
static const json_t *find_cause(const json_t *causes, const char *kind, const char *source,
                                const char *key, unsigned number) {
    size_t index;
    json_t *cause;
    json_array_foreach (causes, index, cause)
        if ((!kind || strcmp(text_at(cause, "kind"), kind) == 0) &&
            strcmp(text_at(cause, "source"), source) == 0 &&
            (!number || integer_at(cause, key) == number))
            return cause;
    return NULL;
}

static void require(bool holds, unsigned side, const json_t *causes, const char *what,
                    unsigned number) {
    if (!holds)
        broken("wrong-cause", "%s %u; %s has %zu causes, first: %s", what, number, boxes[side].name,
               json_array_size(causes), text_at(json_array_get(causes, 0), "text"));
}

static bool is_out(unsigned side, unsigned subject) {
    return trouble_lasts(side, subject, now - FINDING_TIME, now + MARGIN);
}

static void check_modules(unsigned side, const json_t *causes) {
    bool whole = find_cause(causes, "source-failed", "field", NULL, 0) ||
                 find_cause(causes, "other-master", "field", NULL, 0);
    bool all_out = true,
         any_trouble = had_trouble(side, TROUBLE_OTHER_MASTER, now - 2 * FINDING_TIME);
    for (unsigned module = 0; module < design.modules; module++) {
        const struct field_device *device = &fields[side].devices[module];
        const json_t *own = find_cause(causes, NULL, "field", "module", MODULE_ADDRESS(module));
        bool troubled = had_trouble(side, module, now - FINDING_TIME);
        bool deaf = device->deaf_to_highway_until > now - FINDING_TIME;
        if (is_out(side, module) && deaf)
            require(whole || own || find_cause(causes, "transmitter-failed", "", NULL, 0), side,
                    causes, "status does not name the transmitter of unit", MODULE_ADDRESS(module));
        else if (is_out(side, module))
            require(whole || integer_at(own, "affected_inputs") >= SENSORS_PER_MODULE, side, causes,
                    "status does not name, with its inputs, module", MODULE_ADDRESS(module));
        /* Elsewhere a neighbour's silence can cost a module a read. */
        if (design.link == LINK_SERIAL && design.slaves == SLAVES_PLAIN && !troubled)
            require(!own && !whole, side, causes, "status blames the sound module",
                    MODULE_ADDRESS(module));
        bool gate = own && strcmp(text_at(own, "kind"), "unit-gate-closed") == 0;
        require(!gate || (design.units && troubled), side, causes,
                "status blames the gate of module", MODULE_ADDRESS(module));
        all_out &= is_out(side, module) && !gate && !deaf;
        any_trouble |= troubled;
    }
    require(whole || !all_out, side, causes,
            "status does not name the source of the modules, which are", design.modules);
    require(any_trouble || !find_cause(causes, NULL, "field", NULL, 0), side, causes,
            "status blames the source of the sound modules, which are", design.modules);
}

static void check_highways(unsigned side, const json_t *causes) {
    for (unsigned highway = 1; highway <= design.highways; highway++)
        if (is_out(side, MODULES_MAX + highway - 1))
            require(find_cause(causes, NULL, "highway", "line", highway) ||
                        find_cause(causes, "source-failed", "highway", NULL, 0),
                    side, causes, "status does not name highway", highway);
}

static bool names_input(const json_t *causes, const char *kind, unsigned index, unsigned slot) {
    bool named = false;
    size_t place;
    json_t *cause;
    json_array_foreach (causes, place, cause)
        named |= strcmp(text_at(cause, "kind"), kind) == 0 &&
                 integer_at(cause, "receiver") == index + 1 &&
                 integer_at(cause, "input") == INPUT_OF(slot) + 1;
    return named;
}

static void check_sensor(unsigned side, const json_t *causes, unsigned index, unsigned slot) {
    const struct expected_receiver *receiver = &expected.receivers[index];
    int sensor = receiver->inputs[slot].file.sensor, backup = backup_slot(receiver, slot);
    usec_t lag = INTERVAL + (design_has(FILTERS_GUARDS) ? MAX(OPEN_DELAY, SPIKE_TIME) : 0);
    bool on_backup = names_input(causes, "on-backup", index, slot);
    if (sensor_was_faulty_throughout(sensor, now - lag))
        require(on_backup || names_input(causes, "sensor-fault", index, slot), side, causes,
                "status does not name sensor", (unsigned)sensor);
    if (!design.filters || steps_disturbed_until + 2 * FINDING_TIME > now)
        return;
    bool frozen = names_input(causes, "frozen-sensor", index, slot);
    bool drift = names_input(causes, "sensor-drift", index, slot);
    bool upset = sensor_upset_time(sensor, now - 2 * FINDING_TIME) > 0;
    int other = backup < 0 ? sensor : receiver->inputs[backup].file.sensor;
    bool other_upset = sensor_upset_time(other, now - 2 * FINDING_TIME) > 0;
    require(upset || !(on_backup || frozen || (drift && !other_upset)), side, causes,
            "status blames the sound sensor", (unsigned)sensor);
    if (design_has(FILTERS_GUARDS) &&
        sensor_has_only_had(sensor, SENSOR_FROZEN, now - FROZEN_AFTER - INTERVAL))
        require(frozen, side, causes, "status does not name the frozen sensor", (unsigned)sensor);
    if (other < sensor && !other_upset && !receiver->inputs[backup].may_be_forced &&
        sensor_has_only_had(sensor, SENSOR_DRIFTED, now - lag))
        require(drift, side, causes, "status does not name the drift of sensor", (unsigned)sensor);
}

static void check_receiver(unsigned side, const json_t *causes, unsigned index) {
    const struct expected_receiver *receiver = &expected.receivers[index];
    bool field_is_sound = true;
    for (unsigned subject = 0; subject < TROUBLE_COUNT; subject++)
        field_is_sound &= !had_trouble(side, subject, now - 2 * FINDING_TIME);
    if (side == expected.primary && receiver->gate_must_be_closed)
        require(find_cause(causes, "gate-closed", "", "receiver", index + 1), side, causes,
                "status does not name the gate of receiver", index + 1);
    for (unsigned slot = 0; slot < SLOT_COUNT && field_is_sound; slot++)
        if (receiver->inputs[slot].file.sensor != NO_SENSOR)
            check_sensor(side, causes, index, slot);
}

static void on_received(struct socket *socket) {
    struct buffer *in = &socket->descriptor.in;
    if (!socket->hung_up && in->bytes[in->length - 1] != '\n')
        return;
    unsigned side = ((const struct box *)socket->userdata)->side;
    json_auto_t *reply = json_loadb((char *)in->bytes, in->length, 0, NULL);
    const json_t *causes = json_object_get(reply, "causes");
    usec_t since = now - FINDING_TIME;
    socket_close(socket);
    free_pointer(&in->bytes);
    edited_at = MAX(edited_at, engineer_edited_at());
    EACH_RECEIVER(receiver) {
        edited_at = receiver->downloading ? now : edited_at; /* its inputs come and go */
    }
    if (!reply || edited_at >= since || had_trouble(side, TROUBLE_DOWN, since) ||
        had_trouble(side, TROUBLE_STALL, since))
        return;
    check_modules(side, causes);
    check_highways(side, causes);
    for (unsigned index = 0; index < RECEIVER_COUNT; index++)
        check_receiver(side, causes, index);
    if (design.pair == PAIR_FOLLOW && side == STANDBY &&
        (is_out(expected.primary, TROUBLE_DOWN) || is_out(0, TROUBLE_FOLLOW)))
        require(find_cause(causes, "follow-failed", "", NULL, 0), side, causes,
                "status does not miss the box on side", expected.primary);
}

static void ask(UNUSED void *data) {
    static const char request[] = "{\"command\":\"status\"}\n";
    EACH_RECEIVER(receiver) {
        edited_at = receiver->removed || expected.spare_on_standby ? now : edited_at;
    }
    EACH_SIDE(side) {
        struct socket *socket = now < boxes[side].stalled_until
                                    ? NULL
                                    : socket_connect(ADDRESS(boxes[side].host, CONTROL_PORT),
                                                     on_received, &boxes[side]);
        if (socket)
            socket_send(socket, request, strlen(request));
    }
    run_at(now + INTERVAL, ask, "", 0);
}

void status_rules_begin(void) {
    run_at(now + INTERVAL, ask, "", 0);
}

#include "plant/engineer.h"

#include "base/json.h"
#include "machine/network.h"
#include "plant/standby.h"
#include "rules.h"
#include "steps.h"
#include "trouble.h"

#include <string.h>

#define TRY_AGAIN_AFTER (500 * MS)

static struct {
    unsigned side;
    bool other_box_next; /* it gets the same request */
    bool stored;         /* by each box so far */
    bool rewires, restarts_sources;
    json_t *request; /* NULL while idle */
    /* False to ask again. */
    bool (*answered)(json_t *reply);
    struct wakeup retry;
    struct socket *socket;
    unsigned receiver, slot;
    usec_t force_time, edited_at;
    bool start_has_edit;
} engineer;

static void hang_up(void) {
    if (engineer.socket)
        socket_close(TAKE(engineer.socket));
    wakeup_set(&engineer.retry, USEC_NEVER);
}

static bool is_reload(void) {
    return strcmp(text_at(engineer.request, "command"), "reload") == 0;
}

static void go_to(unsigned side) {
    engineer.side = side;
    wakeup_set(&engineer.retry, now);
    if (!is_reload())
        return;
    configuration_write(&boxes[side]);
    engineer.start_has_edit = false;
}

usec_t engineer_edited_at(void) {
    return is_reload() ? now : engineer.edited_at;
}

static void take_reply(json_t *reply) {
    engineer.edited_at = engineer_edited_at();
    steps_disturbed_until = MAX(steps_disturbed_until, now);
    if (is_reload() && (engineer.rewires || design.pair))
        steps_rewired_until = now;
    json_t *request = TAKE(engineer.request);
    bool other_box_next = engineer.other_box_next;
    hang_up();
    if (!reply || !engineer.answered(reply)) {
        engineer.request = request;
        wakeup_set(&engineer.retry, now + TRY_AGAIN_AFTER);
    } else if (other_box_next) {
        engineer.request = request;
        engineer.other_box_next = false;
        go_to(1 - engineer.side);
    } else {
        json_decref(request);
    }
}

static void on_received(struct socket *socket) {
    struct buffer *in = &socket->descriptor.in;
    if (!socket->hung_up && in->bytes[in->length - 1] != '\n')
        return;
    json_auto_t *reply = json_loadb((char *)in->bytes, in->length, 0, NULL);
    take_reply(reply);
}

static void send_request(UNUSED void *userdata) {
    engineer.socket =
        socket_connect(ADDRESS(boxes[engineer.side].host, CONTROL_PORT), on_received, NULL);
    if (!engineer.socket) {
        wakeup_set(&engineer.retry, now + TRY_AGAIN_AFTER);
        return;
    }
    AUTO_FREE char *line = json_dumps(engineer.request, JSON_COMPACT);
    size_t length = strlen(line);
    line[length] = '\n';
    socket_send(engineer.socket, line, length + 1);
}

static void ask(unsigned side, const char *command, unsigned receiver, json_t *more,
                bool (*answered)(json_t *reply)) {
    engineer.request = json_pack("{ss si}", "command", command, "address", receiver + 1);
    json_object_update_new(engineer.request, more);
    engineer.answered = answered;
    engineer.receiver = receiver;
    engineer.stored = true;
    go_to(side);
}

/* What `follow` does not carry has to be done on both boxes. */
static void ask_primary(const char *command, unsigned receiver, json_t *more,
                        bool (*answered)(json_t *reply)) {
    engineer.other_box_next = design.pair == PAIR_LINE;
    ask(expected.primary, command, receiver, more, answered);
}

void engineer_build(void) {
    engineer.retry.run = send_request;
}

bool engineer_is_busy(void) {
    return engineer.request;
}

static bool on_edited(json_t *reply) {
    if (json_object_get(reply, "error"))
        return false;
    tell(TELL_STORY, "the engineer's change is in force on %s", boxes[engineer.side].name);
    if (engineer.side != STANDBY)
        rules_note_edit_ended();
    else if (engineer.rewires)
        standby_note_rewired();
    /* A new source waits for the replies to its predecessor. */
    for (unsigned device = 0;
         engineer.side == STANDBY && engineer.restarts_sources && device < DEVICE_COUNT; device++)
        trouble_add(STANDBY, device, 500 * MS);
    if (!engineer.other_box_next)
        standby_note_engineer_done();
    return true;
}

/* An edit opens a closed gate, and so replaces all that lies behind it. */
static void let_gates_open(void) {
    for (unsigned index = 0; index < RECEIVER_COUNT; index++) {
        struct expected_receiver *receiver = &expected.receivers[index];
        bool edited = false;
        for (unsigned slot = 0; slot < SLOT_COUNT; slot++)
            edited |= receiver->inputs[slot].edit_pending;
        receiver->gate_must_be_closed &= !edited;
        for (unsigned slot = 0; slot < SLOT_COUNT && edited && receiver->gate_may_be_closed; slot++)
            expected_take_file(&receiver->inputs[slot], true);
    }
}

void engineer_edit(bool restarts_sources) {
    engineer.restarts_sources = restarts_sources;
    engineer.rewires = false;
    EACH_RECEIVER(receiver) {
        engineer.rewires |= receiver->may_be_silent_until == USEC_NEVER;
    }
    if (engineer.rewires)
        steps_rewired_until = USEC_NEVER / 2;
    let_gates_open();
    engineer.other_box_next = design.pair;
    bool primary_is_down = design.pair && !boxes[expected.primary].process;
    ask(primary_is_down ? STANDBY : expected.primary, "reload", 0, NULL, on_edited);
}

static void (*after_command)(void);

static bool on_done(json_t *reply) {
    if (json_object_get(reply, "error"))
        return false;
    after_command();
    return true;
}

void engineer_command(unsigned side, const char *command, unsigned receiver, void (*done)(void)) {
    after_command = done;
    ask(side, command, receiver, NULL, on_done);
}

void engineer_note_loaded(unsigned side) {
    engineer.start_has_edit |= side == engineer.side;
}

void engineer_note_serving(unsigned side) {
    json_auto_t *reply = json_object();
    if (side == engineer.side && engineer.start_has_edit && is_reload())
        take_reply(reply);
}

static bool on_applied(json_t *reply) {
    if (!on_edited(reply))
        return false;
    standby_note_applied(engineer.receiver);
    return true;
}

void engineer_apply(unsigned receiver) {
    for (unsigned slot = 0; slot < SLOT_COUNT; slot++)
        expected.receivers[receiver].inputs[slot].edit_pending = true;
    let_gates_open();
    engineer.rewires = engineer.restarts_sources = false;
    ask_primary("apply", receiver, NULL, on_applied);
}

static struct expected_input *input_in_hand(void) {
    return &expected.receivers[engineer.receiver].inputs[engineer.slot];
}

/* What is not stored may be undone by a restart, as the command says. */
static bool on_forced(json_t *reply) {
    struct expected_input *input = input_in_hand();
    engineer.stored &= is_at(reply, "stored");
    if (engineer.other_box_next)
        return true;
    input->force_must_end = now + engineer.force_time + 2 * SECOND;
    if (engineer.stored)
        input->may_be_free = false;
    return true;
}

void engineer_force(unsigned receiver, unsigned slot, usec_t duration) {
    engineer.slot = slot;
    engineer.force_time = duration;
    const struct expected_receiver *own = &expected.receivers[receiver];
    struct expected_input *input = &expected.receivers[receiver].inputs[slot];
    int sensor = input->file.sensor;
    input->may_be_forced = true;
    input->force_may_end = now + duration;
    input->force_must_end = USEC_NEVER;
    ask_primary("force", receiver,
                json_pack("{si ss sf sI so}", "input", INPUT_OF(slot) + 1, "kind", "value", "value",
                          settings_measurement(sensor, settings_forced_value(sensor)), "seconds",
                          (json_int_t)(duration / SECOND), "label",
                          json_sprintf(LABEL_FORMAT, own->generation + 1, sensor)),
                on_forced);
}

static bool on_released(json_t *reply) {
    if (is_at(reply, "stored") && !engineer.other_box_next)
        input_in_hand()->may_be_forced = false;
    return is_at(reply, "stored");
}

void engineer_release(unsigned receiver, unsigned slot) {
    engineer.slot = slot;
    expected.receivers[receiver].inputs[slot].may_be_free = true;
    ask_primary("release", receiver, json_pack("{si}", "input", INPUT_OF(slot) + 1), on_released);
}

/* A sensor that was intermittent counts as that for ten minutes. */
static bool is_remembered(const json_t *cause) {
    if (strcmp(text_at(cause, "kind"), "intermittent-sensor") != 0)
        return false;
    json_int_t input = integer_at(cause, "input") - 1;
    int sensor = expected.receivers[integer_at(cause, "receiver") - 1]
                     .inputs[input / 16 * 8 + input % 16]
                     .file.sensor;
    return sensor_upset_time(sensor, 0) > 0;
}

static bool on_status(json_t *reply) {
    const json_t *causes = json_object_get(reply, "causes"), *cause;
    size_t first = 0;
    while ((cause = json_array_get(causes, first)) && is_remembered(cause))
        first++;
    bool healthy = first == 0 ? strcmp(text_at(reply, "state"), "healthy") == 0
                              : !cause || strcmp(text_at(cause, "severity"), "notice") == 0;
    if (!healthy)
        broken("not-healthy", "long after the last fault, the status of %s says: %s",
               boxes[engineer.side].name, text_at(cause, "text"));
    if (design.pair && engineer.side == 0)
        ask(1, "status", 0, json_pack("{si}", "address", 0), on_status);
    return true;
}

void engineer_check_status(void) {
    ask(0, "status", 0, json_pack("{si}", "address", 0), on_status);
}

/* Joins a port to a slave on a serial line. */
#include "daemon/ports/serial_port.h"

#include "daemon/ports/overheard.h"
#include "daemon/ports/pair_status.h"
#include "modbus/addresses.h"
#include "serial/slave_line.h"

#include <errno.h>
#include <stddef.h>

struct serial_port {
    struct port port;
    struct exchange exchange;
    struct slave_line line;
    uint64_t ticket;
    struct frame write;      /* the last that was heard */
    size_t ack_bytes_wanted; /* 0 unless only bad bytes have followed it */
    bool echo_reported;
    enum line_fault fault_reported;
    bool silent_reported[256];
};

static bool send_reply(struct exchange *exchange, const struct frame *reply) {
    struct serial_port *serial = (struct serial_port *)exchange->port;
    serial->ack_bytes_wanted = 0;
    bool sent = slave_line_reply(&serial->line, serial->ticket, reply);
    if (sent && port_is_paired(&serial->port.settings))
        port_note_answer(&serial->port, reply, ANSWERER_THIS_BOX);
    return sent;
}

static void await_acknowledgement(struct serial_port *serial, const struct frame *frame) {
    static const struct frame acknowledgement = {.length = SHORT_PDU_LENGTH};
    const struct port *port = &serial->port;
    serial->ack_bytes_wanted = 0;
    if (!request_is_write(frame) || port->pair.answerers[frame->address] == ANSWERER_THIS_BOX)
        return;
    serial->write = *frame;
    serial->ack_bytes_wanted = frame_wire_length(&acknowledgement, port->settings.serial.ascii);
}

/* The master may have had these bytes whole. It cannot have taken fewer for an acknowledgement. */
static void note_bad_bytes(struct serial_port *serial, size_t length) {
    if (serial->ack_bytes_wanted > 0 && length >= serial->ack_bytes_wanted)
        port_doubt_write(&serial->port, &serial->write);
    serial->ack_bytes_wanted -= MIN(length, serial->ack_bytes_wanted);
}

static void prepare_for_turn(const struct port *port, uint8_t address) {
    const struct port_context *context = port->context;
    const struct served_receiver *served = port_receiver(port, address);
    if (context->ask_primary && served && served->primary &&
        standby_needs_statement(&served->primary->state, &served->model, clock_now()))
        context->ask_primary(context->ask_primary_userdata);
}

static void on_heard(void *userdata, const struct frame *frame) {
    struct port *port = userdata;
    if (port->settings.role == ROLE_STANDBY)
        prepare_for_turn(port, frame->address);
    await_acknowledgement(userdata, frame);
    line_diagnosis_good_frame(&port->diagnosis, port->ours[frame->address], clock_now());
    port_heard(port, frame);
}

static void on_garbage(void *userdata, const uint8_t *bytes, size_t length, bool again) {
    struct port *port = userdata;
    if (!again)
        line_diagnosis_bad_frame(&port->diagnosis, bytes, length, clock_now());
    note_bad_bytes(userdata, length);
    port_garbage(port, bytes, length, again);
}

/* In ASCII mode, what comes between frames is no bad frame. But it is no silence either. */
static void on_ascii_received(void *userdata, const uint8_t *bytes, size_t length) {
    struct serial_port *serial = userdata;
    bool between_frames = serial->line.slave.framer.ascii.length == 0;
    for (size_t i = 0; i < length; i++)
        between_frames &= ascii_character(bytes[i]) != ':';
    if (between_frames)
        line_diagnosis_stray_bytes(&serial->port.diagnosis, bytes, length, clock_now());
}

static void on_request(void *userdata, const struct frame *request, uint64_t ticket) {
    struct serial_port *serial = userdata;
    if (serial->port.settings.role == ROLE_LISTEN) {
        port_note_request(&serial->port, clock_now());
        return;
    }
    serial->ticket = ticket;
    serial->exchange.received_at = serial->line.slave.heard_at;
    port_serve(&serial->exchange, request);
}

static void on_answered(void *userdata, const struct frame *request, const struct frame *reply) {
    struct serial_port *serial = userdata;
    serial->ack_bytes_wanted = 0;
    line_diagnosis_answered(&serial->port.diagnosis, reply->address);
    if (serial->line.slave.shared)
        port_overheard(&serial->port, request, reply);
    if (port_is_paired(&serial->port.settings))
        port_note_answer(&serial->port, reply, ANSWERER_OTHER_BOX);
}

static void on_unanswered(void *userdata, const struct frame *request) {
    struct port *port = userdata;
    if (slave_turn_was_cut_short(&((struct serial_port *)port)->line.slave))
        port_note_short_timeout(port, request);
    if (port->settings.role == ROLE_LISTEN)
        port_unanswered(port, request);
    else if (port->ours[request->address])
        return;
    line_diagnosis_unanswered(&port->diagnosis, request->address, clock_now());
}

static bool leaves_early_turn(void *userdata, uint8_t address) {
    const struct port *port = userdata;
    struct served_receiver *served = port_receiver(port, address);
    if (!served) /* a reload has removed it since the request */
        return false;
    served_receiver_catch_up(served);
    if (port->settings.role == ROLE_PRIMARY)
        return primary_leaves_early_turn(&served->standby, &served->model,
                                         port->context->has_tcp_port, clock_now());
    return served->primary &&
           standby_leaves_early_turn(&served->primary->state, &served->model, clock_now());
}

static void on_turn_missed(void *userdata, const struct frame *request) {
    port_note_missed_turn(userdata, request);
}

static void on_wrong_echo_setting(void *userdata) {
    struct serial_port *serial = userdata;
    if (!serial->echo_reported)
        port_log(&serial->port, TOPIC_STATE, EVENT_PORT_ECHO, "%s",
                 serial->port.settings.serial.echo
                     ? "the line does not return our replies; take out echo = true for this port"
                     : "the line returns our own replies; set echo = true for this port");
    serial->echo_reported = true;
}

static void on_changed(void *userdata, const char *problem) {
    struct serial_port *serial = userdata;
    serial->echo_reported = false;
    line_diagnosis_begin(&serial->port.diagnosis, clock_now());
    port_set_state(&serial->port, problem);
}

static void log_silent_addresses(struct serial_port *serial, usec_t now) {
    bool silent[256], news = false;
    line_diagnosis_silent_addresses(&serial->port.diagnosis, now, silent);
    for (size_t address = 0; address < ARRAY_LENGTH(silent); address++) {
        news |= silent[address] && !serial->silent_reported[address];
        serial->silent_reported[address] = silent[address];
    }
    if (!news)
        return;
    char text[ADDRESSES_TEXT_SIZE];
    addresses_text(silent, text);
    port_log(&serial->port, TOPIC_TRAFFIC, EVENT_POLLS_UNANSWERED,
             "no reply is heard to the polls of %s", text);
}

static void tick(struct port *port, usec_t now) {
    struct serial_port *serial = (struct serial_port *)port;
    if (port->master_silent && line_reopen_if_deaf(serial->line.line, 0))
        port_log(port, TOPIC_STATE, EVENT_PORT_REOPENED, LINE_DEAF_PROBLEM);
    port->pair.turn_is_taken = takeover_is_contested(&serial->line.slave.takeover);
    port->pair.driver_fifo_bytes = line_fifo_bytes(serial->line.line);
    log_silent_addresses(serial, now);
    char text[LINE_DIAGNOSIS_SIZE];
    enum line_fault fault =
        line_diagnosis_fault(&port->diagnosis, port->settings.serial.ascii, port->ours, now, text);
    if (fault != LINE_SOUND && fault != serial->fault_reported)
        port_log(port, TOPIC_TRAFFIC, EVENT_WRONG_LINE, "%s", text);
    serial->fault_reported = fault;
}

static void destroy(struct port *port) {
    struct serial_port *serial = (struct serial_port *)port;
    pending_write_abandon(&serial->exchange.pending);
    port_abandon_followed_writes(port);
    slave_line_close(&serial->line);
    free(serial);
}

int serial_port_new(const struct port_context *context, const struct port_settings *settings,
                    struct port **port) {
    static const struct port_driver driver = {.tick = tick, .destroy = destroy};
    static const struct slave_hooks hooks = {.heard = on_heard,
                                             .garbage = on_garbage,
                                             .request = on_request,
                                             .wrong_echo_setting = on_wrong_echo_setting,
                                             .answered = on_answered,
                                             .unanswered = on_unanswered,
                                             .leaves_early_turn = leaves_early_turn,
                                             .turn_missed = on_turn_missed};
    struct serial_port *serial = calloc(1, sizeof *serial);
    if (!serial)
        return -ENOMEM;
    port_init(&serial->port, &driver, context, settings);
    serial->exchange = (struct exchange){.port = &serial->port, .send = send_reply};
    serial->line.parity_errors = &serial->port.counters.parity_errors;
    serial->line.received = settings->serial.ascii ? on_ascii_received : NULL;
    slave_init(&serial->line.slave, &settings->serial, settings->response_delay_us,
               serial->port.ours, &hooks, serial);
    struct takeover_settings takeover = port_takeover_settings(settings);
    if (port_is_paired(settings))
        slave_take_turns(&serial->line.slave, &takeover);
    else if (settings->role == ROLE_LISTEN)
        slave_share_addresses(&serial->line.slave);
    device_opener *opener = settings->role == ROLE_LISTEN ? device_open_to_listen : device_open;
    int r = slave_line_open(&serial->line, context->loop, opener, settings->device, on_changed);
    if (r < 0) {
        destroy(&serial->port);
        return r;
    }
    *port = &serial->port;
    return 0;
}

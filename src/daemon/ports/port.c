#include "daemon/ports/port.h"

#include "base/bytes.h"
#include "base/text.h"
#include "daemon/log/frames.h"
#include "modbus/frame.h"
#include "modbus/tcp_framer.h"

#include <string.h>

#define SHOWN_BYTES 16

static const struct {
    unsigned burst;
    const char *plural;
} topics[TOPIC_COUNT] = {
    [TOPIC_STATE] = {20, "changes of state"},
    [TOPIC_BAD_FRAME] = {3, "bad frames"},
    [TOPIC_EXCEPTION] = {20, "exceptions"},
    [TOPIC_SAME_EXCEPTION] = {0, "repeats of an exception"},
    [TOPIC_DROPPED] = {3, "dropped replies"},
    [TOPIC_CLIENT] = {5, "refused or dropped clients"},
    [TOPIC_MISSED_WRITE] = {5, "writes that could not be followed"},
    [TOPIC_ANSWERER] = {64, "changes of the box that answers"},
    [TOPIC_TRAFFIC] = {4, "remarks on the line's traffic"},
};

static struct subject subject_of(const struct port *port) {
    return (struct subject){.port = port->settings.name};
}

void port_log(struct port *port, enum port_topic topic, enum event event, const char *format, ...) {
    struct subject subject = subject_of(port);
    subject.suppressed = !log_limit_allow(&port->limits[topic], topics[topic].burst, clock_now());
    /* The event list has each change of state, but no more of the rest than the log has. */
    if (subject.suppressed && topic != TOPIC_STATE)
        return;
    char message[PATH_LENGTH_MAX];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    log_event(event, subject, "port %s: %s", port->settings.name, message);
}

static void report_suppressed(struct port *port, usec_t now) {
    for (enum port_topic topic = 0; topic < TOPIC_COUNT; topic++) {
        unsigned count = log_limit_collect(&port->limits[topic], now);
        if (count > 0)
            log_event(EVENT_SUPPRESSED, subject_of(port), "port %s: %u more %s were suppressed%s",
                      port->settings.name, count, topics[topic].plural,
                      topic != TOPIC_STATE ? ""
                      : port->open         ? "; it is open now"
                                           : "; it is closed now");
    }
}

/* With RTU or ASCII framing, 0 is a broadcast to a serial line, which nobody may answer. */
static bool is_default_unit(const struct port_settings *settings, unsigned wire_address) {
    return settings->tcp &&
           (wire_address == TCP_UNIT_DIRECT ||
            (wire_address == ADDRESS_BROADCAST && settings->framing == FRAMING_MBAP));
}

static unsigned only_receiver(const struct port_context *context) {
    unsigned found = 0;
    for (unsigned address = 1; address <= ADDRESS_MAX; address++) {
        if (context->receivers[address] && found)
            return 0;
        if (context->receivers[address])
            found = address;
    }
    return found;
}

/* The receiver's own address, or 0 for none. */
static unsigned receiver_at(const struct port *port, unsigned wire_address) {
    if (is_default_unit(&port->settings, wire_address))
        return port->default_receiver;
    unsigned offset = port->settings.address_offset;
    return wire_address > offset && wire_address <= ADDRESS_MAX ? wire_address - offset : 0;
}

struct served_receiver *port_receiver(const struct port *port, unsigned wire_address) {
    return port->context->receivers[receiver_at(port, wire_address)];
}

static struct diagnostic_counters *view_counters(struct port *port, uint8_t wire_address) {
    struct port_view *view = &port->views[wire_address];
    view->counters.messages += (uint16_t)(port->counters.messages - view->messages_seen);
    view->counters.errors += (uint16_t)(port->counters.errors - view->errors_seen);
    view->messages_seen = (uint16_t)port->counters.messages;
    view->errors_seen = (uint16_t)port->counters.errors;
    return &view->counters;
}

void port_clear_counters(struct port *port, unsigned receiver) {
    unsigned wire_address = receiver + port->settings.address_offset;
    if (wire_address <= ADDRESS_MAX)
        *view_counters(port, (uint8_t)wire_address) = (struct diagnostic_counters){0};
}

void port_configure(struct port *port, const struct port_settings *settings) {
    bool renamed = port->open && strcmp(port->settings.name, settings->name) != 0;
    port->settings = *settings;
    port->default_receiver =
        settings->default_receiver ? settings->default_receiver : only_receiver(port->context);
    if (renamed) /* as when two ports swap devices; the log must not keep the old names */
        port_set_state(port, NULL);
    for (unsigned address = 0; address < ARRAY_LENGTH(port->ours); address++) {
        if (!port->ours[address])
            *view_counters(port, (uint8_t)address) = (struct diagnostic_counters){0};
        port->ours[address] = port_receiver(port, address);
    }
}

void port_init(struct port *port, const struct port_driver *driver,
               const struct port_context *context, const struct port_settings *settings) {
    port->driver = driver;
    port->context = context;
    port->asked_at = clock_now();
    port_configure(port, settings);
}

void port_free(struct port *port) {
    if (!port)
        return;
    report_suppressed(port, USEC_NEVER);
    port->driver->destroy(port);
}

bool port_fits(const struct port *port, const struct port_settings *settings) {
    const struct port_settings *own = &port->settings;
    if (own->tcp != settings->tcp)
        return false;
    if (own->tcp)
        return socket_address_equal(&own->listen, &settings->listen);
    return strcmp(own->device, settings->device) == 0 &&
           serial_equal(&own->serial, &settings->serial) &&
           own->response_delay_us == settings->response_delay_us && own->role == settings->role &&
           own->takeover_ms == settings->takeover_ms && own->fifo_bytes == settings->fifo_bytes;
}

bool port_is_opening(const struct port *port) {
    return !port->open && !port->problem[0];
}

const char *port_problem(const struct port *port) {
    return port->open ? NULL : port_is_opening(port) ? "it is being opened" : port->problem;
}

void port_set_state(struct port *port, const char *problem) {
    struct port_description text = port_describe(&port->settings);
    if (!problem)
        port_log(port, TOPIC_STATE, EVENT_PORT_UP, "%s%s on %s (%s)",
                 port->problem[0] ? "is back, " : "",
                 port->settings.role == ROLE_LISTEN ? "only listening" : "serving", text.location,
                 text.mode);
    else if (strcmp(problem, port->problem) != 0)
        port_log(port, TOPIC_STATE, EVENT_PORT_DOWN, "%s %s: %s; retrying until it works",
                 port->open ? "lost" : "cannot open", text.location, problem);
    port->open = !problem;
    snprintf(port->problem, sizeof port->problem, "%s", problem ? problem : "");
    if (port->context->port_changed)
        port->context->port_changed(port->context->port_changed_userdata);
}

void port_tick(struct port *port, usec_t now) {
    unsigned limit_s = port->settings.silence_warning_s;
    bool silent = limit_s > 0 && now >= port->asked_at + limit_s * USEC_PER_S;
    if (silent && !port->master_silent)
        port_log(port, TOPIC_STATE, EVENT_MASTER_SILENT, "the master has been silent for %u s",
                 limit_s);
    port->master_silent = silent;
    if (port->driver->tick)
        port->driver->tick(port, now);
    report_suppressed(port, now);
}

static void hex_text(const uint8_t *bytes, size_t length, char text[3 * SHOWN_BYTES + 8]) {
    text[0] = '\0';
    for (size_t i = 0; i < MIN(length, SHOWN_BYTES); i++)
        text_append(text, 3 * SHOWN_BYTES + 8, "%s%02X", i ? " " : "", bytes[i]);
    text_append(text, 3 * SHOWN_BYTES + 8, "%s", length > SHOWN_BYTES ? " ..." : "");
}

static void trace_frame(const struct port *port, enum traffic kind, const struct frame *frame) {
    if (!port->context->trace && !log_is_verbose())
        return;
    uint8_t bytes[1 + PDU_MAX] = {frame->address};
    memcpy(bytes + 1, frame->pdu, frame->length);
    if (port->context->trace)
        port->context->trace(port->context->trace_userdata, port, kind, bytes, 1 + frame->length);
    log_frame(subject_of(port), 0, kind == TRAFFIC_SENT ? "sent" : "heard", bytes,
              1 + frame->length);
}

void port_heard(struct port *port, const struct frame *frame) {
    port->counters.messages++;
    trace_frame(port, TRAFFIC_RECEIVED, frame);
}

void port_garbage(struct port *port, const uint8_t *bytes, size_t length, bool again) {
    if (port->context->trace)
        port->context->trace(port->context->trace_userdata, port, TRAFFIC_GARBAGE, bytes, length);
    log_frame(subject_of(port), 0, "heard a bad frame", bytes, length);
    if (again)
        return;
    port->counters.errors++;
    char text[3 * SHOWN_BYTES + 8];
    hex_text(bytes, length, text);
    port_log(port, TOPIC_BAD_FRAME, EVENT_BAD_FRAME, "bad frame of %zu bytes: %s", length, text);
}

/* A master that repeats one bad poll gets one line, and then a count. */
static void log_exception(struct port *port, const struct frame *request, struct outcome outcome) {
    struct port_view *view = &port->views[request->address];
    uint16_t start = request->length >= 3 ? be16_get(request->pdu + 1) : 0;
    uint32_t refusal = (uint32_t)outcome.exception << 24 | (uint32_t)request->pdu[0] << 16 | start;
    enum port_topic topic = refusal == view->last_refusal ? TOPIC_SAME_EXCEPTION : TOPIC_EXCEPTION;
    view->last_refusal = refusal;
    if (!log_limit_allow(&port->limits[topic], topics[topic].burst, clock_now()))
        return;
    struct subject subject = subject_of(port);
    subject.receiver = port->ours[request->address] ? receiver_at(port, request->address) : 0;
    char text[3 * SHOWN_BYTES + 8];
    hex_text(request->pdu, request->length, text);
    log_event(EVENT_EXCEPTION, subject,
              "port %s: exception %02X (%s) to function %02u for address %u: %s (request %s)",
              port->settings.name, outcome.exception, exception_name(outcome.exception),
              request->pdu[0], request->address, outcome.reason, text);
}

static void finish(void *userdata, const struct frame *request, const struct frame *reply,
                   struct outcome outcome) {
    struct exchange *exchange = userdata;
    struct port *port = exchange->port;
    struct port_counters *counters = &port->counters;
    usec_t took = clock_now() - exchange->received_at;
    if (!exchange->send(exchange, reply)) {
        counters->dropped++;
        port_log(port, TOPIC_DROPPED, EVENT_REPLY_DROPPED,
                 "dropped the reply to function %02u for address %u "
                 "after %.1f ms: the master had moved on, or the line is stalled",
                 request->pdu[0], request->address, (double)took / USEC_PER_MS);
        return;
    }
    counters->replies++;
    counters->reply_time_last = took;
    counters->reply_time_worst = MAX(counters->reply_time_worst, took);
    counters->reply_time_total += took;
    trace_frame(port, TRAFFIC_SENT, reply);
    if (outcome.exception) {
        counters->exceptions++;
        port->views[request->address].counters.exceptions++;
        log_exception(port, request, outcome);
        return;
    }
    struct served_receiver *served = port_receiver(port, request->address);
    if (served && served->model.forced)
        forces_note_read(&served->forces, request, port->settings.name, exchange->received_at);
}

struct database_write port_write(const struct port *port, const struct frame *request,
                                 const char *detail) {
    const struct port_settings *settings = &port->settings;
    struct database_write write = {
        .kind = WRITE_REQUEST, .request = *request, .read_only = settings->read_only};
    memcpy(write.actor.port, settings->name, sizeof write.actor.port);
    snprintf(write.actor.text, sizeof write.actor.text, "port %s", settings->name);
    if (detail)
        text_append(write.actor.text, sizeof write.actor.text, " (%s)", detail);
    return write;
}

static void submit_write(struct exchange *exchange, struct served_receiver *served,
                         const struct frame *request) {
    struct database_write write = port_write(exchange->port, request, exchange->peer);
    write.done = finish;
    write.userdata = exchange;
    write_queue_submit(&served->write_queue, &write, &exchange->pending);
}

static void end_silence(struct port *port, usec_t now) {
    port->asked_at = now;
    if (port->master_silent)
        port_log(port, TOPIC_STATE, EVENT_MASTER_BACK, "the master is back");
    port->master_silent = false;
}

void port_note_request(struct port *port, usec_t now) {
    steady_polling_note(&port->polling, now);
    end_silence(port, now);
}

/* A write that the primary would refuse too gets the same exception. */
static void refuse_write(struct exchange *exchange, const struct served_receiver *served,
                         const struct frame *request) {
    struct frame reply;
    struct database unused;
    struct outcome outcome =
        request_write(&served->model, exchange->port->settings.read_only, request, &reply, &unused);
    if (!outcome.exception) {
        outcome = (struct outcome){EXCEPTION_DEVICE_BUSY, "a standby leaves writes to the primary"};
        frame_set_exception(&reply, request, outcome.exception);
    }
    finish(exchange, request, &reply, outcome);
}

void port_serve(struct exchange *exchange, const struct frame *request) {
    struct port *port = exchange->port;
    struct served_receiver *served = port_receiver(port, request->address);
    if (exchange->pending) {
        port->counters.dropped++;
        port_log(port, TOPIC_DROPPED, EVENT_REPLY_DROPPED,
                 "dropped the reply to a write: the master "
                 "moved on before the disk was done");
        pending_write_abandon(&exchange->pending);
    }
    port->counters.requests++;
    if (request->pdu[0] == FUNCTION_STATEMENT) /* a standby's question is no master's poll */
        end_silence(port, exchange->received_at);
    else
        port_note_request(port, exchange->received_at);

    if (served)
        served_receiver_catch_up(served);

    struct frame reply;
    const struct port_context *context = port->context;
    bool behind = served && served_receiver_is_behind(served, NULL);
    bool is_modbus_tcp = port->settings.tcp && port->settings.framing == FRAMING_MBAP;
    if (served && !behind && is_modbus_tcp && request->pdu[0] == FUNCTION_STATEMENT &&
        context->give_statement(context->give_statement_userdata, served, request, &reply)) {
        finish(exchange, request, &reply, (struct outcome){0});
    } else if (served && served->model.ready && !behind) {
        if (request_is_write(request) && port->context->is_standby)
            refuse_write(exchange, served, request);
        else if (request_is_write(request))
            submit_write(exchange, served, request);
        else
            finish(exchange, request, &reply,
                   request_read(&served->model, view_counters(port, request->address), request,
                                &reply));
    } else if (is_modbus_tcp) {
        /* As a gateway answers for a unit that is silent on its line. */
        frame_set_exception(&reply, request, EXCEPTION_NO_SUCH_UNIT);
        finish(exchange, request, &reply,
               (struct outcome){
                   EXCEPTION_NO_SUCH_UNIT,
                   behind   ? "this standby's settings differ from the primary's"
                   : served ? "the receiver is waiting for its transmitters"
                   : is_default_unit(&port->settings, request->address)
                       ? "there are several receivers, and the port has no default_receiver"
                       : "no receiver has that address"});
    }
}

#include "daemon/ports/overheard.h"

#include "base/bytes.h"
#include "daemon/shadow/shadow.h"
#include "modbus/query.h"

static void miss_write(struct port *port, const struct frame *frame, const char *reason) {
    port->counters.writes_missed++;
    port_log(port, TOPIC_MISSED_WRITE, EVENT_WRITE_NOT_FOLLOWED,
             "another slave at address %u acknowledged a write to %05u, which we could not "
             "follow: %s",
             frame->address,
             be16_get(frame->pdu + 1) +
                 (frame->pdu[0] == FUNCTION_WRITE_COIL ? 1u : HOLDING_LOCATION),
             reason);
}

void port_doubt_write(struct port *port, const struct frame *request) {
    struct served_receiver *served = port_receiver(port, request->address);
    if (!served || !served->primary || port->settings.role != ROLE_STANDBY)
        return;
    primary_settings_note_missed(&served->primary->settings, &served->model, request);
}

static void fail_to_follow(struct port *port, const struct frame *request, const char *reason) {
    miss_write(port, request, reason);
    port_doubt_write(port, request);
}

static void on_written(void *userdata, const struct frame *request,
                       UNUSED const struct frame *reply, struct outcome outcome) {
    struct port *port = userdata;
    if (outcome.exception)
        fail_to_follow(port, request, outcome.reason);
    else
        port->counters.writes_followed++;
}

/* The other slave sets the pace, so several writes may be waiting for our disk. */
static void follow_write(struct port *port, struct served_receiver *served,
                         const struct frame *request) {
    struct database_write write = port_write(port, request, "following another slave");
    write.done = on_written;
    write.userdata = port;
    write.stored_by_primary = port->settings.role == ROLE_STANDBY;
    for (size_t i = 0; i < ARRAY_LENGTH(port->followed_writes); i++) {
        if (!port->followed_writes[i]) {
            write_queue_submit(&served->write_queue, &write, &port->followed_writes[i]);
            return;
        }
    }
    fail_to_follow(port, request, "too many writes are waiting for the disk");
}

/* NULL without memory. */
static struct shadow *shadow_of(struct served_receiver *served) {
    if (!served->shadow && (served->shadow = calloc(1, sizeof *served->shadow)))
        served->shadow->began_at = time(NULL);
    return served->shadow;
}

/* A round and a quarter, since rounds vary and a reading takes a while to arrive. */
static usec_t lag_of(const struct served_receiver *served) {
    usec_t lag = 0;
    for (unsigned position = 0; position < served->model.layout.count; position++) {
        const struct source *source = source_set_find(served->transmitters.sources,
                                                      served->settings.bindings[position].source);
        usec_t period = source ? field_lines_period(&source->lines, clock_now()) : 0;
        if (period > 0)
            lag = MAX(lag, MIN(period + period / 4, source->cache.stale_after));
    }
    return lag;
}

static void compare(const struct port *port, struct served_receiver *served,
                    const struct frame *request, const struct frame *reply) {
    struct frame ours;
    struct database next;
    bool write = request_is_write(request);
    if (write)
        request_write(&served->model, port->settings.read_only, request, &ours, &next);
    else
        request_read(&served->model, &(struct diagnostic_counters){0}, request, &ours);
    /* A write that the unit has done already may still be waiting for our disk. */
    bool comparable = write || (served->model.ready && served->write_queue.length == 0);
    if (shadow_of(served))
        shadow_compare(served->shadow, port->settings.name, &served->model, request, reply,
                       comparable ? &ours : NULL,
                       (struct moment){clock_now(), time(NULL), lag_of(served)});
}

void port_unanswered(struct port *port, const struct frame *request) {
    struct served_receiver *served = port_receiver(port, request->address);
    if (served && shadow_of(served))
        shadow_note_unanswered(served->shadow, port->settings.name, request);
}

void port_overheard(struct port *port, const struct frame *request, const struct frame *reply) {
    struct served_receiver *served = port_receiver(port, reply->address);
    if (!served)
        return;
    port->counters.overheard++;
    port->overheard_at = clock_now();
    port_note_request(port, port->overheard_at);
    if (request && port->settings.role == ROLE_LISTEN)
        compare(port, served, request, reply);
    if (port->settings.role == ROLE_STANDBY && served->primary)
        served->primary->state.answered_at = port->overheard_at;
    /* What is read from a database that has replaced a lost one says nothing of ours. */
    if (port->settings.role == ROLE_STANDBY && served->primary &&
        (request_is_write(reply) || served->primary->state.loss != LOSS_UNTOUCHED)) {
        served->primary->settings.is_hardware = port->settings.hardware_primary;
        primary_settings_note(&served->primary->settings, &served->model, request, reply);
    }
    if (request_is_write(reply) && request && query_matches(request, reply))
        follow_write(port, served, request);
    else if (request_is_write(reply))
        miss_write(port, reply, "the request was not heard whole");
    served_receiver_review_primary(served);
}

void port_abandon_followed_writes(struct port *port) {
    for (size_t i = 0; i < ARRAY_LENGTH(port->followed_writes); i++)
        pending_write_abandon(&port->followed_writes[i]);
}

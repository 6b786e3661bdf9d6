#include "master/transport.h"

#include "base/macros.h"
#include "base/timer.h"
#include "modbus/other_master.h"
#include "modbus/query.h"
#include "modbus/serial_framer.h"
#include "serial/line.h"

#include <errno.h>

/* The most that the line's last master may have had on the wire, of what has a reply with data. */
#define ASCII_READ_LENGTH 17

struct serial_transport {
    struct transport transport;
    struct serial_settings serial;
    struct line *line;
    sd_event_source *timer;
    struct serial_framer framer;
    struct frame request;
    int link; /* 0, or what send() is to fail with */
    bool queued, reopens;
    usec_t unheard_since; /* the first request after the last byte, or 0 */
    bool echoes, echo_due;
    bool parity_error; /* since the last request went out */
    usec_t quiet_at;
    usec_t wait_limit; /* for a frame that is under way; noise must not hold a request for ever */
    usec_t settle_time, settled_at;
    struct other_master other_master;
};

/* A request that is queued or out is left to time out, since the next reply may be the other's. */
static void give_way(struct serial_transport *self) {
    self->queued = false;
    self->settled_at = self->other_master.wait_until;
    if (self->transport.occupied)
        return;
    self->transport.occupied = true;
    self->transport.hooks->troubled(self->transport.userdata, OTHER_MASTER_PROBLEM);
}

static void on_frame(void *userdata, const struct frame *frame,
                     UNUSED struct frame_context context) {
    struct serial_transport *self = userdata;
    bool first = self->echo_due;
    self->echo_due = false;
    if (other_master_hear(&self->other_master, frame, clock_now()))
        give_way(self);
    if (self->transport.occupied) {
        transport_report(&self->transport, MTL838D_STRAY_FRAME, frame);
        return;
    }
    if (frame_equal(frame, &self->request)) {
        /* The reply to a single write looks like its echo, so there we go by what we know. */
        bool may_be_reply = query_matches(&self->request, frame) && !query_is_read(frame);
        self->echoes |= !may_be_reply;
        if (!may_be_reply || (first && self->echoes))
            return;
    }
    if (self->queued)
        transport_report(&self->transport, MTL838D_STRAY_FRAME, frame);
    else
        self->transport.hooks->heard(self->transport.userdata, frame);
}

static void on_garbage(void *userdata, const uint8_t *bytes, size_t length, UNUSED bool again) {
    struct serial_transport *self = userdata;
    if (rtu_is_glitch(bytes, length))
        return;
    self->transport.hooks->traffic(self->transport.userdata, MTL838D_BAD_FRAME, bytes, length);
    if (!self->queued)
        self->transport.hooks->stray(self->transport.userdata,
                                     self->parity_error ? "characters with parity errors"
                                                        : "bytes that are no valid frame");
}

static void forget_input(struct serial_transport *self) {
    static const bool none[256];
    serial_framer_init(&self->framer, &self->serial, none,
                       (struct framer_sink){on_frame, on_garbage, self});
}

/* A FIFO hands over a frame in batches, so a pause does not show that the line is free. */
static usec_t send_time(const struct serial_transport *self) {
    usec_t free_at = MIN(serial_framer_busy_until(&self->framer), self->wait_limit);
    usec_t ready_at = MAX(self->quiet_at, self->settled_at);
    return MAX(free_at, ready_at);
}

static void arm(struct serial_transport *self) {
    usec_t deadline = MIN(serial_framer_deadline(&self->framer),
                          self->transport.occupied ? self->settled_at : USEC_NEVER);
    timer_set(self->timer, self->queued ? send_time(self) : deadline);
}

static int on_timer(UNUSED sd_event_source *timer, UNUSED uint64_t due, void *userdata) {
    struct serial_transport *self = userdata;
    if (self->transport.occupied && clock_now() >= self->settled_at) {
        self->transport.occupied = false;
        self->transport.hooks->troubled(self->transport.userdata, NULL);
    }
    if (self->queued) {
        self->queued = false;
        self->echo_due = true;
        self->parity_error = false;
        forget_input(self);
        serial_framer_encode(&self->framer, &self->request);
        line_send(self->line, self->framer.wire, self->framer.wire_length); /* or it times out */
        other_master_note_own(&self->other_master, &self->request, &self->serial, clock_now());
        transport_report(&self->transport, MTL838D_REQUEST, &self->request);
    } else {
        serial_framer_advance(&self->framer, clock_now());
    }
    arm(self);
    return 0;
}

static void on_received(void *userdata, const uint8_t *bytes, size_t length, usec_t now) {
    struct serial_transport *self = userdata;
    self->unheard_since = 0;
    self->quiet_at = now + serial_pause(&self->serial);
    serial_framer_feed(&self->framer, bytes, length, now);
    arm(self);
}

static void on_changed(void *userdata, const char *problem) {
    struct serial_transport *self = userdata;
    self->link = problem ? -ENODEV : 0;
    self->echoes = self->serial.echo;
    self->transport.occupied = false;
    if (!problem && self->settle_time > 0)
        self->settled_at =
            clock_now() + serial_wire_time(&self->serial, ASCII_READ_LENGTH) + self->settle_time;
    self->transport.hooks->changed(self->transport.userdata, problem);
}

static void on_parity_error(void *userdata) {
    struct serial_transport *self = userdata;
    self->parity_error = true;
    serial_framer_spoil_next(&self->framer);
}

static int send_request(struct transport *transport, const struct frame *request,
                        usec_t *allowance) {
    struct serial_transport *self = (struct serial_transport *)transport;
    if (self->link < 0)
        return self->link;
    usec_t now = clock_now(), busy_until = serial_framer_busy_until(&self->framer);
    if (!self->unheard_since)
        self->unheard_since = now;
    if (self->reopens && line_reopen_if_deaf(self->line, self->unheard_since)) {
        self->link = -EINPROGRESS;
        self->transport.hooks->troubled(self->transport.userdata, LINE_DEAF_PROBLEM);
        return self->link;
    }
    /* After one request of another's, ours only waits, so that no reading need fail. */
    if (self->transport.occupied && self->other_master.longest_gap > 0)
        return -ENODEV;
    /* What is under way is most likely the late reply to the last request. */
    self->wait_limit =
        busy_until > now ? busy_until + query_wire_time(&self->request, &self->serial) : now;
    self->request = *request;
    self->queued = true;
    arm(self);
    /* The slave's FIFO and ours each wait for an idle line before they hand over a frame's end. */
    *allowance += MAX(self->settled_at, self->wait_limit) - now +
                  query_wire_time(request, &self->serial) +
                  2 * serial_wire_time(&self->serial, FIFO_IDLE_CHARACTERS);
    return 0;
}

static void destroy(struct transport *transport) {
    struct serial_transport *self = (struct serial_transport *)transport;
    line_free(self->line);
    sd_event_source_disable_unref(self->timer);
    free(self);
}

int serial_transport_new(sd_event *loop, const char *device, const struct serial_settings *serial,
                         usec_t settle_time, bool reopens, const struct transport_hooks *hooks,
                         void *userdata, struct transport **transport) {
    static const struct line_hooks line_hooks = {on_received, on_changed, on_parity_error};
    struct serial_transport *self = calloc(1, sizeof *self);
    if (!self)
        return -ENOMEM;
    self->transport = (struct transport){send_request, destroy, hooks, userdata, false, false};
    self->serial = *serial;
    self->settle_time = settle_time;
    self->reopens = reopens;
    self->link = -EINPROGRESS;
    forget_input(self);
    int r = timer_new(loop, on_timer, self, &self->timer);
    if (r >= 0)
        r = line_new(loop, device_open, device, serial, &line_hooks, self, &self->line);
    if (r < 0) {
        destroy(&self->transport);
        return r;
    }
    *transport = &self->transport;
    return 0;
}

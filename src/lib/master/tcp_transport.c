/*
 * Connects when there is something to send, and again after any failure. The addresses of a name
 * are tried in turn, and outlast a failed lookup: readings should not depend on the name server.
 *
 * A server that closes the connection after each reply may do so just as the next request goes out.
 * That request is sent again. Once this has happened twice in a row, we close first.
 */
#include "master/transport.h"

#include "base/descriptor.h"
#include "base/macros.h"
#include "base/timer.h"
#include "master/resolver.h"
#include "modbus/query.h"

#include <errno.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <string.h>

/* A peer that was switched off says nothing, and only a new connection finds it again. */
#define SILENCE_MAX (5 * USEC_PER_S)
/* One that was answering gets a new one sooner. A gateway may take a second over a dead module. */
#define SILENCE_AFTER_REPLIES_MAX (1200 * USEC_PER_MS)
#define EARLY_CLOSES_MAX 2

struct tcp_transport {
    struct transport transport;
    sd_event *loop;
    sd_event_source *resolver; /* NULL for a numeric address */
    struct lookup peer;
    unsigned address_index;  /* the address in use */
    unsigned addresses_left; /* how many others the last request may yet go to */
    sd_event_source *watch;  /* owns the socket */
    sd_event_source *delay_timer;
    usec_t connect_delay;
    bool connected, ready; /* ready once the delay has passed */
    usec_t ready_at;
    unsigned replies;      /* on this connection */
    bool was_answering;    /* on any, since we last gave one up for its silence */
    unsigned early_closes; /* connections in a row that lost their second request */
    bool request_written;  /* and not yet answered */
    bool has_reported, lookup_failing;
    char problem[LOOKUP_PROBLEM_SIZE]; /* as last reported */
    usec_t unanswered_since;
    uint16_t transaction;
    struct stream in;
    struct frame request;
    size_t out_length;
    uint8_t out[STREAM_FRAME_MAX];
};

/* An empty problem is none. */
static void report_link(struct tcp_transport *self, const char *problem) {
    if (self->has_reported && strcmp(problem, self->problem) == 0)
        return;
    self->has_reported = true;
    snprintf(self->problem, sizeof self->problem, "%s", problem);
    self->transport.hooks->changed(self->transport.userdata, problem[0] ? problem : NULL);
}

static void disconnect(struct tcp_transport *self) {
    self->watch = sd_event_source_disable_unref(self->watch);
    timer_set(self->delay_timer, USEC_NEVER);
    self->connected = self->ready = false;
    self->replies = 0;
    stream_clear(&self->in);
    self->unanswered_since = 0;
}

static void send_pending_request(struct tcp_transport *self) {
    if (self->in.framing != FRAMING_MBAP)
        stream_clear(&self->in);
    ssize_t sent =
        send(sd_event_source_get_io_fd(self->watch), self->out, self->out_length, MSG_NOSIGNAL);
    self->request_written = sent == (ssize_t)self->out_length;
    if (self->request_written)
        transport_report(&self->transport, MTL838D_REQUEST, &self->request);
    else
        disconnect(self);
}

static int on_ready(UNUSED sd_event_source *timer, UNUSED uint64_t due, void *userdata) {
    struct tcp_transport *self = userdata;
    self->ready = true;
    stream_clear(&self->in); /* a greeting, or what a device server had kept */
    send_pending_request(self);
    return 0;
}

/* False once all have been tried with this request. */
static bool move_to_next_address(struct tcp_transport *self) {
    disconnect(self);
    self->address_index = (self->address_index + 1) % self->peer.count;
    if (self->addresses_left == 0)
        return false;
    self->addresses_left--;
    return true;
}

static int start_connecting(struct tcp_transport *self);

/* Only a new problem ends the request at once. Later ones time out, which paces the attempts. */
static void report_no_connection(struct tcp_transport *self, int error) {
    char what[96];
    snprintf(what, sizeof what, "a failure to connect (%s)", strerror(error));
    self->transport.hooks->stray(self->transport.userdata, what);
    report_link(self, strerror(error));
}

static void finish_connecting(struct tcp_transport *self, int fd) {
    int error = 0;
    getsockopt(fd, SOL_SOCKET, SO_ERROR, &error, &(socklen_t){sizeof error});
    self->transport.refused = error == ECONNREFUSED;
    if (error) {
        if (!move_to_next_address(self) || start_connecting(self) < 0)
            report_no_connection(self, error);
        return;
    }
    self->connected = true;
    sd_event_source_set_io_events(self->watch, EPOLLIN);
    self->ready_at = clock_now() + self->connect_delay;
    timer_set(self->delay_timer, self->ready_at);
}

/* Not reported as a problem: servers close idle connections, and a full one closes new ones. */
static void handle_close(struct tcp_transport *self) {
    if (self->replies == 0) {
        self->transport.hooks->stray(self->transport.userdata, "the end of the connection");
        if (move_to_next_address(self))
            start_connecting(self);
        return;
    }
    if (self->request_written && self->replies == 1)
        self->early_closes++;
    disconnect(self);
    if (self->request_written)
        start_connecting(self);
}

static void handle_frame(struct tcp_transport *self, const struct stream_item *item) {
    const struct transport_hooks *hooks = self->transport.hooks;
    self->unanswered_since = 0;
    self->was_answering = true;
    if (++self->replies > 1)
        self->early_closes = 0;
    report_link(self, "");
    if (self->in.framing == FRAMING_MBAP && item->transaction != self->transaction) {
        char what[64];
        snprintf(what, sizeof what, "a reply with transaction id %u, not %u", item->transaction,
                 self->transaction);
        transport_report(&self->transport, MTL838D_STRAY_FRAME, &item->frame);
        hooks->stray(self->transport.userdata, what);
        hooks->heard_late(self->transport.userdata, &item->frame);
        return;
    }
    /* A device server passes on the echo of a two-wire line. */
    bool is_echo = item->length == self->out_length && query_is_read(&item->frame) &&
                   memcmp(item->bytes, self->out, item->length) == 0;
    if (is_echo)
        return;
    self->request_written = false;
    hooks->heard(self->transport.userdata, &item->frame);
}

static void report_bad_frame(struct tcp_transport *self, const uint8_t *bytes, size_t length) {
    self->transport.hooks->traffic(self->transport.userdata, MTL838D_BAD_FRAME, bytes, length);
}

static void skip_garbage(struct tcp_transport *self, const struct stream_item *item) {
    report_bad_frame(self, item->bytes, item->length);
    if (self->in.framing == FRAMING_MBAP)
        self->transport.hooks->stray(self->transport.userdata,
                                     "a frame with another protocol id; check the framing");
}

static void receive(struct tcp_transport *self, int fd) {
    struct stream *in = &self->in;
    ssize_t got = recv(fd, in->bytes + in->length, sizeof in->bytes - in->length, 0);
    if (got == 0 || (got < 0 && errno != EAGAIN))
        handle_close(self);
    if (got <= 0 || !self->ready)
        return;
    stream_received(in, (size_t)got, clock_now());
    struct stream_item item;
    enum stream_result result;
    while ((result = stream_next(in, &item)) == STREAM_FRAME || result == STREAM_GARBAGE)
        if (result == STREAM_FRAME)
            handle_frame(self, &item);
        else
            skip_garbage(self, &item);
    if (result == STREAM_BROKEN) {
        report_bad_frame(self, in->bytes, in->length);
        handle_close(self);
    } else if (self->early_closes >= EARLY_CLOSES_MAX && !self->request_written) {
        disconnect(self);
    }
    if (result == STREAM_BROKEN || in->damaged)
        self->transport.hooks->stray(self->transport.userdata,
                                     "bytes that are no frame; check the framing");
}

static int on_socket(UNUSED sd_event_source *watch, int fd, UNUSED uint32_t events,
                     void *userdata) {
    struct tcp_transport *self = userdata;
    if (self->connected)
        receive(self, fd);
    else
        finish_connecting(self, fd);
    return 0;
}

static int connect_to(struct tcp_transport *self, const union socket_address *address) {
    AUTO_CLOSE int fd =
        socket(address->any.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (fd < 0)
        return -errno;
    setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    if (connect(fd, &address->any, socket_address_length(address)) < 0 && errno != EINPROGRESS)
        return -errno;
    return descriptor_watch(self->loop, &fd, EPOLLOUT, SD_EVENT_PRIORITY_NORMAL, on_socket, self,
                            &self->watch);
}

static int start_connecting(struct tcp_transport *self) {
    int r;
    do
        r = connect_to(self, &self->peer.addresses[self->address_index]);
    while (r < 0 && move_to_next_address(self));
    self->transport.refused = r == -ECONNREFUSED;
    if (r < 0)
        return r;
    self->unanswered_since = clock_now();
    if (self->request_written)
        self->transport.hooks->resending(self->transport.userdata, self->connect_delay);
    self->request_written = false;
    return r;
}

static void update_addresses(struct tcp_transport *self, const struct lookup *lookup) {
    union socket_address in_use = self->peer.addresses[self->address_index];
    self->peer = *lookup;
    for (self->address_index = 0; self->address_index < lookup->count; self->address_index++)
        if (socket_address_equal(&lookup->addresses[self->address_index], &in_use))
            return;
    bool request_is_out = self->unanswered_since;
    disconnect(self);
    self->address_index = 0;
    if (request_is_out)
        start_connecting(self);
}

static int on_lookup(UNUSED sd_event_source *resolver, int fd, UNUSED uint32_t events,
                     void *userdata) {
    struct tcp_transport *self = userdata;
    struct lookup lookup;
    if (!helper_thread_receive(fd, &lookup, sizeof lookup))
        return 0;
    if (lookup.count > 0)
        update_addresses(self, &lookup);
    if (self->peer.count == 0 || !self->has_reported) {
        report_link(self, lookup.problem);
    } else if (self->lookup_failing != (lookup.count == 0)) {
        self->lookup_failing = !self->lookup_failing;
        self->transport.hooks->name_changed(self->transport.userdata,
                                            self->lookup_failing ? lookup.problem : NULL);
    }
    return 0;
}

static void give_up_if_silent(struct tcp_transport *self, usec_t now) {
    bool never_connected = self->watch && !self->connected && self->peer.count > 1;
    usec_t silence = self->unanswered_since ? now - self->unanswered_since : 0;
    usec_t delay = self->replies > 0 ? 0 : self->connect_delay;
    if (self->connected && self->was_answering && silence > SILENCE_AFTER_REPLIES_MAX + delay) {
        self->was_answering = false;
        disconnect(self);
    } else if (never_connected || silence > SILENCE_MAX + delay) {
        move_to_next_address(self);
    } else {
        return;
    }
    self->transport.hooks->replaced(self->transport.userdata);
}

static int send_request(struct transport *transport, const struct frame *request,
                        usec_t *allowance) {
    struct tcp_transport *self = (struct tcp_transport *)transport;
    if (self->peer.count == 0)
        return self->has_reported ? -ENODEV : -EINPROGRESS;
    usec_t now = clock_now();
    give_up_if_silent(self, now);
    self->addresses_left = self->peer.count - 1;
    self->request = *request;
    self->out_length = stream_encode(self->in.framing, request, ++self->transaction, self->out);
    self->request_written = false;
    if (self->ready)
        send_pending_request(self);
    int r = self->watch ? 0 : start_connecting(self);
    if (r < 0) {
        report_link(self, strerror(-r));
        return -ENODEV;
    }
    if (!self->unanswered_since)
        self->unanswered_since = now;
    *allowance += self->connected ? MAX(self->ready_at, now) - now : self->connect_delay;
    return 0;
}

static void destroy(struct transport *transport) {
    struct tcp_transport *self = (struct tcp_transport *)transport;
    disconnect(self);
    sd_event_source_disable_unref(self->delay_timer);
    sd_event_source_disable_unref(self->resolver);
    free(self);
}

int tcp_transport_new(sd_event *loop, const struct endpoint *peer, enum framing framing,
                      usec_t connect_delay, const struct transport_hooks *hooks, void *userdata,
                      struct transport **transport) {
    struct tcp_transport *self = malloc(sizeof *self);
    if (!self)
        return -ENOMEM;
    *self =
        (struct tcp_transport){.transport = {send_request, destroy, hooks, userdata, false, false},
                               .loop = loop,
                               .connect_delay = connect_delay,
                               .in = {.framing = framing}};
    int r = timer_new(loop, on_ready, self, &self->delay_timer);
    if (!peer->name[0])
        self->peer = (struct lookup){.count = 1, .addresses = {peer->address}};
    else if (r >= 0)
        r = resolver_start(loop, peer, on_lookup, self, &self->resolver);
    if (r < 0) {
        sd_event_source_disable_unref(self->delay_timer);
        free(self);
        return r;
    }
    *transport = &self->transport;
    return 0;
}

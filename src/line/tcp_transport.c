/*
 * Connects when there is something to send, and again after any trouble. The addresses of a name
 * are tried in turn, and outlast a failed lookup: readings should not depend on the name server.
 */
#include "line/transport.h"

#include "base/descriptor.h"
#include "base/macros.h"
#include "line/resolver.h"
#include "modbus/tcp_framer.h"

#include <errno.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <string.h>

/* A peer that was switched off says nothing, and only a new connection finds it again. */
#define SILENCE_MAX (5 * USEC_PER_S)

struct tcp_transport {
    struct transport transport;
    sd_event *loop;
    sd_event_source *resolver; /* NULL for a numeric address */
    struct lookup peer;
    unsigned turn;                /* the address in use */
    unsigned untried;             /* how many others the last request may yet go to */
    sd_event_source *watch;       /* owns the socket */
    bool connected, has_answered; /* of this connection */
    bool has_reported, name_lost;
    char problem[LOOKUP_PROBLEM_SIZE]; /* as last reported */
    usec_t unanswered_since;
    uint16_t transaction;
    size_t in_length, out_length;
    uint8_t in[TCP_FRAME_MAX], out[TCP_FRAME_MAX];
};

/* An empty problem is none. */
static void report(struct tcp_transport *self, const char *problem) {
    if (self->has_reported && strcmp(problem, self->problem) == 0)
        return;
    self->has_reported = true;
    snprintf(self->problem, sizeof self->problem, "%s", problem);
    self->transport.hooks->changed(self->transport.userdata, problem[0] ? problem : NULL);
}

static void disconnect(struct tcp_transport *self) {
    self->watch = sd_event_source_disable_unref(self->watch);
    self->connected = self->has_answered = false;
    self->in_length = 0;
    self->unanswered_since = 0;
}

static void send_waiting(struct tcp_transport *self) {
    ssize_t sent =
        send(sd_event_source_get_io_fd(self->watch), self->out, self->out_length, MSG_NOSIGNAL);
    if (sent != (ssize_t)self->out_length)
        disconnect(self);
}

/* False once all have had their turn with this request. */
static bool move_to_next_address(struct tcp_transport *self) {
    disconnect(self);
    self->turn = (self->turn + 1) % self->peer.count;
    if (self->untried == 0)
        return false;
    self->untried--;
    return true;
}

static int start_connecting(struct tcp_transport *self);

static void finish_connecting(struct tcp_transport *self, int fd) {
    int error = 0;
    getsockopt(fd, SOL_SOCKET, SO_ERROR, &error, &(socklen_t){sizeof error});
    if (error) {
        if (!move_to_next_address(self) || start_connecting(self) < 0)
            report(self, strerror(error));
        return;
    }
    self->connected = true;
    sd_event_source_set_io_events(self->watch, EPOLLIN);
    send_waiting(self);
}

/* No news yet: servers close idle connections, and a full one closes new ones. */
static void lose_connection(struct tcp_transport *self) {
    if (self->has_answered)
        disconnect(self);
    else if (move_to_next_address(self))
        start_connecting(self);
}

static void receive(struct tcp_transport *self, int fd) {
    struct frame reply;
    uint16_t transaction;
    for (int missing;
         (missing = tcp_frame_decode(self->in, self->in_length, &transaction, &reply)) != 0;) {
        ssize_t got = missing < 0 ? 0 : recv(fd, self->in + self->in_length, (size_t)missing, 0);
        if (got == 0 || (got < 0 && errno != EAGAIN))
            lose_connection(self);
        if (got <= 0)
            return;
        self->in_length += (size_t)got;
    }
    self->in_length = 0;
    self->unanswered_since = 0;
    self->has_answered = true;
    report(self, "");
    if (transaction == self->transaction)
        self->transport.hooks->heard(self->transport.userdata, &reply);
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
        r = connect_to(self, &self->peer.addresses[self->turn]);
    while (r < 0 && move_to_next_address(self));
    if (r >= 0)
        self->unanswered_since = clock_now();
    return r;
}

static void take_addresses(struct tcp_transport *self, const struct lookup *fresh) {
    union socket_address in_use = self->peer.addresses[self->turn];
    self->peer = *fresh;
    for (self->turn = 0; self->turn < fresh->count; self->turn++)
        if (socket_address_equal(&fresh->addresses[self->turn], &in_use))
            return;
    bool request_is_out = self->unanswered_since;
    disconnect(self);
    self->turn = 0;
    if (request_is_out)
        start_connecting(self);
}

static int on_lookup(UNUSED sd_event_source *resolver, int fd, UNUSED uint32_t events,
                     void *userdata) {
    struct tcp_transport *self = userdata;
    struct lookup fresh;
    if (!errand_receive(fd, &fresh, sizeof fresh))
        return 0;
    if (fresh.count > 0)
        take_addresses(self, &fresh);
    if (self->peer.count == 0 || !self->has_reported) {
        report(self, fresh.problem);
    } else if (self->name_lost != (fresh.count == 0)) {
        self->name_lost = !self->name_lost;
        self->transport.hooks->name_changed(self->transport.userdata,
                                            self->name_lost ? fresh.problem : NULL);
    }
    return 0;
}

static int send_request(struct transport *transport, const struct frame *request,
                        UNUSED usec_t *allowance) {
    struct tcp_transport *self = (struct tcp_transport *)transport;
    if (self->peer.count == 0)
        return self->has_reported ? -ENODEV : -EINPROGRESS;
    usec_t now = clock_now();
    bool never_connected = self->watch && !self->connected && self->peer.count > 1;
    if (never_connected || (self->unanswered_since && now - self->unanswered_since > SILENCE_MAX))
        move_to_next_address(self);
    self->untried = self->peer.count - 1;
    self->out_length = tcp_frame_encode(request, ++self->transaction, self->out);
    if (self->connected)
        send_waiting(self);
    int r = self->watch ? 0 : start_connecting(self);
    if (r < 0) {
        report(self, strerror(-r));
        return -ENODEV;
    }
    if (!self->unanswered_since)
        self->unanswered_since = now;
    return 0;
}

static void destroy(struct transport *transport) {
    struct tcp_transport *self = (struct tcp_transport *)transport;
    disconnect(self);
    sd_event_source_disable_unref(self->resolver);
    free(self);
}

int tcp_transport_new(sd_event *loop, const struct endpoint *peer,
                      const struct transport_hooks *hooks, void *userdata,
                      struct transport **transport) {
    struct tcp_transport *self = malloc(sizeof *self);
    if (!self)
        return -ENOMEM;
    *self = (struct tcp_transport){.transport = {send_request, destroy, true, hooks, userdata},
                                   .loop = loop};
    int r = 0;
    if (peer->name[0])
        r = resolver_start(loop, peer, on_lookup, self, &self->resolver);
    else
        self->peer = (struct lookup){.count = 1, .addresses = {peer->address}};
    if (r < 0) {
        free(self);
        return r;
    }
    *transport = &self->transport;
    return 0;
}

/* Connects when there is something to send, and again after any trouble. */
#include "line/transport.h"

#include "base/descriptor.h"
#include "base/macros.h"
#include "modbus/tcp_framer.h"

#include <errno.h>
#include <netinet/tcp.h>
#include <string.h>

/* A peer that was switched off says nothing, and only a new connection finds it again. */
#define SILENCE_MAX (5 * USEC_PER_S)

struct tcp_transport {
    struct transport transport;
    sd_event *loop;
    union socket_address peer;
    sd_event_source *watch; /* owns the socket */
    bool connected;
    int reported; /* the errno last given to changed(); 0 for none, -1 at first */
    usec_t unanswered_since;
    uint16_t transaction;
    size_t in_length, out_length;
    uint8_t in[TCP_FRAME_MAX], out[TCP_FRAME_MAX];
};

static void report(struct tcp_transport *self, int error) {
    if (error == self->reported)
        return;
    self->reported = error;
    self->transport.hooks->changed(self->transport.userdata, error ? strerror(error) : NULL);
}

static void disconnect(struct tcp_transport *self) {
    self->watch = sd_event_source_disable_unref(self->watch);
    self->connected = false;
    self->in_length = 0;
    self->unanswered_since = 0;
}

static void send_waiting(struct tcp_transport *self) {
    ssize_t sent =
        send(sd_event_source_get_io_fd(self->watch), self->out, self->out_length, MSG_NOSIGNAL);
    if (sent != (ssize_t)self->out_length)
        disconnect(self);
}

static void finish_connecting(struct tcp_transport *self, int fd) {
    int error = 0;
    getsockopt(fd, SOL_SOCKET, SO_ERROR, &error, &(socklen_t){sizeof error});
    if (error) {
        disconnect(self);
        report(self, error);
        return;
    }
    self->connected = true;
    sd_event_source_set_io_events(self->watch, EPOLLIN);
    send_waiting(self);
}

static void receive(struct tcp_transport *self, int fd) {
    struct frame reply;
    uint16_t transaction;
    for (int missing;
         (missing = tcp_frame_decode(self->in, self->in_length, &transaction, &reply)) != 0;) {
        ssize_t got = missing < 0 ? 0 : recv(fd, self->in + self->in_length, (size_t)missing, 0);
        if (got == 0 || (got < 0 && errno != EAGAIN))
            disconnect(self); /* no news yet: servers close idle connections */
        if (got <= 0)
            return;
        self->in_length += (size_t)got;
    }
    self->in_length = 0;
    self->unanswered_since = 0;
    report(self, 0);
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

static int start_connecting(struct tcp_transport *self) {
    AUTO_CLOSE int fd =
        socket(self->peer.any.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (fd < 0)
        return -errno;
    setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    if (connect(fd, &self->peer.any, socket_address_length(&self->peer)) < 0 &&
        errno != EINPROGRESS)
        return -errno;
    return descriptor_watch(self->loop, &fd, EPOLLOUT, SD_EVENT_PRIORITY_NORMAL, on_socket, self,
                            &self->watch);
}

static int send_request(struct transport *transport, const struct frame *request,
                        UNUSED usec_t *allowance) {
    struct tcp_transport *self = (struct tcp_transport *)transport;
    usec_t now = clock_now();
    if (self->unanswered_since && now - self->unanswered_since > SILENCE_MAX)
        disconnect(self);
    self->out_length = tcp_frame_encode(request, ++self->transaction, self->out);
    if (self->connected)
        send_waiting(self);
    int r = self->watch ? 0 : start_connecting(self);
    if (r < 0) {
        report(self, -r);
        return -ENODEV;
    }
    if (!self->unanswered_since)
        self->unanswered_since = now;
    return 0;
}

static void destroy(struct transport *transport) {
    disconnect((struct tcp_transport *)transport);
    free(transport);
}

int tcp_transport_new(sd_event *loop, const union socket_address *peer,
                      const struct transport_hooks *hooks, void *userdata,
                      struct transport **transport) {
    struct tcp_transport *self = malloc(sizeof *self);
    if (!self)
        return -ENOMEM;
    *self = (struct tcp_transport){.transport = {send_request, destroy, true, hooks, userdata},
                                   .loop = loop,
                                   .peer = *peer,
                                   .reported = -1};
    *transport = &self->transport;
    return 0;
}

/*
 * Modbus over TCP. Invariants: a connection has room for one reply, and is read only when it holds
 * no whole request, so the kernel's window holds back a client that floods or never reads. Each
 * gets one request a turn, on the client loop that all TCP ports share.
 */
#include "daemon/ports/tcp_port.h"

#include "base/descriptor.h"
#include "modbus/rtu_framer.h"
#include "modbus/stream.h"

#include <errno.h>
#include <netinet/tcp.h>
#include <string.h>
#include <sys/socket.h>

#define SOCKET_BUFFER_SIZE 16384
#define BACKLOG 64
/* A client that restarts leaves its old connection behind, and must not be locked out by it. */
#define IDLE_TO_REPLACE (10 * USEC_PER_S)

struct connection {
    struct exchange exchange; /* first, so that its callback can find the connection */
    LIST_ENTRY(connection) link;
    int fd;
    sd_event_source *watch;
    union socket_address peer;
    char peer_text[SOCKET_ADDRESS_TEXT_SIZE];
    usec_t active_at;
    uint16_t transaction;
    struct stream in;
    bool more; /* `in` may hold another request */
    size_t out_length;
    uint8_t out[STREAM_FRAME_MAX];
};

struct tcp_port {
    struct port port;
    sd_event_source *listener; /* owns its socket */
    LIST_HEAD(, connection) connections;
};

static void close_connection(struct connection *connection) {
    pending_write_abandon(&connection->exchange.pending);
    sd_event_source_disable_unref(connection->watch);
    close(connection->fd);
    LIST_REMOVE(connection, link);
    connection->exchange.port->connections--;
    free(connection);
}

static void watch_next_step(struct connection *connection) {
    /* Room for its reply is all that a request already read has to wait for. */
    uint32_t events = connection->out_length         ? EPOLLOUT
                      : connection->exchange.pending ? 0
                      : connection->more             ? EPOLLOUT
                                                     : EPOLLIN,
             before;
    if (sd_event_source_get_io_events(connection->watch, &before) < 0 || before != events)
        sd_event_source_set_io_events(connection->watch, events);
}

/* False for a broken connection, which then also shows in its next event. */
static bool flush(struct connection *connection) {
    ssize_t sent = send(connection->fd, connection->out, connection->out_length, MSG_NOSIGNAL);
    if (sent < 0)
        return errno == EAGAIN;
    connection->out_length -= (size_t)sent;
    memmove(connection->out, connection->out + sent, connection->out_length);
    return true;
}

static bool send_reply(struct exchange *exchange, const struct frame *reply) {
    struct connection *connection = (struct connection *)exchange;
    connection->out_length =
        stream_encode(connection->in.framing, reply, connection->transaction, connection->out);
    bool sent = flush(connection);
    watch_next_step(connection);
    return sent;
}

static enum stream_result next_request(struct connection *connection, struct stream_item *item) {
    for (bool again = false;; again = true) {
        enum stream_result result = stream_next(&connection->in, item);
        bool glitch = result == STREAM_GARBAGE && rtu_is_glitch(item->bytes, item->length);
        if (result == STREAM_BROKEN || (result == STREAM_GARBAGE && !glitch))
            port_garbage(connection->exchange.port, item->bytes, item->length, again);
        if (result != STREAM_GARBAGE)
            return result;
    }
}

/* False to close the connection. */
static bool receive(struct connection *connection) {
    struct port *port = connection->exchange.port;
    struct stream *in = &connection->in;
    struct stream_item item;
    connection->more = false;
    enum stream_result result = next_request(connection, &item);
    if (result == STREAM_UNFINISHED) {
        ssize_t got =
            recv(connection->fd, in->bytes + in->length, sizeof in->bytes - in->length, 0);
        if (got <= 0)
            return got < 0 && errno == EAGAIN;
        stream_received(in, (size_t)got, clock_now());
        result = next_request(connection, &item);
    }
    if (result != STREAM_FRAME)
        return result == STREAM_UNFINISHED;

    connection->more = in->length > item.length;
    connection->transaction = item.transaction;
    connection->exchange.received_at = connection->active_at = clock_now();
    port_heard(port, &item.frame);
    /* Behind a device server, another address may be another slave's on the same line. */
    bool for_us = in->framing == FRAMING_MBAP || port->ours[item.frame.address];
    if (for_us && !(item.frame.pdu[0] & FUNCTION_EXCEPTION))
        port_serve(&connection->exchange, &item.frame);
    return true;
}

static int on_connection(UNUSED sd_event_source *watch, UNUSED int fd, uint32_t events,
                         void *userdata) {
    struct connection *connection = userdata;
    bool alive = !(events & (EPOLLERR | EPOLLHUP));
    if (alive && connection->out_length > 0)
        alive = flush(connection);
    else if (alive && !connection->exchange.pending)
        alive = receive(connection);
    if (alive)
        watch_next_step(connection);
    else
        close_connection(connection);
    return 0;
}

static bool is_allowed(const struct port_settings *settings, const union socket_address *peer) {
    for (size_t i = 0; i < settings->allow_count; i++)
        if (network_contains(&settings->allow[i], peer))
            return true;
    return settings->allow_count == 0 && socket_address_is_loopback(peer);
}

static void set_option(int fd, int level, int name, int value) {
    setsockopt(fd, level, name, &value, sizeof value);
}

/* If the port is full, drops the client that has been idle longest. False if all are in use. */
static bool make_room(struct tcp_port *tcp, const char *newcomer) {
    struct port *port = &tcp->port;
    if (port->connections < port->settings.max_connections)
        return true;
    struct connection *connection, *idlest = NULL;
    LIST_FOREACH (connection, &tcp->connections, link)
        if (!connection->exchange.pending && (!idlest || connection->active_at < idlest->active_at))
            idlest = connection;
    if (!idlest || clock_now() < idlest->active_at + IDLE_TO_REPLACE)
        return false;
    port_log(port, TOPIC_CLIENT, EVENT_CLIENT_REFUSED,
             "dropped %s: it was idle, and max_connections left no room for %s", idlest->peer_text,
             newcomer);
    close_connection(idlest);
    return true;
}

static int on_incoming(sd_event_source *listener, int listener_fd, UNUSED uint32_t events,
                       void *userdata) {
    struct tcp_port *tcp = userdata;
    struct port *port = &tcp->port;
    AUTO_FREE struct connection *connection = calloc(1, sizeof *connection);
    socklen_t length = sizeof connection->peer;
    AUTO_CLOSE int fd = connection ? accept4(listener_fd, &connection->peer.any, &length,
                                             SOCK_NONBLOCK | SOCK_CLOEXEC)
                                   : -1;
    if (fd < 0) {
        if (errno != EAGAIN && errno != ECONNABORTED) /* out of descriptors: the tick tries again */
            sd_event_source_set_enabled(listener, SD_EVENT_OFF);
        return 0;
    }
    socket_address_text(&connection->peer, connection->peer_text);
    bool allowed = is_allowed(&port->settings, &connection->peer);
    if (!allowed || !make_room(tcp, connection->peer_text)) {
        port_log(port, TOPIC_CLIENT, EVENT_CLIENT_REFUSED, "refused %s: %s", connection->peer_text,
                 allowed ? "max_connections is reached" : "'allow' does not name it");
        return 0;
    }
    if (sd_event_add_io(port->context->tcp_clients.loop, &connection->watch, fd, EPOLLIN,
                        on_connection, connection) < 0)
        return 0;
    set_option(fd, IPPROTO_TCP, TCP_NODELAY, 1);
    connection->exchange =
        (struct exchange){.port = port, .send = send_reply, .peer = connection->peer_text};
    connection->in.framing = port->settings.framing;
    connection->in.ours = port->ours;
    connection->active_at = clock_now();
    connection->fd = take_descriptor(&fd);
    LIST_INSERT_HEAD(&tcp->connections, connection, link);
    connection = NULL;
    port->connections++;
    return 0;
}

static int start_listening(struct tcp_port *tcp) {
    const union socket_address *address = &tcp->port.settings.listen;
    AUTO_CLOSE int fd =
        socket(address->any.sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (fd < 0)
        return -errno;
    set_option(fd, SOL_SOCKET, SO_REUSEADDR, 1);
    set_option(fd, SOL_SOCKET, SO_SNDBUF, SOCKET_BUFFER_SIZE);
    if (bind(fd, &address->any, socket_address_length(address)) < 0 || listen(fd, BACKLOG) < 0)
        return -errno;
    return descriptor_watch(tcp->port.context->tcp_clients.loop, &fd, EPOLLIN,
                            SD_EVENT_PRIORITY_NORMAL, on_incoming, tcp, &tcp->listener);
}

static const char *reason_to_drop(const struct connection *connection, usec_t now) {
    const struct port_settings *settings = &connection->exchange.port->settings;
    if (now >= connection->active_at + settings->idle_timeout_s * USEC_PER_S)
        return "no request within idle_timeout_s";
    if (!is_allowed(settings, &connection->peer))
        return "'allow' no longer names it";
    return connection->in.framing != settings->framing ? "'framing' has changed" : NULL;
}

static void tick(struct port *port, usec_t now) {
    struct tcp_port *tcp = (struct tcp_port *)port;
    if (tcp->listener) {
        sd_event_source_set_enabled(tcp->listener, SD_EVENT_ON);
    } else {
        int r = start_listening(tcp);
        port_set_state(port, r < 0 ? strerror(-r) : NULL);
    }
    for (struct connection *connection = LIST_FIRST(&tcp->connections), *next; connection;
         connection = next) {
        next = LIST_NEXT(connection, link);
        watch_next_step(connection); /* its write may have gone with its receiver, unanswered */
        const char *reason = reason_to_drop(connection, now);
        if (!reason)
            continue;
        port_log(port, TOPIC_CLIENT, EVENT_CLIENT_REFUSED, "dropped %s: %s", connection->peer_text,
                 reason);
        close_connection(connection);
    }
}

static void destroy(struct port *port) {
    struct tcp_port *tcp = (struct tcp_port *)port;
    while (!LIST_EMPTY(&tcp->connections))
        close_connection(LIST_FIRST(&tcp->connections));
    sd_event_source_disable_unref(tcp->listener);
    free(tcp);
}

int tcp_port_new(const struct port_context *context, const struct port_settings *settings,
                 struct port **port) {
    static const struct port_driver driver = {tick, destroy};
    struct tcp_port *tcp = calloc(1, sizeof *tcp);
    if (!tcp)
        return -ENOMEM;
    port_init(&tcp->port, &driver, context, settings);
    tick(&tcp->port, clock_now());
    *port = &tcp->port;
    return 0;
}

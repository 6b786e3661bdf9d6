#include "daemon/control_socket/client.h"

#include "base/descriptor.h"
#include "base/macros.h"

#include <errno.h>
#include <string.h>
#include <sys/socket.h>

static void watch_next_step(struct client *client) {
    /* A socket is always writable, which gives a request that is already here its turn. */
    bool has_work =
        client->out_length > 0 || (!client->busy && memchr(client->in, '\n', client->in_length));
    sd_event_source_set_io_events(client->watch, has_work ? EPOLLOUT : client->busy ? 0 : EPOLLIN);
}

static bool flush(struct client *client, int fd) {
    ssize_t sent = send(fd, client->out, client->out_length, MSG_NOSIGNAL);
    if (sent < 0)
        return errno == EAGAIN;
    client->out_length -= (size_t)sent;
    memmove(client->out, client->out + sent, client->out_length);
    return client->out_length > 0 || !client->finished;
}

static bool receive(struct client *client, int fd) {
    if (!memchr(client->in, '\n', client->in_length)) {
        ssize_t got =
            recv(fd, client->in + client->in_length, sizeof client->in - client->in_length, 0);
        if (got <= 0)
            return got < 0 && errno == EAGAIN;
        client->in_length += (size_t)got;
    }
    const char *end = memchr(client->in, '\n', client->in_length);
    if (end) {
        size_t length = (size_t)(end - client->in);
        client->busy = true;
        client->active_at = clock_now();
        client->request(client, client->in, length);
        client->in_length -= length + 1;
        memmove(client->in, end + 1, client->in_length);
    } else if (client->in_length == sizeof client->in) {
        client_refuse(client, "a request is at most %d bytes", CONTROL_REQUEST_MAX);
        client->finished = true;
    }
    return true;
}

static int on_event(UNUSED sd_event_source *watch, int fd, uint32_t events, void *userdata) {
    struct client *client = userdata;
    bool alive = !(events & (EPOLLERR | EPOLLHUP));
    if (alive && client->out_length > 0)
        alive = flush(client, fd);
    else if (alive && !client->busy)
        alive = receive(client, fd);
    if (alive)
        watch_next_step(client);
    else
        client->ended(client);
    return 0;
}

int client_open(struct client *client, sd_event *loop, int fd) {
    struct ucred peer;
    int r =
        getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &(socklen_t){sizeof peer}) < 0 ? -errno : 0;
    if (r == 0)
        r = descriptor_watch(loop, &fd, EPOLLIN, SD_EVENT_PRIORITY_NORMAL, on_event, client,
                             &client->watch);
    if (r < 0) {
        close(fd);
        return r;
    }
    client->uid = peer.uid;
    client->active_at = clock_now();
    return 0;
}

void client_close(struct client *client) {
    client->watch = sd_event_source_disable_unref(client->watch);
    free_pointer(&client->out);
}

static bool queue_line(struct client *client, const char *line, size_t limit) {
    size_t length = strlen(line), before = client->out_length, needed = before + length + 1;
    if (needed > limit)
        return false;
    if (needed > client->out_capacity) {
        size_t capacity = MIN(2 * needed, limit);
        char *grown = realloc(client->out, capacity);
        if (!grown)
            return false;
        client->out = grown;
        client->out_capacity = capacity;
    }
    *(char *)mempcpy(client->out + before, line, length) = '\n';
    client->out_length = needed;
    if (before == 0)
        watch_next_step(client);
    return true;
}

bool client_send(struct client *client, const char *line) {
    return queue_line(client, line, CLIENT_OUTPUT_MAX);
}

void client_reply_text(struct client *client, const char *line) {
    client->busy = false;
    if (!line || !queue_line(client, line, CLIENT_REPLY_MAX))
        client_send(client, "{\"error\":\"the daemon has no room for the reply\"}");
}

void client_reply(struct client *client, json_t *reply) {
    AUTO_FREE char *line = json_dumps(reply, JSON_COMPACT);
    json_decref(reply);
    client_reply_text(client, line);
}

void client_refuse(struct client *client, const char *format, ...) {
    char message[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    client_reply(client, json_pack("{so}", "error", json_text(message)));
}

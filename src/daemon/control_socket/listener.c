#include "daemon/control_socket/listener.h"

#include "base/descriptor.h"
#include "base/file.h"
#include "base/text.h"
#include "daemon/control_socket/session.h"

#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/stat.h>

#define CONTROL_SESSIONS_MAX 16
#define SESSIONS_MAX (CONTROL_SESSIONS_MAX + REPORTS_SESSIONS_MAX)
#define CLIENTS_PERCENT 6 /* of a core */
#define REPORTER_NICENESS 19
#define TRACED_BYTES_MAX 512

struct session_slot {
    struct session session; /* first, so that its client's callbacks can find the slot */
    struct control *control;
};

/* Each has slots of its own, so a client of the reports socket cannot push mtl838ctl out. */
struct listener {
    const char *name;
    bool reports_only;
    struct session_slot *slots;
    unsigned slot_count;
    struct control *control;
    sd_event_source *watch; /* owns its socket */
};

struct control {
    struct reloader *reloader;
    struct job_queue *reporter;
    struct client_loop clients;
    int folder_fd, lock_fd, spare_fd;
    struct listener listeners[2];
    struct session_slot slots[SESSIONS_MAX]; /* in use while their client has a watch */
};

/* `origin` has the members that say where it passed. Takes the reference. */
static void send_traffic(struct control *control, json_t *origin, const char *kind,
                         const uint8_t *bytes, size_t length) {
    char hex[2 * TRACED_BYTES_MAX + 1];
    hex_encode(bytes, MIN(length, TRACED_BYTES_MAX), hex);
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    json_auto_t *record = json_pack("{sI}", "time_us", (json_int_t)usec_from_timespec(now));
    json_object_update_new(record, origin);
    json_object_update_new(record, json_pack("{ss ss}", "kind", kind, "bytes", hex));

    for (size_t i = 0; i < SESSIONS_MAX; i++) {
        struct session *session = &control->slots[i].session;
        if (!(json_object_get(record, "source") ? session->tracing_sources : session->tracing))
            continue;
        json_object_set_new(record, "dropped", json_integer(session->trace_dropped));
        char line[sizeof hex + 256];
        size_t used = json_dumpb(record, line, sizeof line - 1, JSON_COMPACT);
        line[MIN(used, sizeof line - 1)] = '\0';
        session->trace_dropped =
            client_send(&session->client, line) ? 0 : session->trace_dropped + 1;
    }
}

static void on_port_traffic(void *userdata, const struct port *port, enum traffic kind,
                            const uint8_t *bytes, size_t length) {
    static const char *const kinds[] = {
        [TRAFFIC_RECEIVED] = "received", [TRAFFIC_SENT] = "sent", [TRAFFIC_GARBAGE] = "garbage"};
    send_traffic(userdata, json_pack("{ss}", "port", port->settings.name), kinds[kind], bytes,
                 length);
}

static void on_source_traffic(void *userdata, const struct source *source, unsigned line,
                              enum mtl838d_traffic kind, const uint8_t *bytes, size_t length) {
    static const char *const kinds[] = {[MTL838D_REQUEST] = "sent",
                                        [MTL838D_REPLY] = "received",
                                        [MTL838D_TIMEOUT] = "timeout",
                                        [MTL838D_STRAY_FRAME] = "stray",
                                        [MTL838D_BAD_FRAME] = "garbage"};
    send_traffic(userdata, json_pack("{ss si}", "source", source->settings.name, "line", line),
                 kinds[kind], bytes, length);
}

static void update_tracing(struct control *control) {
    struct port_context *ports = &control->reloader->server->port_context;
    struct source_context *sources = &control->reloader->server->source_context;
    ports->trace = NULL;
    sources->trace = NULL;
    ports->trace_userdata = sources->trace_userdata = control;
    for (size_t i = 0; i < SESSIONS_MAX; i++) {
        if (control->slots[i].session.tracing)
            ports->trace = on_port_traffic;
        if (control->slots[i].session.tracing_sources)
            sources->trace = on_source_traffic;
    }
}

static void on_request(struct client *client, const char *line, size_t length) {
    struct session_slot *slot = (struct session_slot *)client;
    session_request(&slot->session, line, length);
    update_tracing(slot->control);
}

static void on_ended(struct client *client) {
    struct session_slot *slot = (struct session_slot *)client;
    session_close(&slot->session);
    slot->session = (struct session){0};
    update_tracing(slot->control);
}

/* When all are taken the one that has been idle longest goes, so stuck clients lock nobody out. */
static struct session_slot *make_room(const struct listener *listener) {
    struct session_slot *idlest = listener->slots;
    for (struct session_slot *slot = listener->slots; slot < listener->slots + listener->slot_count;
         slot++) {
        const struct session *session = &slot->session;
        if (!session->client.watch)
            return slot;
        if (session->tracing != idlest->session.tracing
                ? !session->tracing
                : session->client.active_at < idlest->session.client.active_at)
            idlest = slot;
    }
    on_ended(&idlest->session.client);
    return idlest;
}

static int on_incoming(sd_event_source *watch, int listener_fd, UNUSED uint32_t events,
                       void *userdata) {
    const struct listener *listener = userdata;
    struct control *control = listener->control;
    int fd = accept4(listener_fd, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (fd < 0 && (errno == EMFILE || errno == ENFILE)) {
        /* Turn it away with the descriptor kept for that, or it would wake us for ever. */
        close_descriptor(&control->spare_fd);
        fd = accept4(listener_fd, NULL, NULL, SOCK_CLOEXEC);
        close_descriptor(&fd);
        control->spare_fd = fcntl(control->folder_fd, F_DUPFD_CLOEXEC, 0);
    }
    if (fd < 0)
        return 0;
    struct session_slot *slot = make_room(listener);
    *slot = (struct session_slot){.control = control,
                                  .session = {.client = {.request = on_request, .ended = on_ended},
                                              .reloader = control->reloader,
                                              .reporter = control->reporter,
                                              .reports_only = listener->reports_only,
                                              .number = (unsigned)(slot - listener->slots)}};
    client_open(&slot->session.client, sd_event_source_get_event(watch), fd);
    return 0;
}

static int take_folder(struct control *control, const char *path) {
    int r = folder_make(path, 0751);
    if (r < 0)
        return r;
    control->folder_fd = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (control->folder_fd < 0)
        return -errno;
    control->lock_fd =
        openat(control->folder_fd, "lock", O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600);
    if (control->lock_fd < 0 || flock(control->lock_fd, LOCK_EX | LOCK_NB) < 0)
        return errno == EWOULDBLOCK ? -EBUSY : -errno;
    control->spare_fd = fcntl(control->folder_fd, F_DUPFD_CLOEXEC, 0);
    return 0;
}

static int start_listening(struct listener *listener, sd_event *loop) {
    const struct control *control = listener->control;
    struct sockaddr_un address = control_address(control->folder_fd, listener->name);
    AUTO_CLOSE int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    unlinkat(control->folder_fd, listener->name, 0);
    /* Nobody can connect before listen(), by when the mode is right. */
    if (fd < 0 || bind(fd, (struct sockaddr *)&address, sizeof address) < 0 ||
        fchmodat(control->folder_fd, listener->name, 0660, 0) < 0 || listen(fd, SESSIONS_MAX) < 0)
        return -errno;
    /* Without that group, or outside it, the socket is for the daemon's own group. */
    const struct group *group = listener->reports_only ? getgrnam(REPORTS_GROUP) : NULL;
    if (group && fchownat(control->folder_fd, listener->name, (uid_t)-1, group->gr_gid, 0) < 0)
        log_event(EVENT_DEBUG, NO_SUBJECT, "the reports socket stays with the daemon's own group");
    return descriptor_watch(loop, &fd, EPOLLIN, SD_EVENT_PRIORITY_NORMAL, on_incoming, listener,
                            &listener->watch);
}

int control_new(const char *runtime_dir, struct reloader *reloader, struct control **result) {
    struct control *control = calloc(1, sizeof *control);
    if (!control)
        return -ENOMEM;
    control->reloader = reloader;
    control->folder_fd = control->lock_fd = control->spare_fd = -1;
    control->listeners[0] = (struct listener){CONTROL_SOCKET_NAME,  false,   control->slots,
                                              CONTROL_SESSIONS_MAX, control, NULL};
    control->listeners[1] =
        (struct listener){REPORTS_SOCKET_NAME,  true,    control->slots + CONTROL_SESSIONS_MAX,
                          REPORTS_SESSIONS_MAX, control, NULL};
    sd_event *loop = reloader->server->port_context.loop;
    int r = take_folder(control, runtime_dir);
    if (r >= 0)
        r = job_queue_new(loop, REPORTER_NICENESS, &control->reporter);
    if (r >= 0)
        r = client_loop_start(&control->clients, loop, CLIENTS_PERCENT);
    for (size_t i = 0; r >= 0 && i < ARRAY_LENGTH(control->listeners); i++)
        r = start_listening(&control->listeners[i], control->clients.loop);
    if (r < 0) {
        control_free(control);
        return r;
    }
    *result = control;
    return 0;
}

void control_free(struct control *control) {
    if (!control)
        return;
    for (size_t i = 0; i < SESSIONS_MAX; i++)
        if (control->slots[i].session.client.watch)
            on_ended(&control->slots[i].session.client);
    for (size_t i = 0; i < ARRAY_LENGTH(control->listeners); i++) {
        if (control->listeners[i].watch)
            unlinkat(control->folder_fd, control->listeners[i].name, 0);
        sd_event_source_disable_unref(control->listeners[i].watch);
    }
    client_loop_clear(&control->clients);
    job_queue_free(control->reporter);
    close_descriptor(&control->spare_fd);
    close_descriptor(&control->lock_fd);
    close_descriptor(&control->folder_fd);
    free(control);
}

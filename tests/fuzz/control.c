/* A control client of a real server: each line gets one JSON object, and an error changes nothing.
 */
#include "daemon/control_socket/session.h"
#include "fuzz.h"

#include <fcntl.h>
#include <sys/socket.h>

static char folder[] = "/tmp/mtl838d-fuzz-XXXXXX", config_file[64];
static struct locations locations = {.config_file = config_file, .state_dir = folder};
static struct store store;
static struct server server;
static struct reloader reloader = {.server = &server, .locations = &locations};
static struct job_queue *disk;
static bool ended;

static void clean_up(void) {
    job_queue_drain(disk);
    unlink(config_file);
    unlinkat(store.fd, "receiver-001.db", 0);
    unlinkat(store.fd, "receiver-001.forces", 0);
    rmdir(folder);
}

static void set_up(void) {
    static const bool none_in_service[ADDRESS_MAX + 1];
    REQUIRE(mkdtemp(folder));
    snprintf(config_file, sizeof config_file, "%s/mtl838d.conf", folder);
    FILE *file = fopen(config_file, "we");
    REQUIRE(file);
    fputs("ports = ({ name = \"A\"; device = \"absent\"; }); receivers = ({ address = 1; units = "
          "\"K\"; allow_force = true; });",
          file);
    fclose(file);

    sd_event *loop;
    AUTO(loaded_config_clear) struct loaded_config loaded = {0};
    REQUIRE(sd_event_new(&loop) >= 0 && store_open(&store, folder) == 0 &&
            job_queue_new(loop, 0, &disk) == 0);
    REQUIRE(server_init(&server, loop, &store, disk) >= 0);
    loaded_config_read_file(&loaded, &locations);
    loaded_config_read_store(&loaded, &store, none_in_service);
    REQUIRE(loaded.diagnostics.errors == 0);
    server_apply_field(&server, &loaded);
    server_apply_ports(&server, &loaded);
    atexit(clean_up);
}

static void on_request(struct client *client, const char *line, size_t length) {
    session_request((struct session *)client, line, length);
}

static void on_ended(struct client *client) {
    session_close((struct session *)client);
    ended = true;
}

/* Lines up to the first that is too long, which is refused as one more. */
static size_t count_requests(const uint8_t *data, size_t size) {
    size_t count = 0;
    for (size_t i = 0, length = 0; i < size; i++) {
        count += data[i] == '\n';
        length = data[i] == '\n' ? 0 : length + 1;
        if (length == CONTROL_REQUEST_MAX)
            return count + 1;
    }
    return count;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (!disk)
        set_up();
    int fds[2];
    REQUIRE(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, fds) == 0);
    struct session session = {.client = {.request = on_request, .ended = on_ended},
                              .reloader = &reloader,
                              .reporter = disk};
    REQUIRE(client_open(&session.client, server.port_context.loop, fds[0]) == 0);
    REQUIRE(write(fds[1], data, size) == (ssize_t)size && shutdown(fds[1], SHUT_WR) == 0);
    struct database before = server.port_context.receivers[1]->model.database;

    AUTO_FREE char *output = NULL;
    size_t length;
    FILE *stream = open_memstream(&output, &length);
    for (ended = false; !ended;) {
        char part[4096];
        REQUIRE(sd_event_run(server.port_context.loop, UINT64_MAX) >= 0);
        for (ssize_t got; (got = read(fds[1], part, sizeof part)) > 0;)
            fwrite(part, 1, (size_t)got, stream);
    }
    fclose(stream);
    close(fds[1]);
    job_queue_drain(disk);

    size_t replies = 0, errors = 0;
    for (char *rest = output, *line; (line = strsep(&rest, "\n")) && rest; replies++) {
        json_auto_t *reply = json_loads(line, 0, NULL);
        REQUIRE(json_is_object(reply));
        errors += json_object_get(reply, "error") != NULL;
    }
    REQUIRE(replies == count_requests(data, size));
    REQUIRE(errors < replies ||
            database_equal(&before, &server.port_context.receivers[1]->model.database));
    return 0;
}

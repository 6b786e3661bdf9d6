#include "ctl/daemon/link.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/socket.h>

#define QUESTION_PATIENCE_S 10
#define CHANGE_PATIENCE_S 60 /* it waits for the disk */

static void *give_up(struct link *link, int error) {
    const char *advice =
        error == EACCES ? "run this as root, or as a member of the service's group (mtl838d)"
        : error == EAGAIN
            ? "it did not answer in time; see 'journalctl -u mtl838d'"
            : "is it running? See 'systemctl status mtl838d', or use --instance or --runtime-dir";
    snprintf(link->problem, sizeof link->problem, "cannot reach mtl838d at %s/%s: %s; %s",
             link->runtime_dir, CONTROL_SOCKET_NAME, strerror(error), advice);
    link->failure = EXIT_UNREACHABLE;
    link_close(link);
    return NULL;
}

static void set_patience(int fd, int option, time_t seconds) {
    setsockopt(fd, SOL_SOCKET, option, &(struct timeval){.tv_sec = seconds},
               sizeof(struct timeval));
}

/* On a socket with a timeout, Ctrl-Z and fg end a wait with EINTR, which stdio would not retry. */
static ssize_t read_socket(void *cookie, char *bytes, size_t size) {
    const struct link *link = cookie;
    return TEMP_FAILURE_RETRY(read(link->fd, bytes, size));
}

static int close_socket(void *cookie) {
    const struct link *link = cookie;
    return close(link->fd);
}

bool link_open(struct link *link, const struct options *options) {
    *link = (struct link){.runtime_dir = options->runtime_dir};
    AUTO_CLOSE int folder_fd = open(options->runtime_dir, O_PATH | O_DIRECTORY | O_CLOEXEC);
    AUTO_CLOSE int fd = folder_fd < 0 ? -1 : socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (fd < 0)
        return give_up(link, errno);
    struct sockaddr_un address = control_address(folder_fd);
    set_patience(fd, SO_SNDTIMEO, QUESTION_PATIENCE_S);
    cookie_io_functions_t functions = {.read = read_socket, .close = close_socket};
    if (TEMP_FAILURE_RETRY(connect(fd, (struct sockaddr *)&address, sizeof address)) < 0 ||
        !(link->stream = fopencookie(link, "r", functions)))
        return give_up(link, errno);
    link->fd = take_descriptor(&fd);
    return true;
}

void link_close(struct link *link) {
    if (link->stream)
        fclose(TAKE(link->stream));
}

json_t *link_read(struct link *link) {
    AUTO_FREE char *line = NULL;
    size_t capacity = 0;
    errno = ECONNRESET;
    if (getline(&line, &capacity, link->stream) < 0)
        return give_up(link, errno);
    json_auto_t *reply = json_loads(line, 0, NULL);
    if (!reply)
        return give_up(link, EPROTO);
    if (!json_object_get(reply, "error"))
        return json_incref(reply);
    snprintf(link->problem, sizeof link->problem, "%s", text_at(reply, "error"));
    link->failure = EXIT_NO;
    return NULL;
}

json_t *link_ask(struct link *link, const char *command, unsigned address) {
    if (!link->stream)
        return NULL;
    bool question = strcmp(command, "status") == 0 || strcmp(command, "inputs") == 0;
    set_patience(link->fd, SO_RCVTIMEO, question ? QUESTION_PATIENCE_S : CHANGE_PATIENCE_S);
    char line[CONTROL_REQUEST_MAX];
    int length =
        snprintf(line, sizeof line, "{\"command\":\"%s\",\"address\":%u}\n", command, address);
    if (TEMP_FAILURE_RETRY(send(link->fd, line, (size_t)length, MSG_NOSIGNAL)) != length)
        return give_up(link, errno);
    json_t *reply = link_read(link);
    if (reply && strcmp(command, "trace") == 0)
        set_patience(link->fd, SO_RCVTIMEO, 0); /* a line may be quiet for ever */
    return reply;
}

json_t *link_survey(struct link *link, const char *command, unsigned address) {
    json_auto_t *status = link_ask(link, "status", 0);
    if (!status)
        return NULL;
    json_auto_t *addresses =
        address ? json_pack("[i]", address) : json_incref(json_object_get(status, "receivers"));
    json_t *receivers = json_array(), *entry;
    json_object_set_new(status, "receivers", receivers);
    size_t index;
    json_array_foreach (addresses, index, entry)
        if (json_array_append_new(receivers,
                                  link_ask(link, command, (unsigned)json_integer_value(entry))) < 0)
            return NULL;
    return json_incref(status);
}

void link_exit(const struct link *link) {
    fail((int)link->failure, "%s", link->problem);
}

json_t *survey_or_exit(const struct options *options, const char *command) {
    AUTO(link_close) struct link link;
    link_open(&link, options);
    json_t *survey = link_survey(&link, command, options->address);
    if (!survey)
        link_exit(&link);
    return survey;
}

#include "base/errand.h"

#include "base/descriptor.h"
#include "base/macros.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stddef.h>
#include <string.h>
#include <sys/socket.h>

struct errand {
    errand_body *body;
    int socket;
    max_align_t brief[];
};

int thread_start(void *(*run)(void *userdata), void *userdata) {
    sigset_t all, before;
    pthread_t thread;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    int error = pthread_create(&thread, NULL, run, userdata);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (!error)
        pthread_detach(thread);
    return -error;
}

static void *run_errand(void *userdata) {
    struct errand *errand = userdata;
    int socket = errand->socket;
    errand->body(socket, errand->brief);
    free(errand);
    close(socket);
    return NULL;
}

int errand_start(sd_event *loop, errand_body *body, const void *brief, size_t brief_size,
                 sd_event_io_handler_t handler, void *userdata, sd_event_source **result) {
    AUTO_FREE struct errand *errand = malloc(sizeof *errand + brief_size);
    int ends[2];
    if (!errand || socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_NONBLOCK | SOCK_CLOEXEC, 0, ends) < 0)
        return -errno;
    AUTO_CLOSE int near = ends[0];
    AUTO_CLOSE int far = ends[1];
    errand->body = body;
    errand->socket = far;
    memcpy(errand->brief, brief, brief_size);

    AUTO(sd_event_source_disable_unrefp) sd_event_source *watch = NULL;
    int r =
        descriptor_watch(loop, &near, EPOLLIN, SD_EVENT_PRIORITY_NORMAL, handler, userdata, &watch);
    if (r >= 0)
        r = thread_start(run_errand, errand);
    if (r < 0)
        return r;
    errand = NULL; /* both are the thread's now */
    take_descriptor(&far);
    *result = TAKE(watch);
    return 0;
}

bool errand_send(int socket, const void *message, size_t size) {
    return send(socket, message, size, MSG_NOSIGNAL) == (ssize_t)size;
}

bool errand_receive(int socket, void *message, size_t size) {
    return recv(socket, message, size, 0) == (ssize_t)size;
}

static short wait_for(int socket, short events, usec_t timeout) {
    struct pollfd request = {.fd = socket, .events = events};
    int timeout_ms = timeout == USEC_NEVER ? -1 : (int)(timeout / USEC_PER_MS);
    while (poll(&request, 1, timeout_ms) < 0 && errno == EINTR)
        continue;
    return request.revents;
}

bool errand_wait(int socket, usec_t timeout) {
    return !(wait_for(socket, POLLIN | POLLRDHUP, timeout) & ~POLLIN);
}

void errand_finish(sd_event_source *watch, usec_t timeout) {
    int socket = sd_event_source_get_io_fd(watch);
    shutdown(socket, SHUT_WR);
    wait_for(socket, POLLRDHUP, timeout);
}

#include "line/line.h"

#include "base/macros.h"
#include "base/timer.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#define REOPEN_INTERVAL (500 * USEC_PER_MS)
/* For a device that refuses its settings: setting up a USB adapter holds the loop for some ms. */
#define REFUSED_INTERVAL (10 * USEC_PER_S)
#define READ_SIZE 512

/*
 * sd-event polls a second time before it dispatches, in case something more urgent has come,
 * unless the source has the very highest priority.
 */
#define PRIORITY_USUAL INT64_MIN
/* A line that delivers faster than any wire must take turns with the rest. */
#define PRIORITY_FLOODING (SD_EVENT_PRIORITY_NORMAL + 10)

struct line {
    sd_event *loop;
    const struct line_hooks *hooks;
    void *userdata;
    device_opener *opener;
    char *path;
    struct serial_settings serial;
    struct device device;
    sd_event_source *watch, *reopen;
    bool flooding;
    char problem[DEVICE_PROBLEM_SIZE];
};

static void give_up(struct line *line, const char *problem) {
    line->watch = sd_event_source_disable_unref(line->watch);
    device_close(&line->device);
    timer_set(line->reopen, clock_now() + REOPEN_INTERVAL);
    if (strcmp(line->problem, problem) == 0)
        return;
    snprintf(line->problem, sizeof line->problem, "%s", problem);
    line->hooks->changed(line->userdata, problem);
}

static int on_readable(sd_event_source *watch, int fd, uint32_t events, void *userdata) {
    struct line *line = userdata;
    uint8_t bytes[READ_SIZE];
    /* An idle line and a hang-up both read as 0 bytes; only the events tell them apart. */
    ssize_t length = read(fd, bytes, sizeof bytes);
    if (events & (EPOLLHUP | EPOLLERR) || (length < 0 && errno != EAGAIN && errno != EINTR)) {
        give_up(line, "it was unplugged or hung up");
        return 0;
    }
    if (line->flooding != (length == READ_SIZE)) {
        line->flooding = !line->flooding;
        sd_event_source_set_priority(watch, line->flooding ? PRIORITY_FLOODING : PRIORITY_USUAL);
    }
    if (length > 0)
        line->hooks->received(line->userdata, bytes, (size_t)length, clock_now());
    return 0;
}

static void try_open(struct line *line) {
    char problem[DEVICE_PROBLEM_SIZE];
    int r = line->opener(&line->device, line->path, &line->serial, problem);
    if (r < 0) {
        /* That a lost device is still missing is no news. */
        bool news = !line->problem[0] || access(line->path, F_OK) == 0;
        give_up(line, news ? problem : line->problem);
        if (r == -EINVAL || r == -ENOTSUP)
            timer_set(line->reopen, clock_now() + REFUSED_INTERVAL);
        return;
    }
    r = sd_event_add_io(line->loop, &line->watch, line->device.fd, EPOLLIN, on_readable, line);
    if (r < 0) {
        give_up(line, strerror(-r));
        return;
    }
    sd_event_source_set_priority(line->watch, PRIORITY_USUAL);
    line->flooding = false;
    line->problem[0] = '\0';
    line->hooks->changed(line->userdata, NULL);
}

static int on_reopen(UNUSED sd_event_source *timer, UNUSED uint64_t due, void *userdata) {
    try_open(userdata);
    return 0;
}

int line_new(sd_event *loop, device_opener *opener, const char *path,
             const struct serial_settings *serial, const struct line_hooks *hooks, void *userdata,
             struct line **result) {
    struct line *line = malloc(sizeof *line);
    if (!line)
        return -ENOMEM;
    *line = (struct line){.loop = loop,
                          .hooks = hooks,
                          .userdata = userdata,
                          .opener = opener,
                          .path = strdup(path),
                          .serial = *serial,
                          .device = {.fd = -1, .lock_fd = -1}};
    int r = line->path ? timer_new(loop, on_reopen, line, &line->reopen) : -ENOMEM;
    if (r < 0) {
        line_free(line);
        return r;
    }
    *result = line;
    try_open(line);
    return 0;
}

void line_free(struct line *line) {
    if (!line)
        return;
    sd_event_source_disable_unref(line->watch);
    sd_event_source_disable_unref(line->reopen);
    device_close(&line->device);
    free(line->path);
    free(line);
}

int line_send(struct line *line, const uint8_t *bytes, size_t length) {
    if (!line->watch)
        return -ENODEV;
    if (write(line->device.fd, bytes, length) == (ssize_t)length)
        return 0;
    /* What is queued would go out long after its time, and pass for fresh. */
    device_discard_output(&line->device);
    return -EAGAIN;
}

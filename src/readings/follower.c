/*
 * A script that rewrites the file in place may have begun its next round by the time that we read,
 * so what we read counts only if no event and no change of the file's status came meanwhile. Where
 * inotify sees nothing, a change is read once the file has stayed the same for one poll.
 */
#include "readings/follower.h"

#include "base/macros.h"

#include <libgen.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/inotify.h>

/* Editors remove or empty a file for a moment while they save it. */
#define EMPTY_GRACE (100 * USEC_PER_MS)
/* After this long its whole lines are taken as they are, so that old readings do not live on. */
#define WRITER_PATIENCE (2 * USEC_PER_S)

#define WATCHED (IN_MODIFY | IN_CLOSE_WRITE | IN_ATTRIB | IN_CREATE | IN_MOVE | IN_DELETE)

void follower_init(struct follower *follower, const char *path, int stop_fd) {
    *follower = (struct follower){.path = path,
                                  .stop_fd = stop_fd,
                                  .watch = -1,
                                  .finished = true,
                                  .inotify_fd = inotify_init1(IN_NONBLOCK | IN_CLOEXEC)};
}

void follower_clear(struct follower *follower) {
    close_descriptor(&follower->inotify_fd);
}

/* Anew for each new file, since the folder may come, go or be linked elsewhere. */
static void watch_folder(struct follower *follower) {
    char folder[PATH_MAX];
    if (!realpath(follower->path, follower->target))
        snprintf(follower->target, sizeof follower->target, "%s", follower->path);
    memcpy(folder, follower->target, sizeof folder);
    follower->name =
        strrchr(follower->target, '/') ? strrchr(follower->target, '/') + 1 : follower->target;
    int watch = inotify_add_watch(follower->inotify_fd, dirname(folder), WATCHED);
    if (watch != follower->watch)
        inotify_rm_watch(follower->inotify_fd, follower->watch);
    follower->watch = watch;
}

/* True if any was about our file. */
static bool take_events(struct follower *follower) {
    _Alignas(struct inotify_event) char buffer[4 * (sizeof(struct inotify_event) + NAME_MAX + 1)];
    bool any = false;
    for (ssize_t length; (length = read(follower->inotify_fd, buffer, sizeof buffer)) > 0;) {
        const struct inotify_event *event;
        for (const char *at = buffer; at < buffer + length; at += sizeof *event + event->len) {
            event = (const struct inotify_event *)at;
            if (event->wd != follower->watch || event->len == 0 ||
                strcmp(event->name, follower->name) != 0)
                continue;
            any = true;
            if (!(event->mask & IN_ATTRIB))
                follower->writing = event->mask & (IN_MODIFY | IN_CREATE);
            follower->finished = !follower->writing;
        }
    }
    return any;
}

/* True if something happened to the file within that time. */
static bool wait_for_event(struct follower *follower, usec_t time) {
    struct pollfd fds[] = {{.fd = follower->stop_fd, .events = POLLIN},
                           {.fd = follower->inotify_fd, .events = POLLIN}};
    for (usec_t end = clock_now() + time, now; !take_events(follower);) {
        if ((now = clock_now()) >= end || fds[0].revents)
            return false;
        poll(fds, ARRAY_LENGTH(fds), (int)((end - now) / USEC_PER_MS) + 1);
    }
    return true;
}

static struct stat look(const struct follower *follower) {
    struct stat status;
    return stat(follower->path, &status) == 0 ? status : (struct stat){0};
}

static bool is_same(struct stat a, struct stat b) {
    return a.st_ino == b.st_ino && a.st_size == b.st_size &&
           usec_from_timespec(a.st_ctim) == usec_from_timespec(b.st_ctim);
}

bool follower_step(struct follower *follower, struct followed *result) {
    if (follower->watch < 0)
        watch_folder(follower);
    wait_for_event(follower, follower->finished ? 0 : FOLLOWER_POLL_INTERVAL);
    struct stat status = look(follower);
    bool quiet = follower->finished || (!follower->writing && is_same(status, follower->polled));
    if (status.st_ino != follower->polled.st_ino)
        watch_folder(follower);
    follower->polled = status;
    if (!follower->finished && !follower->writing && is_same(status, follower->read))
        return false;

    if (!follower->unsettled_since)
        follower->unsettled_since = clock_now();
    bool overdue = clock_now() - follower->unsettled_since >= WRITER_PATIENCE;
    if (!quiet && !overdue)
        return false;

    follower->finished = follower->writing = false;
    result->error = readings_load(follower->path, quiet ? READINGS_FINISHED : READINGS_UNFINISHED,
                                  &result->readings);
    bool disturbed = wait_for_event(follower, result->readings.highest == 0 ? EMPTY_GRACE : 0) ||
                     !is_same(status, look(follower));
    if (disturbed && (quiet || !overdue)) {
        readings_clear(&result->readings);
        follower->writing |=
            overdue; /* so that the next try does not depend on being undisturbed */
        follower->finished &= !overdue;
        return false;
    }
    result->written_at = status.st_mtim.tv_sec < 0 ? 0 : usec_from_timespec(status.st_mtim);
    follower->read = status;
    follower->unsettled_since = 0;
    return true;
}

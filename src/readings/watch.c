/*
 * A script that rewrites the file in place may have begun its next round by the time that we read.
 * So what we read is a candidate, handed over only once the events that were queued by then have
 * shown that nobody was writing. A slow poll covers what inotify cannot see: a folder that is
 * missing, the target of a link, and a writer that never closes the file.
 */
#include "readings/watch.h"

#include "base/file.h"
#include "base/macros.h"
#include "base/timer.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#define POLL_INTERVAL (500 * USEC_PER_MS)
/* Editors remove or empty a file for a moment while they save it. */
#define EMPTY_GRACE (100 * USEC_PER_MS)
/* After this long the file is taken as it is, so that old readings do not live on. */
#define WRITER_PATIENCE (2 * USEC_PER_S)

#define WATCHED                                                                                    \
    (IN_MODIFY | IN_CLOSE_WRITE | IN_ATTRIB | IN_CREATE | IN_MOVE | IN_DELETE | IN_DELETE_SELF |   \
     IN_MOVE_SELF)

struct readings_watch {
    sd_event *loop;
    const struct readings_hooks *hooks;
    void *userdata;
    char *path, *folder;
    sd_event_source *inotify, *step, *poll;

    enum {
        SETTLED,
        WRITING,
        TO_READ,
        TO_HAND_OVER
    } state;
    usec_t unsettled_since;
    struct stat seen;
    int error, candidate_error;
    struct readings readings, candidate;
};

static void enter(struct readings_watch *watch, int state, usec_t step_at) {
    if (watch->state == SETTLED)
        watch->unsettled_since = clock_now();
    watch->state = state;
    timer_set(watch->step, step_at);
}

static struct stat look(const struct readings_watch *watch) {
    struct stat status;
    return stat(watch->path, &status) == 0 ? status : (struct stat){0};
}

static bool has_changed(const struct readings_watch *watch) {
    struct stat now = look(watch);
    return now.st_ino != watch->seen.st_ino || now.st_size != watch->seen.st_size ||
           usec_from_timespec(now.st_ctim) != usec_from_timespec(watch->seen.st_ctim);
}

static void read_candidate(struct readings_watch *watch) {
    readings_clear(&watch->candidate);
    watch->seen = look(watch);
    watch->candidate_error = readings_load(watch->path, &watch->candidate);
}

static void report_problems(struct readings_watch *watch) {
    const struct readings *readings = &watch->candidate;
    if (watch->candidate_error == watch->error &&
        memcmp(readings->problems, watch->readings.problems, sizeof readings->problems) == 0)
        return;
    char message[1024];
    if (watch->candidate_error < 0) {
        snprintf(message, sizeof message, "cannot read %s: %s", watch->path,
                 watch->candidate_error == -EFBIG ? "it is larger than the limit of 1 MiB"
                                                  : file_strerror(watch->candidate_error));
        watch->hooks->problem(watch->userdata, message);
    }
    for (unsigned i = 0; i < MIN(readings->problem_count, READINGS_PROBLEMS_MAX); i++) {
        snprintf(message, sizeof message, "%s:%u: %s", watch->path, readings->problems[i].line,
                 readings->problems[i].text);
        watch->hooks->problem(watch->userdata, message);
    }
    if (readings->problem_count > READINGS_PROBLEMS_MAX) {
        snprintf(message, sizeof message, "%s: %u more lines cannot be read", watch->path,
                 readings->problem_count - READINGS_PROBLEMS_MAX);
        watch->hooks->problem(watch->userdata, message);
    }
}

static void hand_over(struct readings_watch *watch) {
    report_problems(watch);
    readings_clear(&watch->readings);
    watch->readings = watch->candidate;
    watch->error = watch->candidate_error;
    watch->candidate = (struct readings){0};
    enter(watch, SETTLED, USEC_NEVER);

    struct timespec wall;
    clock_gettime(CLOCK_REALTIME, &wall);
    usec_t now = usec_from_timespec(wall);
    usec_t written = watch->seen.st_mtim.tv_sec < 0 ? 0 : usec_from_timespec(watch->seen.st_mtim);
    struct readings_update update = {&watch->readings, watch->error, now - MIN(written, now)};
    watch->hooks->updated(watch->userdata, &update);
}

static int on_step(UNUSED sd_event_source *timer, UNUSED uint64_t due, void *userdata) {
    struct readings_watch *watch = userdata;
    if (watch->state == TO_HAND_OVER && !has_changed(watch)) {
        hand_over(watch);
        return 0;
    }
    read_candidate(watch);
    enter(watch, TO_HAND_OVER, watch->candidate.highest == 0 ? clock_now() + EMPTY_GRACE : 0);
    return 0;
}

static int on_inotify(UNUSED sd_event_source *source, const struct inotify_event *event,
                      void *userdata) {
    struct readings_watch *watch = userdata;
    if (event->len > 0 && strcmp(event->name, basename(watch->path)) != 0)
        return 0;
    if (event->mask & (IN_MODIFY | IN_CREATE))
        enter(watch, WRITING, USEC_NEVER);
    else if (watch->state != WRITING || !(event->mask & IN_ATTRIB))
        enter(watch, TO_READ, 0);
    if (event->mask & (IN_DELETE_SELF | IN_MOVE_SELF | IN_IGNORED))
        watch->inotify = sd_event_source_disable_unref(watch->inotify);
    return 0;
}

static int on_poll(sd_event_source *timer, UNUSED uint64_t due, void *userdata) {
    struct readings_watch *watch = userdata;
    usec_t now = clock_now();
    if (!watch->inotify)
        sd_event_add_inotify(watch->loop, &watch->inotify, watch->folder, WATCHED, on_inotify,
                             watch);
    if (watch->state == SETTLED && has_changed(watch)) {
        enter(watch, TO_READ, 0);
    } else if (watch->state != SETTLED && now - watch->unsettled_since >= WRITER_PATIENCE) {
        read_candidate(watch);
        hand_over(watch);
    }
    timer_set(timer, now + POLL_INTERVAL);
    return 0;
}

int readings_watch_new(sd_event *loop, const char *path, const struct readings_hooks *hooks,
                       void *userdata, struct readings_watch **result) {
    struct readings_watch *watch = malloc(sizeof *watch);
    if (!watch)
        return -ENOMEM;
    *watch = (struct readings_watch){.loop = loop,
                                     .hooks = hooks,
                                     .userdata = userdata,
                                     .path = strdup(path),
                                     .folder = path_folder(path)};
    int r = watch->path && watch->folder ? timer_new(loop, on_step, watch, &watch->step) : -ENOMEM;
    if (r >= 0)
        r = timer_new(loop, on_poll, watch, &watch->poll);
    if (r < 0) {
        readings_watch_free(watch);
        return r;
    }
    /* After inotify's events, which have the normal priority. */
    sd_event_source_set_priority(watch->step, SD_EVENT_PRIORITY_NORMAL + 1);
    sd_event_source_set_priority(watch->poll, SD_EVENT_PRIORITY_NORMAL + 1);
    enter(watch, TO_READ, 0);
    on_poll(watch->poll, 0, watch);
    *result = watch;
    return 0;
}

void readings_watch_free(struct readings_watch *watch) {
    if (!watch)
        return;
    sd_event_source_disable_unref(watch->inotify);
    sd_event_source_disable_unref(watch->step);
    sd_event_source_disable_unref(watch->poll);
    readings_clear(&watch->readings);
    readings_clear(&watch->candidate);
    free(watch->path);
    free(watch->folder);
    free(watch);
}

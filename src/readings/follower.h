/* Waits for a readings file to change, and reads it when it is whole. It blocks. */
#pragma once

#include "base/clock.h"
#include "readings/readings.h"

#include <limits.h>
#include <sys/stat.h>

#define FOLLOWER_POLL_INTERVAL (500 * USEC_PER_MS)

struct follower {
    const char *path;
    int stop_fd; /* readable once it should stop waiting */

    int inotify_fd, watch;
    char target[PATH_MAX]; /* the path with its links resolved, as it is watched */
    const char *name;      /* within `target` */
    bool writing;          /* it has been changed, and not closed since */
    bool finished;         /* it has been closed or replaced, and not read since */
    usec_t unsettled_since;
    struct stat polled, read;
};

struct followed {
    struct readings readings; /* empty after an error */
    int error;
    usec_t written_at; /* by the wall clock */
};

void follower_init(struct follower *follower, const char *path, int stop_fd);
void follower_clear(struct follower *follower);

/* Waits for about FOLLOWER_POLL_INTERVAL at most. True if it has filled in the empty `result`. */
bool follower_step(struct follower *follower, struct followed *result);

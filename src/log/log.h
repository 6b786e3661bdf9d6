/*
 * The log: the journal under systemd, and standard error otherwise. A thread of its own does the
 * writing, so a stalled reader costs log lines and never a reply.
 */
#pragma once

#include "base/macros.h"
#include "log/events.h"

#include <stdbool.h>

#define LOG_QUEUE_MAX 16384 /* lines; more are counted and dropped */

/* What a line is about: its journal fields. Leave out what does not apply. */
struct subject {
    const char *port, *source, *label;
    unsigned receiver, transmitter, input; /* each from 1 */
};

#define NO_SUBJECT ((struct subject){0})

/* Until this is called, and after log_close(), lines are dropped. */
int log_open(bool verbose);
/* Writes what is queued, but does not wait long for a stalled reader. */
void log_close(void);

bool log_is_verbose(void);

/* Escapes the whole message, so users' text can go straight into it. */
void log_event(enum event event, struct subject subject, const char *format, ...) PRINTF_LIKE(3, 4);

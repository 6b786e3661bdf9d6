/*
 * An event loop inside the main one, for the sockets of one kind of client. Its sources take turns
 * after everything else, and together get only a share of a core. So no number of clients delays a
 * serial line by more than one turn, or costs the main loop its real-time priority.
 */
#pragma once

#include "base/clock.h"

#include <systemd/sd-event.h>

struct client_loop { /* starts as zero */
    /* For descriptors only: a timer here would not be armed until the next turn. */
    sd_event *loop;
    sd_event_source *watch, *timer;
    unsigned percent;
    usec_t within_share_at; /* when the work so far will have been no more than the share */
};

int client_loop_start(struct client_loop *self, sd_event *main_loop, unsigned percent);
void client_loop_clear(struct client_loop *self);

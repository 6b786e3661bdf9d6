/*
 * Work that may block for any length of time, on a thread that the loop never waits for. The two
 * share no memory: they exchange whole messages over a socket, and the loop ends the errand by
 * hanging up, with sd_event_source_disable_unref() on its watch.
 */
#pragma once

#include "base/clock.h"

#include <stdbool.h>
#include <systemd/sd-event.h>

typedef void errand_body(int socket, const void *brief);

/* body() gets a copy of the brief. handler() is called on the loop when there is a message. */
int errand_start(sd_event *loop, errand_body *body, const void *brief, size_t brief_size,
                 sd_event_io_handler_t handler, void *userdata, sd_event_source **watch);

/* For both ends. False if there is no message, or nobody to take one. */
bool errand_send(int socket, const void *message, size_t size);
bool errand_receive(int socket, void *message, size_t size);

/* Blocks until a message comes, or for that long. False if the other end has hung up. */
bool errand_wait(int socket, usec_t timeout);

/* Hangs up, and blocks until body() has returned, or for that long. */
void errand_finish(sd_event_source *watch, usec_t timeout);

/* For a thread with its own way of talking to the loop. It is detached, and takes no signals. */
int thread_start(void *(*run)(void *userdata), void *userdata);

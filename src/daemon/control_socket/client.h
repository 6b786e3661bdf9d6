/* One connection to the control socket: lines in, lines out, and never a wait. */
#pragma once

#include "base/clock.h"
#include "base/control_socket.h"
#include "base/json.h"

#include <stdbool.h>
#include <sys/types.h>
#include <systemd/sd-event.h>

#define CLIENT_OUTPUT_MAX ((size_t)256 << 10) /* of lines that it has not asked for one by one */
#define CLIENT_REPLY_MAX ((size_t)8 << 20)    /* above the outline of the largest configuration */

struct client {
    /* Set by the owner; the rest starts as zero. */
    void (*request)(struct client *client, const char *line, size_t length);
    void (*ended)(struct client *client); /* it must call client_close() */

    sd_event_source *watch; /* owns the socket */
    uid_t uid;
    usec_t active_at;
    bool busy;     /* from a request until its client_reply(); nothing more is read meanwhile */
    bool finished; /* it ends once its output has gone */
    size_t in_length, out_length, out_capacity;
    char in[CONTROL_REQUEST_MAX], *out;
};

/* Takes over `fd`, on failure too. */
int client_open(struct client *client, sd_event *loop, int fd);
void client_close(struct client *client);

/* Queues a line. False if the client is too far behind. */
bool client_send(struct client *client, const char *line);
/* Answers the request in hand with text or, taking the reference, with JSON. NULL is no memory. */
void client_reply_text(struct client *client, const char *line);
void client_reply(struct client *client, json_t *reply);
void client_refuse(struct client *client, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* A Modbus master on the loop, one request at a time. */
#pragma once

#include "base/network.h"
#include "modbus/query.h"
#include "modbus/serial.h"
#include "modbus/stream.h"
#include "mtl838d/plugin.h"

#include <systemd/sd-event.h>

#define MASTER_EXPLANATION_SIZE 128

struct master;

struct master_settings {
    const char *device; /* NULL for TCP */
    struct serial_settings serial;
    struct endpoint peer;
    enum framing framing;      /* over TCP */
    unsigned connect_delay_ms; /* from connecting to the first request */
    unsigned timeout_ms;       /* beyond the time on the wire */
    unsigned retries;          /* a slave that did not answer the last time gets none */
    unsigned request_gap_ms;   /* from a reply to the next request */
    /*
     * For a master that polls for ever, and else 0. It bounds the waits for a predecessor's replies
     * and for a line's rest. Only such a master reopens a deaf device.
     */
    unsigned stale_after_ms;
    bool no_grace;  /* link_grace_ms is 0 */
    bool may_queue; /* as in struct line_rest */
};

struct master_hooks {
    /*
     * Ends each master_ask(), always from the loop. The result is 0 with a reply that matches the
     * request, an exception code, -ETIMEDOUT, or -ENODEV while there is no link.
     */
    void (*answered)(void *userdata, int result, const struct frame *reply);
    /* The link works (NULL), or has another problem than before. */
    void (*changed)(void *userdata, const char *problem);
    /* The host's name can no longer be looked up, or (NULL) can again. May be NULL. */
    void (*name_changed)(void *userdata, const char *problem);
    /* All that passes on the line, as for struct mtl838d_host, but for echoes. May be NULL. */
    void (*traffic)(void *userdata, enum mtl838d_traffic kind, const uint8_t *bytes, size_t length);
    /* That slave's last replies may have been another master's. May be NULL. */
    void (*deceived)(void *userdata, uint8_t address);
};

int master_new(sd_event *loop, const struct master_settings *settings,
               const struct master_hooks *hooks, void *userdata, struct master **master);
void master_free(struct master *master);

void master_ask(struct master *master, const struct frame *request);
/* The same, with no retries. */
void master_ask_once(struct master *master, const struct frame *request);

/* True if the problem that changed() was last told is another master. */
bool master_hears_another(const struct master *master);
/* True if the peer's host has refused the last try to connect. */
bool master_is_refused(const struct master *master);

/* A result in words, in a buffer that lasts until the thread's next call. */
const char *master_strerror(int result);
/* The same for the request just answered, with the register refused or with master_stray(). */
const char *master_explain(const struct master *master, int result);
/* What came in place of a reply to the last request, as "a frame from address 2", or NULL. */
const char *master_stray(const struct master *master);

/* How a master's frames travel: over a serial line or over TCP. */
#pragma once

#include "base/network.h"
#include "modbus/protocol.h"
#include "modbus/serial.h"
#include "modbus/stream.h"
#include "mtl838d/plugin.h"

#include <string.h>
#include <systemd/sd-event.h>

struct transport_hooks {
    /* A frame that began after the last request went out, and is not that request's echo. */
    void (*heard)(void *userdata, const struct frame *frame);
    /* As in struct line_hooks. */
    void (*changed)(void *userdata, const char *problem);
    /* A reply whose transaction id is that of an earlier request. */
    void (*heard_late)(void *userdata, const struct frame *frame);
    /* The line has a problem that ends no request, or (NULL) no longer has. */
    void (*troubled)(void *userdata, const char *problem);
    /* As in struct master_hooks. */
    void (*name_changed)(void *userdata, const char *problem);
    /* Something came that is no frame for the last request. `what` is as for master_stray(). */
    void (*stray)(void *userdata, const char *what);
    /* The last request will go out again after `delay`, so it may be answered twice. */
    void (*resending)(void *userdata, usec_t delay);
    /* A silent connection was given up, so earlier requests may never have arrived. */
    void (*replaced)(void *userdata);
    /* Each request as it goes out, and all that comes in but echoes and what heard() gets. */
    void (*traffic)(void *userdata, enum mtl838d_traffic kind, const uint8_t *bytes, size_t length);
};

struct transport {
    /*
     * Adds the time that the wire itself takes to *allowance. -ENODEV while there is no link, and
     * -EINPROGRESS if it is too early to know, in which case changed() will follow.
     */
    int (*send)(struct transport *transport, const struct frame *request, usec_t *allowance);
    void (*destroy)(struct transport *transport);
    const struct transport_hooks *hooks;
    void *userdata;
    bool occupied; /* by another master, as far as troubled() has been told */
    bool refused;  /* the last try to connect */
};

/* Calls the traffic() hook. */
static inline void transport_report(const struct transport *transport, enum mtl838d_traffic kind,
                                    const struct frame *frame) {
    uint8_t bytes[1 + PDU_MAX] = {frame->address};
    memcpy(bytes + 1, frame->pdu, frame->length);
    transport->hooks->traffic(transport->userdata, kind, bytes, 1 + frame->length);
}

int serial_transport_new(sd_event *loop, const char *device, const struct serial_settings *serial,
                         usec_t settle_time, bool reopens, const struct transport_hooks *hooks,
                         void *userdata, struct transport **transport);
int tcp_transport_new(sd_event *loop, const struct endpoint *peer, enum framing framing,
                      usec_t connect_delay, const struct transport_hooks *hooks, void *userdata,
                      struct transport **transport);

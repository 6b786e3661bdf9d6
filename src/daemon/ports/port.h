/* What serial and TCP ports share: finding the receiver, counting, logging and tracing. */
#pragma once

#include "daemon/ports/client_loop.h"
#include "daemon/ports/line_diagnosis.h"
#include "daemon/ports/steady_polling.h"
#include "daemon/served_receiver/served_receiver.h"

#define PORT_PROBLEM_SIZE 200

struct port;

enum traffic {
    TRAFFIC_RECEIVED,
    TRAFFIC_SENT,
    TRAFFIC_GARBAGE
};

/* What the ports reach: shared, and changed by reloads. */
struct port_context {
    sd_event *loop;
    struct client_loop tcp_clients;
    struct served_receiver *receivers[ADDRESS_MAX + 1];
    bool is_standby, has_tcp_port;
    /* Answers a standby's question. False if the request is none. */
    bool (*give_statement)(void *userdata, struct served_receiver *served,
                           const struct frame *request, struct frame *reply);
    void *give_statement_userdata;
    /* Has a standby ask its primary now, so that it knows more by its turn. NULL on other boxes. */
    void (*ask_primary)(void *userdata);
    void *ask_primary_userdata;
    /* NULL while nobody listens. A frame comes as its address and PDU. */
    void (*trace)(void *userdata, const struct port *port, enum traffic kind, const uint8_t *bytes,
                  size_t length);
    void *trace_userdata;
    /* NULL while nobody waits for a port to open. */
    void (*port_changed)(void *userdata);
    void *port_changed_userdata;
};

struct port_counters {
    uint64_t messages, errors; /* on the line, whoever they were for */
    uint64_t parity_errors;    /* characters */
    uint64_t requests, replies, exceptions, dropped;
    uint64_t overheard; /* another slave's replies for our receivers */
    uint64_t writes_followed, writes_missed;
    usec_t reply_time_last, reply_time_worst, reply_time_total;
};

enum answerer {
    ANSWERER_NONE,
    ANSWERER_THIS_BOX,
    ANSWERER_OTHER_BOX
};

/* Kept by pair_status.c. */
struct pair_status {
    enum answerer answerers[256]; /* of the last read, by address on the wire */
    uint64_t takeovers, missed_turns, short_timeouts;
    usec_t short_timeout_at;    /* 0 for never */
    bool turn_is_taken;         /* by another box, time after time */
    unsigned driver_fifo_bytes; /* 0 where the driver does not tell */
};

struct port_driver {
    void (*tick)(struct port *port, usec_t now); /* may be NULL */
    void (*destroy)(struct port *port);
};

enum port_topic {
    TOPIC_STATE,
    TOPIC_BAD_FRAME,
    TOPIC_EXCEPTION,
    TOPIC_SAME_EXCEPTION,
    TOPIC_DROPPED,
    TOPIC_CLIENT,
    TOPIC_MISSED_WRITE,
    TOPIC_TRAFFIC,
    TOPIC_ANSWERER,
    TOPIC_COUNT
};

/* The first member of a driver's own structure. */
struct port {
    const struct port_driver *driver;
    struct port_settings settings;
    const struct port_context *context;

    bool open, master_silent;
    char problem[PORT_PROBLEM_SIZE]; /* while it is not open */
    unsigned connections;
    unsigned default_receiver; /* 0 for none */
    usec_t asked_at;
    struct steady_polling polling; /* a standby's questions do not count */
    usec_t overheard_at;           /* 0 for never */
    struct port_counters counters;
    struct pair_status pair;
    struct line_diagnosis diagnosis; /* finds nothing on a TCP port */
    bool ours[256];                  /* by address on the wire */

    /* Function 08's view, by address on the wire. The line's counts are added when it is asked. */
    struct port_view {
        struct diagnostic_counters counters;
        uint16_t messages_seen, errors_seen;
        uint32_t last_refusal;
    } views[256];
    struct log_limit limits[TOPIC_COUNT];
    struct pending_write *followed_writes[WRITE_QUEUE_MAX];
};

/* One request on its way to a reply. */
struct exchange {
    struct port *port;
    /* False if the reply could not go out. */
    bool (*send)(struct exchange *exchange, const struct frame *reply);
    const char *peer; /* NULL on a serial line */
    usec_t received_at;
    struct pending_write *pending; /* set while a write waits for the disk */
};

/* For the daemon. */

void port_free(struct port *port);
/* True if the port can take these settings without being reopened. */
bool port_fits(const struct port *port, const struct port_settings *settings);
/* True while it is new, and has neither opened nor failed to. */
bool port_is_opening(const struct port *port);
/* Why it is not open; NULL while it is. */
const char *port_problem(const struct port *port);
/* Also to be called after the context's receivers have changed. */
void port_configure(struct port *port, const struct port_settings *settings);
/* Function 08's counters, for the receiver with that address in the configuration. */
void port_clear_counters(struct port *port, unsigned receiver);
void port_tick(struct port *port, usec_t now);

/* For drivers. */

void port_init(struct port *port, const struct port_driver *driver,
               const struct port_context *context, const struct port_settings *settings);
void port_set_state(struct port *port, const char *problem);
void port_heard(struct port *port, const struct frame *frame);
void port_garbage(struct port *port, const uint8_t *bytes, size_t length, bool again);
void port_log(struct port *port, enum port_topic topic, enum event event, const char *format, ...)
    PRINTF_LIKE(4, 5);

/* NULL if no receiver has that address on this port. */
struct served_receiver *port_receiver(const struct port *port, unsigned wire_address);
/* The master has asked one of our receivers, whoever answers. */
void port_note_request(struct port *port, usec_t now);
/* A master's write, still without its done(). `detail` is for the log, and may be NULL. */
struct database_write port_write(const struct port *port, const struct frame *request,
                                 const char *detail);

/* Calls send() now or later, or never where the hardware would stay silent. */
void port_serve(struct exchange *exchange, const struct frame *request);

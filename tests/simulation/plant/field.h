/* The field: Modbus modules, what lies between them and the box, and highway adapters. */
#pragma once

#include "machine/network.h"
#include "machine/serial.h"
#include "plant/sensors.h"

#define MODULE_ADDRESS(index) (11 + (index))
#define GATEWAY_HOST(side) (7 + (side))
#define GATEWAY_PORT 502
#define ADAPTERS_MAX 2
/* The modules, and then the highway adapters. */
#define DEVICE_COUNT (MODULES_MAX + ADAPTERS_MAX)

/* A module's registers, from 0. */
#define REGISTER_HEARTBEAT 0
#define REGISTER_COLD_JUNCTION 1
#define REGISTER_OTHER_MASTER 100 /* nothing that the daemon reads is from here up */
#define OPEN_VALUE 32767
/* The channel's status. Its value follows. */
unsigned module_channel_register(unsigned channel);
double module_scale(unsigned sensor);

enum frame_fault {
    FRAME_SOUND,
    FRAME_LOST,
    FRAME_DAMAGED,
    FRAME_LATE,
    FRAME_REPEATED,
    FRAME_REFUSED /* with exception 04 */
};

struct field_device {
    struct bus_end end;
    unsigned side, index;
    usec_t away_since, away_until, booted_at, frozen_at, frozen_until, failing_until, busy_until;
    usec_t answered_at;
    unsigned missed; /* requests, since then */
    usec_t deaf_to_highway_since, deaf_to_highway_until;
    enum frame_fault next_frame;
    usec_t lateness, answering_until;
    usec_t confirmation_until; /* a stock libmodbus slave takes a frame before this for a reply */
};

/* Each box of a pair has its own, on the same sensors. */
struct field {
    unsigned side;
    struct bus bus;
    struct device_end listener; /* hears for all the modules */
    struct uart uart;           /* the box's, with a serial link */
    struct field_device devices[DEVICE_COUNT];
    struct adapter_line {
        struct bus bus;
        struct device_end listener;
        struct uart uart;
    } adapters[ADAPTERS_MAX];

    struct gateway {
        struct listener listener;
        struct device_end end;
        struct socket *clients[8];
        usec_t refusing_until, shared_until;
        struct buffer requests; /* waiting for the line */
        struct gateway_request {
            struct socket *client;
            uint8_t bytes[12];
        } in_hand;
        struct wakeup timeout, other_client;
        usec_t other_client_done_at;
        uint8_t last_request[MODULES_MAX][6]; /* of the daemon, to each module */
        unsigned shared_module, client_count;
    } gateway;
};

extern struct field fields[SIDES_MAX];
/* The one that this is a part of. */
struct field *field_of(const void *part);

void field_build(struct box *box);

/* Of field.c, for its devices. Both take a frame's address and PDU. */
bool field_frame_is_sound(const uint8_t *bytes, size_t length);
void field_send(struct bus_end *end, const uint8_t *bytes, size_t length);
/* Answers a read of these registers, or misbehaves as the device's faults say. */
void field_reply(struct field_device *device, const uint8_t *request, const uint16_t *registers);

/* True if it has been away for all of that time. */
bool field_was_away(const struct field_device *device, usec_t time);

void modules_hear(struct device_end *end, const uint8_t *bytes, size_t length);
void adapter_hear(struct device_end *end, const uint8_t *bytes, size_t length);

void gateway_build(struct field *field);
void gateway_close_connections(struct gateway *gateway);
void gateway_silence_connections(struct gateway *gateway);
/* A second client reads other registers of that module, in reads of the daemon's size. */
void gateway_share(struct gateway *gateway, unsigned module, usec_t duration);

/* A frame that goes wrong costs a timeout, and a further read. */
#define FRAME_COST                                                                                 \
    (design.link == LINK_GATEWAY || design.link == LINK_MUTE_GATEWAY                               \
         ? (design.give_up_ms + 300) * MS                                                          \
         : 500 * MS)
/* To notice that a connection is silent. */
#define SILENCE_COST (1400 * MS)
/* To read a unit's settings. */
#define SETTINGS_COST (1400 * MS)

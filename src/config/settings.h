/* The configuration, checked. These are plain values, but for the pointers that are marked. */
#pragma once

#include "base/network.h"
#include "modbus/serial.h"
#include "receiver/options.h"

#include <libconfig.h>

#define PORTS_MAX 32
#define SOURCES_MAX 256
#define NAME_LENGTH_MAX 31
#define PATH_LENGTH_MAX 1023
#define ALLOW_MAX 32
#define CONNECTIONS_MAX 256 /* over all TCP ports */

struct port_settings {
    char name[NAME_LENGTH_MAX + 1];
    unsigned line;
    bool tcp;
    unsigned address_offset;
    bool read_only;
    unsigned silence_warning_s; /* 0 for none */

    char device[PATH_LENGTH_MAX + 1];
    struct serial_settings serial;
    unsigned response_delay_us;

    union socket_address listen;
    unsigned max_connections, idle_timeout_s;
    size_t allow_count; /* 0 for loopback */
    struct network allow[ALLOW_MAX];
};

struct source_settings {
    char name[NAME_LENGTH_MAX + 1], plugin[NAME_LENGTH_MAX + 1];
    unsigned plugin_line;
    unsigned stale_after_ms;
    const config_setting_t *keys; /* the plugin's own; NULL once the document is dropped */
};

/* Where one of a receiver's transmitters gets its readings. */
struct binding {
    char source[NAME_LENGTH_MAX + 1]; /* empty for none */
    unsigned number;
};

struct receiver_settings {
    unsigned address, line;
    struct database database;
    struct receiver_options options;
    /* Past the listed transmitters, these are for the ones that a master may add. */
    struct binding bindings[TRANSMITTER_COUNT];
};

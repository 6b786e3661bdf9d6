/* The configuration, checked. These are plain values, but for the pointers that are marked. */
#pragma once

#include "base/network.h"
#include "modbus/serial.h"
#include "modbus/stream.h"
#include "modbus/takeover.h"
#include "receiver/options.h"

#include <libconfig.h>

#define PORTS_MAX 32
#define SOURCES_MAX 256
#define NAME_LENGTH_MAX 31
#define PATH_LENGTH_MAX 1023
#define ALLOW_MAX 32
#define STALE_AFTER_DEFAULT_MS 5000
#define SOURCE_TIMEOUT_MAX_MS 10000
#define FIFO_BYTES_MIN 16   /* what a USB adapter or a 16550 needs */
#define CONNECTIONS_MAX 256 /* over all TCP ports */

enum port_role {
    ROLE_ANSWER,
    ROLE_LISTEN,
    ROLE_PRIMARY,
    ROLE_STANDBY
};
extern const char *const role_names[5]; /* with a NULL after the last */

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
    enum port_role role;
    unsigned takeover_ms, fifo_bytes;
    bool hardware_primary;

    union socket_address listen;
    enum framing framing;
    unsigned default_receiver; /* 0 for the only one, if there is just one */
    unsigned max_connections, idle_timeout_s;
    size_t allow_count; /* 0 for loopback */
    struct network allow[ALLOW_MAX];
};

struct port_description {
    char location[PATH_LENGTH_MAX + 1]; /* "/dev/ttyS1" or "127.0.0.1:502" */
    char mode[32];                      /* "9600 8O1 RTU" or "Modbus TCP" */
};

struct port_description port_describe(const struct port_settings *port);

/* True for a primary's or a standby's port. */
bool port_is_paired(const struct port_settings *port);
struct takeover_settings port_takeover_settings(const struct port_settings *port);
/* The least that the master of such a port must wait for the end of a reply. */
unsigned port_master_timeout_ms(const struct port_settings *port);

struct standby_settings {
    bool is_standby;                       /* by a port's role, or by `follow` */
    char follow[HOST_NAME_LENGTH_MAX + 8]; /* as written; empty for none */
    struct endpoint primary;
};

struct source_settings {
    char name[NAME_LENGTH_MAX + 1], plugin[NAME_LENGTH_MAX + 1];
    unsigned plugin_line;
    unsigned stale_after_ms, link_grace_ms;
    bool claims_channels;         /* so a channel that it has not claimed gets no readings */
    const config_setting_t *keys; /* the plugin's own; NULL once the document is dropped */
};

/* Where one of a receiver's transmitters gets its readings. */
struct binding {
    char source[NAME_LENGTH_MAX + 1]; /* empty for none */
    unsigned number;
};

/* An input's `signal` or `range`, and `output`, as the file gives them. Only the tools look at
 * these. */
struct input_range {
    bool given;
    double signal[2], output[2];
};

/* The range that the registers have, which for a 4-20 mA input is in mA. */
struct input_range input_range_in_registers(struct input_range range,
                                            const struct input_options *options);

/* Keeps a copy, or NULL if they are all off. False without memory. */
bool input_set_filters(struct input_options *options, const struct input_filters *filters);

/* Sets IPZERO, GAIN and OPZERO. */
void input_range_parameters(const struct input_range *range, double offset,
                            double parameters[PARAMETER_COUNT]);

struct terminal;

/* What the check needs to know of where an input was given. */
struct input_entry {
    unsigned line;     /* or its row in the I/O list; 0 if it is not listed */
    uint16_t intended; /* a set of enum doubt */
    bool in_io_list;
    bool claimed;   /* its source has named it, as one that it gives */
    bool converted; /* and never gives it in millivolts */
    /* The keys `module` and `terminal`, which only the check looks at. */
    bool has_module;
    uint8_t listed_module, listed_terminal; /* the terminal is 0 for none */
    const struct terminal *terminal;        /* as its source tells; from intern_bytes(), or NULL */
};

struct backup_tags;
struct input_readings;

struct receiver_settings {
    unsigned address, line;
    struct database database;
    struct receiver_options options;
    bool has_output;
    double output[2];                              /* for the inputs that give only a `signal` */
    const struct input_range *ranges[INPUT_COUNT]; /* from intern_bytes(), or NULL */
    struct input_entry entries[INPUT_COUNT];
    unsigned intended; /* a set of enum doubt */
    /* See former_reading.h. */
    const struct input_readings *readings[INPUT_COUNT]; /* from intern_bytes(), or NULL */
    uint32_t former_inputs;
    bool checksum_is_fixed;          /* the file gives `checksum`, and no `cloned_crc` */
    struct backup_tags *backup_tags; /* only while it is read; see backup_keys.h */
    /* Past the listed transmitters, these are for the ones that a master may add. */
    struct binding bindings[TRANSMITTER_COUNT];
};

/* Never NULL. */
const struct input_range *input_range_of(const struct receiver_settings *receiver, unsigned input);

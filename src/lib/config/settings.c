#include "config/settings.h"

#include "base/intern.h"

#include <stdio.h>
#include <string.h>

const char *const role_names[5] = {"answer", "listen", "primary", "standby"};

bool port_is_paired(const struct port_settings *port) {
    return port->role == ROLE_PRIMARY || port->role == ROLE_STANDBY;
}

struct takeover_settings port_takeover_settings(const struct port_settings *port) {
    return (struct takeover_settings){port->role == ROLE_STANDBY, port->takeover_ms,
                                      port->fifo_bytes};
}

unsigned port_master_timeout_ms(const struct port_settings *port) {
    struct takeover takeover;
    struct takeover_settings settings = port_takeover_settings(port);
    takeover_init(&takeover, &settings, &port->serial);
    return (unsigned)((takeover.master_timeout + USEC_PER_MS - 1) / USEC_PER_MS);
}

struct port_description port_describe(const struct port_settings *port) {
    struct port_description description = {0};
    if (port->tcp) {
        snprintf(description.mode, sizeof description.mode, "%s",
                 framing_descriptions[port->framing]);
        socket_address_text(&port->listen, description.location);
    } else {
        snprintf(description.location, sizeof description.location, "%s", port->device);
        serial_describe(&port->serial, description.mode, sizeof description.mode);
    }
    return description;
}

struct input_range input_range_in_registers(struct input_range range,
                                            const struct input_options *options) {
    if (options->current_range) {
        range.signal[0] = CURRENT_ZERO_MA;
        range.signal[1] = CURRENT_FULL_MA;
    }
    return range;
}

bool input_set_filters(struct input_options *options, const struct input_filters *filters) {
    static const char zeros[sizeof *filters];
    const size_t first = offsetof(struct input_filters, has_valid);
    bool any = memcmp((const char *)filters + first, zeros, sizeof *filters - first) != 0;
    options->filters = any ? intern_bytes(filters, sizeof *filters) : NULL;
    return !any || options->filters;
}

void input_range_parameters(const struct input_range *range, double offset,
                            double parameters[PARAMETER_COUNT]) {
    parameters[IPZERO] = range->signal[0] + offset;
    parameters[GAIN] =
        (range->output[1] - range->output[0]) / (range->signal[1] - range->signal[0]);
    parameters[OPZERO] = range->output[0];
}

const struct input_range *input_range_of(const struct receiver_settings *receiver, unsigned input) {
    static const struct input_range none;
    return receiver->ranges[input] ? receiver->ranges[input] : &none;
}

/* What a box has as one of a pair, apart from its ports: its follower, and what it has logged. */
#pragma once

#include "daemon/ports/port.h"
#include "daemon/standby/follower.h"

struct standby { /* starts as zero */
    struct standby_settings settings;
    struct follower *follower; /* NULL without `follow` */
    enum {
        READINESS_UNKNOWN,
        READINESS_READY,
        READINESS_NOT_READY
    } logged[ADDRESS_MAX + 1];
};

/* Before the receivers take the same configuration. */
void standby_configure(struct standby *standby, struct port_context *context,
                       const struct standby_settings *settings);
/* And afterwards. */
void standby_review(struct standby *standby, const struct port_context *context,
                    bool has_paired_port);
void standby_clear(struct standby *standby);

/* About once a second: logs each receiver that has become ready, or is ready no longer. */
void standby_tick(struct standby *standby, const struct port_context *context);

/* Whether we would give this receiver's values. If not, `why` says so. */
bool standby_is_ready(const struct served_receiver *served, char why[SETTINGS_DIFFERENCE_SIZE]);

/* When a standby last asked for a statement; 0 for never. */
usec_t pair_followed_at(const struct port_context *context);

/* NULL, or what the user must know who has just set or released that input's force. */
const char *pair_force_warning(const struct served_receiver *served, unsigned input,
                               struct port *const *ports, size_t port_count);

/* Everything that is in service: ports, sources and receivers. */
#pragma once

#include "daemon/plan.h"
#include "daemon/port/port.h"

struct plant { /* starts as zero */
    struct bus bus;
    struct keeper_context context;
    struct source_set sources;
    size_t port_count;
    struct port *ports[PORTS_MAX];
    sd_event_source *ticker;
    usec_t started_at;
    char summary[160]; /* as last sent to systemd */
};

int plant_init(struct plant *plant, sd_event *loop, struct store *store, struct worker *disk);
void plant_clear(struct plant *plant);

/*
 * Brings the plant to a sound plan, leaving alone all that has not changed. It is two calls so that
 * a start can wait for the disk before a master is heard.
 */
void plant_apply_field(struct plant *plant, struct plan *plan);
void plant_apply_ports(struct plant *plant, const struct plan *plan);

/* Gives systemd the status line, if that has changed. */
void plant_announce(struct plant *plant);

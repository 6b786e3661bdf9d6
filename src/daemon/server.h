/* Everything that is in service: ports, sources and receivers. */
#pragma once

#include "daemon/loaded_config.h"
#include "daemon/ports/port.h"
#include "daemon/problems/table.h"
#include "daemon/shadow/files.h"
#include "daemon/standby/standby.h"
#include "daemon/state_folder.h"

struct server { /* starts as zero */
    struct port_context port_context;
    struct source_context source_context;
    struct write_context write_context;
    struct state_folder state_folder;
    struct kept_settings kept_settings;
    struct shadow_files shadow_files;
    struct source_set sources;
    struct standby standby;
    size_t port_count;
    struct port *ports[PORTS_MAX];
    char *outline; /* taken from the loaded configuration */
    sd_event_source *ticker;
    usec_t started_at;
    char summary[384];  /* as last sent to systemd */
    bool reload_failed; /* the last one was refused, so the file is not what is running */
    struct problem_table problems;
};

int server_init(struct server *server, sd_event *loop, struct store *store, struct job_queue *disk);
void server_clear(struct server *server);

/*
 * Applies a configuration that has no errors, leaving alone all that has not changed. It is two
 * calls so that a start can wait for the disk before a master is heard.
 */
void server_apply_field(struct server *server, struct loaded_config *loaded);
void server_apply_ports(struct server *server, const struct loaded_config *loaded);

/* Brings `problems` up to date. */
void server_find_problems(struct server *server);

/* Does that, and gives systemd the status line if it has changed. */
void server_notify_status(struct server *server);

#include "daemon/server.h"

#include "base/text.h"
#include "base/timer.h"
#include "daemon/log/clock_watch.h"
#include "daemon/ports/serial_port.h"
#include "daemon/ports/tcp_port.h"
#include "daemon/problems/detectors.h"
#include "daemon/standby/give_statement.h"

#include <string.h>
#include <systemd/sd-daemon.h>

#define TICK_INTERVAL USEC_PER_S
/* Of a core. With the control clients' share, it must stay below what realtime.c allows. */
#define TCP_CLIENTS_PERCENT 10

void server_find_problems(struct server *server) {
    struct problem_table *table = &server->problems;
    problem_table_begin(table);
    if (server->reload_failed)
        problem_add(table, PROBLEM_RELOAD_FAILED, 0, (struct problem_subject){0},
                    "the last reload failed, and a restart would too; 'mtl838d --check' says why");
    find_problems_of_ports(table, server->ports, server->port_count);
    find_problems_of_field(table, &server->sources, server->port_context.receivers);
    find_problems_of_filters(table, server->port_context.receivers);
    find_problems_of_pair(table, &server->port_context, server->ports, server->port_count,
                          server->standby.follower);
    problem_table_end(table);
}

void server_notify_status(struct server *server) {
    unsigned open = 0, receivers = 0, alarms = 0;
    for (size_t i = 0; i < server->port_count; i++)
        open += server->ports[i]->open;
    for (unsigned address = 1; address <= ADDRESS_MAX; address++) {
        if (!server->port_context.receivers[address])
            continue;
        const uint32_t *raised = server->port_context.receivers[address]->model.alarms;
        receivers++;
        alarms += (unsigned)__builtin_popcount(raised[ALARM_HIGH] | raised[ALARM_LOW] |
                                               raised[ALARM_OPEN]);
    }
    char summary[sizeof server->summary] = "";
    text_append(summary, sizeof summary, "%u receiver%s, %u of %zu ports open", receivers,
                receivers == 1 ? "" : "s", open, server->port_count);
    server_find_problems(server);
    problem_table_sum_up(&server->problems, summary, sizeof summary);
    if (alarms > 0)
        text_append(summary, sizeof summary, "; inputs in alarm: %u", alarms);
    if (strcmp(summary, server->summary) != 0)
        sd_notifyf(false, "STATUS=%s", summary);
    memcpy(server->summary, summary, sizeof summary);
}

static int on_tick(sd_event_source *timer, UNUSED uint64_t due, void *userdata) {
    struct server *server = userdata;
    clock_watch_tick();
    usec_t now = clock_now();
    for (size_t i = 0; i < server->port_count; i++)
        port_tick(server->ports[i], now);
    for (size_t i = 0; i < server->sources.count; i++)
        source_tick(server->sources.items[i], now);
    for (unsigned address = 1; address <= ADDRESS_MAX; address++)
        if (server->port_context.receivers[address])
            served_receiver_tick(server->port_context.receivers[address], now);
    shadow_files_tick(&server->shadow_files, now);
    state_folder_tick(&server->state_folder);
    kept_settings_tick(&server->kept_settings, now);
    standby_tick(&server->standby, &server->port_context);
    server_notify_status(server);
    problem_table_announce(&server->problems);
    timer_set(timer, now + TICK_INTERVAL);
    return 0;
}

static void on_reset(void *userdata, unsigned address) {
    struct server *server = userdata;
    for (size_t i = 0; i < server->port_count; i++)
        port_clear_counters(server->ports[i], address);
}

static bool on_statement_asked(void *userdata, struct served_receiver *served,
                               const struct frame *request, struct frame *reply) {
    const struct server *server = userdata;
    return give_statement(served, server->ports, server->port_count, request, reply);
}

int server_init(struct server *server, sd_event *loop, struct store *store,
                struct job_queue *disk) {
    server->port_context.loop = loop;
    server->write_context =
        (struct write_context){store, disk, on_reset, server, &server->port_context.is_standby};
    server->port_context.give_statement = on_statement_asked;
    server->port_context.give_statement_userdata = server;
    server->state_folder = (struct state_folder){.store = store, .disk = disk};
    server->kept_settings = (struct kept_settings){.store = store, .disk = disk};
    server->source_context.kept_settings = &server->kept_settings;
    kept_settings_load(&server->kept_settings);
    server->shadow_files.context = &server->write_context;
    server->shadow_files.receivers = server->port_context.receivers;
    server->started_at = clock_now();
    clock_watch_tick();
    int r = client_loop_start(&server->port_context.tcp_clients, loop, TCP_CLIENTS_PERCENT);
    if (r >= 0)
        r = timer_new(loop, on_tick, server, &server->ticker);
    if (r >= 0)
        timer_set(server->ticker, server->started_at + TICK_INTERVAL);
    return r;
}

void server_clear(struct server *server) {
    problem_table_clear(&server->problems);
    standby_clear(&server->standby);
    while (server->port_count > 0)
        port_free(server->ports[--server->port_count]);
    client_loop_clear(&server->port_context.tcp_clients);
    for (unsigned address = 1; address <= ADDRESS_MAX; address++) {
        shadow_files_close(&server->shadow_files, address);
        served_receiver_free(TAKE(server->port_context.receivers[address]));
    }
    source_set_clear(&server->sources);
    kept_settings_clear(&server->kept_settings);
    free_pointer(&server->outline);
    server->ticker = sd_event_source_disable_unref(server->ticker);
}

static void close_changed_ports(struct server *server, const struct configuration *configuration) {
    size_t kept = 0;
    for (size_t i = 0; i < server->port_count; i++) {
        bool stays = false;
        for (size_t k = 0; k < configuration->port_count; k++)
            stays |= port_fits(server->ports[i], &configuration->ports[k]);
        if (stays)
            server->ports[kept++] = server->ports[i];
        else
            port_free(server->ports[i]);
    }
    server->port_count = kept;
}

/* `loaded` keeps the unused copies of the sources that stay. */
static void replace_sources(struct server *server, struct source_set *loaded) {
    struct source_set before = server->sources;
    server->sources.count = loaded->count;
    for (size_t i = 0; i < loaded->count; i++) {
        struct source **chosen = &loaded->items[i];
        for (size_t k = 0; k < before.count; k++)
            if (before.items[k] && before.items[k]->started &&
                source_equal(before.items[k], loaded->items[i]))
                chosen = &before.items[k];
        const struct source *replaced = source_set_find(&before, (*chosen)->settings.name);
        if (replaced && replaced != *chosen && replaced->plugin == (*chosen)->plugin)
            sample_cache_inherit(&(*chosen)->cache, &replaced->cache);
        server->sources.items[i] = TAKE(*chosen);
    }
    source_set_clear(&before); /* first, since a new source may want an old one's device */
    for (size_t i = 0; i < server->sources.count; i++)
        if (!server->sources.items[i]->started)
            source_start(server->sources.items[i], server->port_context.loop,
                         &server->source_context);
}

/* A reload lists what the file has changed. This says what a following standby makes of that. */
static void warn_of_follow(const struct server *server, const struct served_receiver *served,
                           struct diagnostics *diagnostics) {
    if (!server->standby.follower || !served->primary)
        return;
    const char *outcome =
        "the change to its registers is in force until the primary's settings are next copied";
    if (served->primary->settings.whole &&
        database_same_settings(&served->model.database, &served->settings.database))
        return;
    if (served->primary->settings.whole)
        outcome = "it keeps the primary's settings, so a change to its registers has no effect "
                  "unless the primary has it too";
    diagnostics_add(diagnostics, SEVERITY_WARNING, served->settings.line, "receiver %u: %s",
                    served->settings.address, outcome);
    log_event(EVENT_CONFIG_WARNING, change_log_subject(&served->change_log), "receiver %u: %s",
              served->settings.address, outcome);
}

void server_apply_field(struct server *server, struct loaded_config *loaded) {
    const struct configuration *configuration = loaded->configuration;
    struct served_receiver **receivers = server->port_context.receivers;
    free(server->outline);
    server->outline = TAKE(loaded->outline);
    close_changed_ports(server, configuration);
    replace_sources(server, &loaded->sources);
    standby_configure(&server->standby, &server->port_context, &configuration->standby);

    /* All first, or their first saves would leave holes in the heap between them. */
    struct served_receiver *added[ADDRESS_MAX] = {0};
    for (size_t i = 0; i < configuration->receiver_count; i++)
        if (!receivers[configuration->receivers[i].address])
            added[i] = served_receiver_new(&configuration->receivers[i]);

    bool edited[ADDRESS_MAX + 1] = {0};
    bool *wanted = server->state_folder.in_service;
    memset(wanted, false, sizeof server->state_folder.in_service);
    for (size_t i = 0; i < configuration->receiver_count; i++) {
        const struct receiver_settings *settings = &configuration->receivers[i];
        wanted[settings->address] = true;
        if (receivers[settings->address]) {
            edited[settings->address] = served_receiver_reconfigure(receivers[settings->address],
                                                                    settings, loaded->lost_writes);
        } else if (added[i]) {
            served_receiver_init(added[i], &server->write_context, &server->sources, settings,
                                 &loaded->stored[i], loaded->lost_writes);
            receivers[settings->address] = added[i];
        } else {
            log_event(EVENT_CANNOT_RUN, (struct subject){.receiver = settings->address},
                      "receiver %u: out of memory; a reload tries again", settings->address);
            continue;
        }
        shadow_files_review(&server->shadow_files, settings->address, loaded->stored[i].removed);
    }
    for (unsigned address = 1; address <= ADDRESS_MAX; address++) {
        if (wanted[address] || !receivers[address])
            continue;
        forces_release_all(&receivers[address]->forces, NULL, "its receiver has been removed");
        shadow_files_close(&server->shadow_files, address);
        served_receiver_free(TAKE(receivers[address]));
    }
    bool has_paired_port = false;
    for (size_t i = 0; i < configuration->port_count; i++)
        has_paired_port |= port_is_paired(&configuration->ports[i]);
    standby_review(&server->standby, &server->port_context, has_paired_port);
    for (unsigned address = 1; address <= ADDRESS_MAX; address++)
        if (edited[address])
            warn_of_follow(server, receivers[address], &loaded->diagnostics);
    state_folder_mark_removed(&server->state_folder);
}

void server_apply_ports(struct server *server, const struct loaded_config *loaded) {
    struct port *kept[PORTS_MAX];
    size_t kept_count = server->port_count;
    memcpy(kept, server->ports, sizeof kept);
    server->port_count = 0;
    server->port_context.has_tcp_port = false;

    for (size_t i = 0; i < loaded->configuration->port_count; i++) {
        const struct port_settings *settings = &loaded->configuration->ports[i];
        struct port *port = NULL;
        server->port_context.has_tcp_port |= settings->tcp;
        for (size_t k = 0; k < kept_count && !port; k++)
            if (kept[k] && port_fits(kept[k], settings))
                port = TAKE(kept[k]);
        int r = 0;
        if (port)
            port_configure(port, settings);
        else
            r = (settings->tcp ? tcp_port_new : serial_port_new)(&server->port_context, settings,
                                                                 &port);
        if (r < 0)
            log_event(EVENT_CANNOT_RUN, (struct subject){.port = settings->name},
                      "port %s: %s; a reload tries again", settings->name, strerror(-r));
        else
            server->ports[server->port_count++] = port;
    }
}

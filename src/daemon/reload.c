#include "daemon/reload.h"

#include <malloc.h>
#include <systemd/sd-daemon.h>

static void read_plan(struct job *job) {
    struct reloader *reloader = (struct reloader *)job;
    plan_read_configuration(&reloader->plan, reloader->locations);
    plan_read_store(&reloader->plan, reloader->plant->context.store, reloader->in_service);
}

static void begin(struct reloader *reloader);

static void clear_plan(struct job *job) {
    struct reloader *reloader = (struct reloader *)job;
    plan_clear(&reloader->plan);
    malloc_trim(0); /* parsing takes more memory than running does */
}

static void on_cleared(struct job *job) {
    struct reloader *reloader = (struct reloader *)job;
    reloader->busy = false;
    if (reloader->again && !reloader->stopped)
        begin(reloader);
}

static void drop_plan(struct reloader *reloader) {
    reloader->plant->bus.port_changed = NULL;
    /* Plugins are promised that destroy() runs on the loop. */
    source_set_clear(&reloader->plan.sources);
    reloader->job = (struct job){.run = clear_plan, .done = on_cleared};
    worker_submit(reloader->plant->context.disk, &reloader->job);
}

/* Whoever is told that the reload is over may poll at once, so that waits for the new ports. */
static void conclude(void *userdata) {
    struct reloader *reloader = userdata;
    for (size_t i = 0; i < reloader->plant->port_count; i++)
        if (port_is_opening(reloader->plant->ports[i]))
            return;
    if (reloader->failed)
        log_event(EVENT_RELOAD_FAILED, NO_SUBJECT,
                  "reload failed: %s has errors, so nothing has changed",
                  reloader->locations->config_file);
    else
        log_event(EVENT_RELOADED, NO_SUBJECT, "reloaded %s", reloader->locations->config_file);
    plant_announce(reloader->plant);
    sd_notify(false, "READY=1");

    for (struct reload_waiter *waiter = LIST_FIRST(&reloader->waiters), *next; waiter;
         waiter = next) {
        next = LIST_NEXT(waiter, link);
        if (waiter->covered) {
            reload_waiter_cancel(waiter);
            waiter->done(waiter->userdata, &reloader->plan.diagnostics);
        }
    }
    drop_plan(reloader);
}

static void on_plan_read(struct job *job) {
    struct reloader *reloader = (struct reloader *)job;
    if (reloader->stopped) {
        drop_plan(reloader);
        return;
    }
    struct plant *plant = reloader->plant;
    plan_log_diagnostics(&reloader->plan);
    reloader->failed = reloader->plan.diagnostics.errors > 0;
    if (!reloader->failed) {
        plant_apply_field(plant, &reloader->plan);
        plant_apply_ports(plant, &reloader->plan);
    }
    plant->bus.port_changed = conclude;
    plant->bus.port_changed_userdata = reloader;
    conclude(reloader);
}

static void begin(struct reloader *reloader) {
    struct reload_waiter *waiter;
    LIST_FOREACH (waiter, &reloader->waiters, link)
        waiter->covered = true;
    for (unsigned address = 1; address <= ADDRESS_MAX; address++)
        reloader->in_service[address] = reloader->plant->bus.keepers[address];
    reloader->busy = true;
    reloader->again = false;
    sd_notifyf(false, "RELOADING=1\nMONOTONIC_USEC=%" PRIu64, clock_now());
    /* On the disk's worker, so that it reads no file that a save has yet to replace. */
    reloader->job = (struct job){.run = read_plan, .done = on_plan_read};
    worker_submit(reloader->plant->context.disk, &reloader->job);
}

void reload_request(struct reloader *reloader, struct reload_waiter *waiter) {
    if (waiter) {
        waiter->waiting = true;
        waiter->covered = false;
        LIST_INSERT_HEAD(&reloader->waiters, waiter, link);
    }
    if (reloader->busy)
        reloader->again = true;
    else
        begin(reloader);
}

void reload_waiter_cancel(struct reload_waiter *waiter) {
    if (waiter->waiting)
        LIST_REMOVE(waiter, link);
    waiter->waiting = false;
}

void reload_stop(struct reloader *reloader) {
    reloader->stopped = true;
    if (reloader->plant->bus.port_changed)
        drop_plan(reloader);
}

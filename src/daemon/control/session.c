#include "daemon/control/session.h"

#include "daemon/control/plant_report.h"
#include "daemon/control/receiver_report.h"

#include <string.h>

/* A client can leave while its report is in hand, so the sessions alone do not bound these. */
#define REPORTS_MAX 64

struct report_job {
    struct job job;
    struct session *session; /* NULL once that is gone */
    json_t *(*report)(const struct snapshot *snapshot);
    struct snapshot snapshot;
    char *line;
};

static const struct receiver_command {
    const char *name;
    json_t *(*report)(const struct snapshot *snapshot); /* or else it is an order */
    enum order_kind order;
} receiver_commands[] = {
    {"receiver", .report = report_receiver},
    {"inputs", .report = report_inputs},
    {"dump", .report = report_dump},
    {"registers", .report = report_registers},
    {"confirm", .order = ORDER_CONFIRM},
    {"reset", .order = ORDER_RESET},
    {"reset-keeping-format", .order = ORDER_RESET_KEEPING_FORMAT},
    {"apply", .order = ORDER_APPLY},
};

static void run_report(struct job *job) {
    struct report_job *self = (struct report_job *)job;
    json_auto_t *report = self->report(&self->snapshot);
    self->line = json_dumps(report, JSON_COMPACT);
}

static void on_report(struct job *job) {
    AUTO_FREE struct report_job *self = (struct report_job *)job;
    if (self->session) {
        self->session->report = NULL;
        client_reply_text(&self->session->client, self->line);
    }
    free(self->line);
}

static void start_report(struct session *session, const struct keeper *keeper,
                         const struct receiver_command *command) {
    struct report_job *job =
        worker_backlog(session->reporter) < REPORTS_MAX ? malloc(sizeof *job) : NULL;
    if (!job) {
        client_refuse(&session->client, "the daemon has too many reports in hand; try again");
        return;
    }
    job->job = (struct job){.run = run_report, .done = on_report};
    job->session = session;
    job->report = command->report;
    snapshot_take(&job->snapshot, &keeper->station);
    session->report = job;
    worker_submit(session->reporter, &job->job);
}

static void on_order(void *userdata, UNUSED const struct frame *request,
                     UNUSED const struct frame *reply, struct outcome outcome) {
    struct session *session = userdata;
    if (outcome.exception)
        client_refuse(&session->client, "%s; the daemon's log says more", outcome.reason);
    else
        client_reply(&session->client, json_object());
}

static void ask_receiver(struct session *session, const struct receiver_command *command,
                         json_int_t address) {
    struct keeper *keeper = address >= 1 && address <= ADDRESS_MAX
                                ? session->reloader->plant->bus.keepers[address]
                                : NULL;
    if (!keeper) {
        client_refuse(&session->client, "there is no receiver %lld; 'mtl838ctl status' lists them",
                      (long long)address);
    } else if (command->report) {
        start_report(session, keeper, command);
    } else {
        struct order order = {.kind = command->order, .done = on_order, .userdata = session};
        snprintf(order.actor.text, sizeof order.actor.text, "mtl838ctl (uid %u)",
                 session->client.uid);
        keeper_submit(keeper, &order, &session->order);
    }
}

static void on_reloaded(void *userdata, const struct diagnostics *diagnostics) {
    struct session *session = userdata;
    client_reply(&session->client, report_diagnostics(diagnostics));
}

void session_request(struct session *session, const char *line, size_t length) {
    json_auto_t *request = json_loadb(line, length, 0, NULL);
    const char *name = json_string_value(json_object_get(request, "command"));
    if (!name) {
        client_refuse(&session->client, "a request is one line of JSON with a \"command\"");
        return;
    }
    for (size_t i = 0; i < ARRAY_LENGTH(receiver_commands); i++) {
        if (strcmp(name, receiver_commands[i].name) == 0) {
            ask_receiver(session, &receiver_commands[i],
                         json_integer_value(json_object_get(request, "address")));
            return;
        }
    }
    if (strcmp(name, "status") == 0) {
        client_reply(&session->client, report_plant(session->reloader));
    } else if (strcmp(name, "reload") == 0) {
        log_event(EVENT_RELOAD_ASKED, NO_SUBJECT, "mtl838ctl (uid %u) asked for a reload",
                  session->client.uid);
        session->reload = (struct reload_waiter){.done = on_reloaded, .userdata = session};
        reload_request(session->reloader, &session->reload);
    } else if (strcmp(name, "trace") == 0) {
        session->tracing = true;
        client_reply(&session->client, json_object());
    } else {
        client_refuse(&session->client,
                      "this daemon has no command '%.40s'; is it another release?", name);
    }
}

void session_close(struct session *session) {
    order_abandon(&session->order);
    reload_waiter_cancel(&session->reload);
    if (session->report)
        session->report->session = NULL;
    client_close(&session->client);
}

#include "daemon/control_socket/session.h"

#include "daemon/control_socket/event_report.h"
#include "daemon/control_socket/force_request.h"
#include "daemon/control_socket/problem_report.h"
#include "daemon/control_socket/receiver_report.h"
#include "daemon/control_socket/server_report.h"
#include "daemon/control_socket/source_report.h"
#include "daemon/control_socket/values_report.h"
#include "daemon/shadow/report.h"

#include <string.h>

/* A client can leave while its report is in hand, so the sessions alone do not bound these. */
#define REPORTS_MAX 64

/* The reporter frees it too, or the loop could wait for the lock on that slow thread's heap. */
struct report_line {
    struct job job;
    char text[];
};

struct report_job {
    struct job job;
    struct session *session; /* NULL once that is gone */
    json_t *(*report)(const struct snapshot *snapshot);
    struct snapshot snapshot;
    struct shadow *shadow; /* a copy, for the report that has no function above */
    double tolerance;
    uint64_t after; /* all that a page of events needs */
    struct job_queue *reporter;
    struct report_line *line;
};

static const struct receiver_command {
    const char *name;
    json_t *(*report)(const struct snapshot *snapshot);
    void (*change_forces)(struct client *client, struct force_reply *reply, struct forces *forces,
                          const json_t *request);
    enum {
        NO_SHADOW,
        REPORT_SHADOW,
        CLEAR_SHADOW
    } shadow;
    enum write_kind write; /* where it is none of those */
} receiver_commands[] = {
    {"receiver", .report = report_receiver},
    {"inputs", .report = report_inputs},
    {"dump", .report = report_dump},
    {"registers", .report = report_registers},
    {"outline", .report = report_outline},
    {"force", .change_forces = force_request},
    {"release", .change_forces = release_request},
    {"shadow", .shadow = REPORT_SHADOW},
    {"clear-shadow", .shadow = CLEAR_SHADOW},
    {"confirm", .write = WRITE_CONFIRM},
    {"reset", .write = WRITE_RESET},
    {"reset-keeping-format", .write = WRITE_RESET_KEEPING_FORMAT},
    {"apply", .write = WRITE_APPLY},
};

/* All that the reports socket serves. None of these may change anything. */
static const char *const report_commands[] = {"status",   "receiver", "inputs",
                                              "readings", "events",   "source"};

static bool is_report(const char *name) {
    for (size_t i = 0; i < ARRAY_LENGTH(report_commands); i++)
        if (strcmp(name, report_commands[i]) == 0)
            return true;
    return false;
}

static void line_free(struct job *job) {
    free(job);
}

static struct report_line *line_new(const json_t *report) {
    AUTO_FREE char *text = json_dumps(report, JSON_COMPACT);
    struct report_line *line = text ? malloc(sizeof *line + strlen(text) + 1) : NULL;
    if (line) {
        line->job = (struct job){.run = line_free};
        memcpy(line->text, text, strlen(text) + 1);
    }
    return line;
}

static void run_report(struct job *job) {
    struct report_job *self = (struct report_job *)job;
    json_auto_t *report = self->report
                              ? self->report(&self->snapshot)
                              : shadow_report(self->shadow, &self->snapshot.receiver,
                                              self->snapshot.settings.address, self->tolerance);
    self->line = line_new(report);
}

static void run_event_report(struct job *job) {
    struct report_job *self = (struct report_job *)job;
    json_auto_t *report = report_events(self->after);
    self->line = line_new(report);
}

static void on_report(struct job *job) {
    AUTO_FREE struct report_job *self = (struct report_job *)job;
    if (self->session) {
        self->session->report = NULL;
        client_reply_text(&self->session->client, self->line ? self->line->text : NULL);
    }
    if (self->line)
        job_queue_submit(self->reporter, &self->line->job);
    free(self->shadow);
}

/* NULL once it has refused the request. */
static struct report_job *new_report(struct session *session, void (*run)(struct job *job),
                                     bool with_shadow) {
    struct report_job *job =
        job_queue_backlog(session->reporter) < REPORTS_MAX ? malloc(sizeof *job) : NULL;
    struct shadow *shadow = job && with_shadow ? calloc(1, sizeof *shadow) : NULL;
    if (!job || (with_shadow && !shadow)) {
        free(job);
        client_refuse(&session->client, "the daemon has too many reports in hand; try again");
        return NULL;
    }
    job->job = (struct job){.run = run, .done = on_report};
    job->session = session;
    job->reporter = session->reporter;
    job->shadow = shadow;
    return session->report = job;
}

static void start_event_report(struct session *session, json_int_t after) {
    struct report_job *job = new_report(session, run_event_report, false);
    if (!job)
        return;
    job->after = (uint64_t)MAX(after, 0);
    job_queue_submit(session->reporter, &job->job);
}

static void start_report(struct session *session, const struct served_receiver *served,
                         const struct receiver_command *command, const json_t *request) {
    struct report_job *job = new_report(session, run_report, command->shadow);
    if (!job)
        return;
    job->report = command->report;
    if (job->shadow && served->shadow)
        *job->shadow = *served->shadow;
    job->tolerance = number_at(request, "tolerance");
    snapshot_take(&job->snapshot, served);
    job_queue_submit(session->reporter, &job->job);
}

static void on_write_done(void *userdata, UNUSED const struct frame *request,
                          UNUSED const struct frame *reply, struct outcome outcome) {
    struct session *session = userdata;
    if (outcome.exception)
        client_refuse(&session->client, "%s; the daemon's log says more", outcome.reason);
    else
        client_reply(&session->client, json_object());
}

static void ask_receiver(struct session *session, const struct receiver_command *command,
                         const json_t *request) {
    json_int_t address = integer_at(request, "address");
    struct served_receiver *served =
        address >= 1 && address <= ADDRESS_MAX
            ? session->reloader->server->port_context.receivers[address]
            : NULL;
    if (!served) {
        client_refuse(&session->client, "there is no receiver %lld; 'mtl838ctl status' lists them",
                      (long long)address);
    } else if (command->report || command->shadow == REPORT_SHADOW) {
        start_report(session, served, command, request);
    } else if (command->shadow == CLEAR_SHADOW) {
        shadow_files_clear(&session->reloader->server->shadow_files, (unsigned)address);
        client_reply(&session->client, json_object());
    } else if (command->change_forces) {
        const struct server *server = session->reloader->server;
        unsigned input = (unsigned)(integer_at(request, "input") - 1) % INPUT_COUNT;
        session->force.warning =
            pair_force_warning(served, input, server->ports, server->port_count);
        command->change_forces(&session->client, &session->force, &served->forces, request);
    } else if (session->reloader->server->standby.follower && command->write == WRITE_APPLY &&
               served->settings.former_inputs) {
        served_receiver_finish_upgrade(served); /* its registers still follow the primary's */
        client_reply(&session->client, json_object());
    } else if (session->reloader->server->standby.follower && command->write != WRITE_CONFIRM) {
        client_refuse(&session->client, "this standby copies its settings from the primary; "
                                        "give the command there");
    } else {
        struct database_write write = {
            .kind = command->write, .done = on_write_done, .userdata = session};
        snprintf(write.actor.text, sizeof write.actor.text, "mtl838ctl (uid %u)",
                 session->client.uid);
        if (command->write == WRITE_CONFIRM)
            served_receiver_accept_difference(served);
        write_queue_submit(&served->write_queue, &write, &session->write);
    }
}

/* `number` counts from 1 in the list that "status" gives, which a reload may have changed since. */
static void ask_source(struct session *session, json_int_t number) {
    const struct source_set *sources = &session->reloader->server->sources;
    if (number >= 1 && number <= (json_int_t)sources->count)
        client_reply(&session->client, report_source(sources->items[number - 1], true));
    else
        client_refuse(&session->client, "there is no source %lld", (long long)number);
}

static void answer_status(struct session *session, json_int_t address) {
    struct server *server = session->reloader->server;
    json_t *report = report_server(session->reloader);
    server_find_problems(server);
    json_object_update_new(
        report, report_problems(&server->problems, (unsigned)MAX(0, MIN(address, ADDRESS_MAX))));
    client_reply(&session->client, report);
}

static void on_reloaded(void *userdata, const struct loaded_config *loaded, const char *users) {
    struct session *session = userdata;
    client_reply(&session->client, report_reload(loaded, users));
}

void session_request(struct session *session, const char *line, size_t length) {
    json_auto_t *request = json_loadb(line, length, 0, NULL);
    const char *name = json_string_value(json_object_get(request, "command"));
    if (!name) {
        client_refuse(&session->client, "a request is one line of JSON with a \"command\"");
        return;
    }
    if (session->reports_only && !is_report(name)) {
        client_refuse(&session->client, "this socket serves only reports, and not '%.40s'", name);
        return;
    }
    for (size_t i = 0; i < ARRAY_LENGTH(receiver_commands); i++) {
        if (strcmp(name, receiver_commands[i].name) == 0) {
            ask_receiver(session, &receiver_commands[i], request);
            return;
        }
    }
    if (strcmp(name, "status") == 0) {
        answer_status(session, integer_at(request, "address"));
    } else if (strcmp(name, "readings") == 0 && session->reports_only) {
        report_values(&session->client, session->number, session->reloader->server,
                      integer_at(request, "address"));
    } else if (strcmp(name, "events") == 0) {
        start_event_report(session, integer_at(request, "after"));
    } else if (strcmp(name, "source") == 0) {
        ask_source(session, json_integer_value(json_object_get(request, "address")));
    } else if (strcmp(name, "reload") == 0) {
        char user[RELOAD_USERS_SIZE];
        snprintf(user, sizeof user, "mtl838ctl (uid %u)", session->client.uid);
        log_event(EVENT_RELOAD_ASKED, NO_SUBJECT, "%s asked for a reload", user);
        session->reload = (struct reload_waiter){.done = on_reloaded, .userdata = session};
        reload_request(session->reloader, user, &session->reload);
    } else if (strcmp(name, "parts") == 0) {
        client_reply_text(&session->client, session->reloader->server->outline);
    } else if (strcmp(name, "trace") == 0 || strcmp(name, "trace-all") == 0) {
        session->tracing = true;
        session->tracing_sources = strcmp(name, "trace-all") == 0;
        client_reply(&session->client, json_object());
    } else {
        client_refuse(&session->client,
                      "this daemon has no command '%.40s'; is it another release?", name);
    }
}

void session_close(struct session *session) {
    pending_write_abandon(&session->write);
    reload_waiter_cancel(&session->reload);
    force_waiter_cancel(&session->force.waiter);
    for (unsigned address = 1; address <= ADDRESS_MAX; address++) {
        struct served_receiver *served = session->reloader->server->port_context.receivers[address];
        if (served)
            forces_release_all(&served->forces, &session->client, "its loop check has ended");
    }
    if (session->report)
        session->report->session = NULL;
    if (session->reports_only)
        report_values_end(session->number, session->reloader->server);
    client_close(&session->client);
}

#include "web/recorder.h"

#include "arguments/arguments.h"
#include "web/history/events.h"
#include "web/wall_clock.h"

#include <string.h>
#include <syslog.h>

#define EVENT_PAGES_MAX 256 /* at one step; enough for the daemon's whole list */

/* What the daemon cannot say of itself. */
static void add_own_event(struct recorder *recorder, int priority, const char *text) {
    struct stored_event event = {wall_clock_ms(), priority, 0, 0, "web", "", text};
    events_add(recorder->history, &event, NULL);
    complain("%s", text);
}

static void add_names(struct recorder *recorder) {
    uint64_t polls = live_polls(recorder->live);
    for (unsigned address = 1; address <= ADDRESS_MAX; address++) {
        json_auto_t *text = live_outline(recorder->live, address, recorder->named_poll);
        json_auto_t *outline = text ? json_loads(json_string_value(text), 0, NULL) : NULL;
        size_t index;
        json_t *input;
        json_array_foreach (json_object_get(outline, "inputs"), index, input)
            history_add_name(recorder->history, address, (unsigned)index + 1,
                             text_at(input, "label"), text_at(input, "unit"));
    }
    recorder->named_poll = polls;
}

static int priority_of(const char *severity) {
    return strcmp(severity, "error") == 0     ? LOG_ERR
           : strcmp(severity, "warning") == 0 ? LOG_WARNING
           : strcmp(severity, "notice") == 0  ? LOG_NOTICE
                                              : LOG_INFO;
}

/* Stands where an input's event has its tag, so that the digest has a line for each part. */
static json_t *name_subject(const json_t *entry) {
    if (integer_at(entry, "input"))
        return json_string(text_at(entry, "label"));
    if (integer_at(entry, "highway"))
        return json_sprintf("highway %lld", integer_at(entry, "highway"));
    if (integer_at(entry, "transmitter"))
        return json_sprintf("transmitter %lld", integer_at(entry, "transmitter"));
    if (integer_at(entry, "module"))
        return json_sprintf("%s module %lld", text_at(entry, "source"),
                            integer_at(entry, "module"));
    return json_string(text_at(entry, text_at(entry, "port")[0] ? "port" : "source"));
}

/* Chatter is left out: a later event counts it, and the trend has its states. */
static void add_events(struct recorder *recorder, const json_t *events,
                       struct event_cursor cursor) {
    size_t index;
    json_t *entry;
    json_array_foreach (events, index, entry) {
        /* So that the digest has a line for each kind of alarm. */
        char kind[32];
        snprintf(kind, sizeof kind, "%s%s%s", text_at(entry, "alarm"),
                 text_at(entry, "alarm")[0] ? " " : "", text_at(entry, "kind"));
        json_auto_t *subject = name_subject(entry);
        struct stored_event event = {integer_at(entry, "time_ms"),
                                     priority_of(text_at(entry, "severity")),
                                     (unsigned)integer_at(entry, "receiver"),
                                     (unsigned)integer_at(entry, "input"),
                                     kind,
                                     subject ? json_string_value(subject) : "",
                                     text_at(entry, "message")};
        cursor.id = integer_at(entry, "id");
        events_add(recorder->history, is_at(entry, "chatter") ? NULL : &event, &cursor);
    }
}

/* False if the daemon is lost. */
static bool copy_events(struct recorder *recorder) {
    struct event_cursor cursor = events_cursor(recorder->history);
    for (unsigned pages = 0; pages < EVENT_PAGES_MAX; pages++) {
        json_auto_t *request =
            json_pack("{ss sI}", "command", "events", "after", (json_int_t)cursor.id);
        json_auto_t *page = daemon_client_request(&recorder->client, request);
        if (!page)
            return !recorder->client.unreachable;
        if (strcmp(text_at(page, "run"), cursor.run) != 0) {
            snprintf(cursor.run, sizeof cursor.run, "%s", text_at(page, "run"));
            cursor.id = 0;
            continue;
        }
        add_events(recorder, json_object_get(page, "events"), cursor);
        cursor.id = integer_at(page, "last");
        if (!is_at(page, "more"))
            break;
    }
    return true;
}

static void follow_daemon(struct recorder *recorder) {
    bool lost = !((recorder->client.stream ||
                   daemon_client_open_reports(&recorder->client, recorder->runtime_dir)) &&
                  copy_events(recorder));
    if (lost && !recorder->daemon_lost) {
        json_auto_t *text = json_text(recorder->client.problem);
        add_own_event(recorder, LOG_ERR, json_string_value(text));
    }
    if (!lost && recorder->daemon_lost)
        add_own_event(recorder, LOG_NOTICE, "mtl838d can be reached again");
    recorder->daemon_lost = lost;
}

static void save(struct recorder *recorder, int64_t now_ms) {
    history_save(recorder->history, now_ms);
    struct history_state before = recorder->state;
    recorder->state = history_state(recorder->history);
    if (recorder->state.rollbacks != before.rollbacks)
        recorder->named_poll = 0;
    if (strcmp(recorder->state.problem, before.problem) != 0)
        complain("%s", recorder->state.problem[0] ? recorder->state.problem
                                                  : "the history is being saved again");
}

void recorder_step(struct recorder *recorder) {
    int64_t now_ms = wall_clock_ms(), minute = now_ms / tiers[TIER_MINUTES].interval_ms;
    if (recorder->saved_minute == 0)
        add_own_event(recorder, LOG_INFO, "mtl838-web has started");
    follow_daemon(recorder);
    add_names(recorder);
    history_add_recent(recorder->history, recorder->recent, &recorder->next_poll);
    if (minute != recorder->saved_minute)
        save(recorder, now_ms);
    recorder->saved_minute = minute;
    live_publish_history(recorder->live, recorder->state, events_latest_id(recorder->history));
}

void recorder_finish(struct recorder *recorder) {
    daemon_client_close(&recorder->client);
    add_own_event(recorder, LOG_INFO, "mtl838-web is stopping, and records nothing meanwhile");
    add_names(recorder);
    history_add_recent(recorder->history, recorder->recent, &recorder->next_poll);
    save(recorder, -1);
}

#include "daemon/control_socket/event_report.h"

#include "daemon/log/event_list.h"
#include "daemon/log/log.h"
#include "receiver/registers.h"

#include <syslog.h>

/* An event that is not named here takes its kind from its subject. */
static const char *const kinds[EVENT_COUNT] = {
    [EVENT_RELOAD_ASKED] = "reload",   [EVENT_CONFIG_ERROR] = "reload",
    [EVENT_CONFIG_WARNING] = "reload", [EVENT_RELOADED] = "reload",
    [EVENT_RELOAD_FAILED] = "reload",  [EVENT_SETTINGS_APPLIED] = "reload",
    [EVENT_SETTING_EDITED] = "reload", [EVENT_HIGHWAY_UP] = "highway",
    [EVENT_HIGHWAY_DOWN] = "highway",  [EVENT_GATE_CLOSED] = "gate",
    [EVENT_GATE_OPENED] = "gate",      [EVENT_WRITE] = "write",
    [EVENT_WRITE_LOST] = "write",      [EVENT_WRITE_NOT_FOLLOWED] = "write",
    [EVENT_STORE_DAMAGED] = "store",   [EVENT_STORE_FAILED] = "store",
    [EVENT_STORE_RECOVERED] = "store", [EVENT_FORCED] = "force",
    [EVENT_FORCE_ENDED] = "force",     [EVENT_FORCES_NOT_STORED] = "force",
    [EVENT_SPIKE_REJECTED] = "sensor", [EVENT_FAULT_RIDDEN_OUT] = "sensor",
};

static const char *kind_of(const struct listed_event *event) {
    const struct subject *subject = &event->subject;
    return subject->cause         ? "problem"
           : kinds[event->event]  ? kinds[event->event]
           : subject->alarm       ? "alarm"
           : subject->transmitter ? "transmitter"
           : subject->module      ? "module"
           : subject->source      ? "source"
           : subject->port        ? "port"
                                  : "daemon";
}

static const char *severity_of(enum event event) {
    int priority = event_kinds[event].priority;
    return priority <= LOG_ERR       ? "error"
           : priority == LOG_WARNING ? "warning"
           : priority == LOG_NOTICE  ? "notice"
                                     : "info";
}

static json_t *number_json(unsigned number) {
    return number ? json_integer(number) : json_null();
}

static void add_event(const struct listed_event *event, void *list) {
    const struct subject *subject = &event->subject;
    bool raised = event->event == EVENT_ALARM_RAISED;
    bool alarm_changed = raised || event->event == EVENT_ALARM_CLEARED;
    json_t *report = json_pack(
        "{sI sI sI ss ss ss? so so so so so so so so so ss? so sb}", "id", (json_int_t)event->id,
        "time_ms", (json_int_t)(event->time / USEC_PER_MS), "age_s", (json_int_t)event->age_s,
        "kind", kind_of(event), "severity", severity_of(event->event), "message_id",
        event_kinds[event->event].id, "message", json_text(event->message), "receiver",
        number_json(subject->receiver), "transmitter", number_json(subject->transmitter), "highway",
        number_json(subject->highway), "module", number_json(subject->module), "input",
        number_json(subject->input), "label", json_text(subject->label), "port",
        json_text(subject->port), "source", json_text(subject->source), "alarm",
        subject->alarm ? alarm_names[subject->alarm - 1] : NULL, "raised",
        alarm_changed ? json_boolean(raised) : json_null(), "chatter",
        alarm_changed && subject->suppressed);
    json_object_set_new(report, "driven", json_boolean(subject->driven));
    if (subject->cause)
        json_object_update_new(report,
                               json_pack("{ss so sb sI sI}", "cause", subject->cause, "line",
                                         number_json(subject->line), "raised",
                                         event->event != EVENT_PROBLEM_ENDED, "affected_inputs",
                                         (json_int_t)subject->affected_inputs, "lasted_s",
                                         (json_int_t)subject->lasted_s));
    json_array_append_new(list, report);
}

json_t *report_events(uint64_t after) {
    json_t *list = json_array();
    struct event_page page = event_list_read(after, add_event, list);
    return json_pack("{ss sI sb sI so}", "run", log_run_id(), "last", (json_int_t)page.last, "more",
                     page.more, "dropped", (json_int_t)page.dropped, "events", list);
}

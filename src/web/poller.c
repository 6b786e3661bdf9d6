/*
 * Each poll takes every value and state from the small "readings" report. The long "inputs" report,
 * with tags, limits and reasons, is fetched for a receiver whose settings or state have changed,
 * for one that a page is viewing, and for a few in turn.
 *
 * Readings are always taken after the reports that they are published with, and show that the
 * settings are still the same. So a value never appears under another input's tag or unit.
 */
#include "web/poller.h"

#include "base/text.h"
#include "web/wall_clock.h"

#include <string.h>

#define REPORTS_IN_TURN 2
#define REPORTS_FOR_VIEWS 10
#define REPORTS_FOR_STATES 32
#define ATTEMPTS_MAX 3

static void forget_receiver(struct poller *poller, unsigned address) {
    json_decref(poller->receivers[address].outline);
    json_decref(poller->receivers[address].report);
    json_decref(poller->known[address].health);
    poller->receivers[address] = (struct live_receiver){0};
    poller->known[address] = (struct known_receiver){0};
}

void poller_clear(struct poller *poller) {
    daemon_client_close(&poller->client);
    for (unsigned address = 1; address <= ADDRESS_MAX; address++)
        forget_receiver(poller, address);
}

static json_t *as_string(const json_t *value) {
    AUTO_FREE char *text = json_dumps(value, JSON_COMPACT | JSON_REAL_PRECISION(10));
    return json_string_nocheck(text);
}

static json_t *with_only(const json_t *object, const char *const *keys) {
    json_t *part = json_object();
    for (; *keys; keys++)
        if (!json_is_null(json_object_get(object, *keys)))
            json_object_set(part, *keys, json_object_get(object, *keys));
    return part;
}

static json_t *each_with_only(const json_t *report, const char *list, const char *const *keys) {
    json_t *parts = json_array(), *entry;
    size_t index;
    json_array_foreach (json_object_get(report, list), index, entry)
        json_array_append_new(parts, with_only(entry, keys));
    return parts;
}

static json_t *make_outline(const json_t *report) {
    static const char *const own[] = {"address", "tag",      "data_format", "answering",
                                      "gate",    "highways", "warnings",    "suspended_forces",
                                      NULL};
    static const char *const transmitter[] = {"transmitter", "type",  "source",
                                              "number",      "state", NULL};
    static const char *const input[] = {"label",  "description", "type",      "unit",
                                        "reason", "safety",      "low_limit", "high_limit",
                                        "range",  "force",       NULL};
    json_auto_t *outline = with_only(report, own);
    json_object_set_new(outline, "transmitters",
                        each_with_only(report, "transmitters", transmitter));
    json_object_set_new(outline, "inputs", each_with_only(report, "inputs", input));
    return as_string(outline);
}

/* False if the daemon is lost. A receiver that has just gone is left to the next poll. */
static bool fetch_report(struct poller *poller, unsigned address) {
    struct live_receiver *receiver = &poller->receivers[address];
    struct known_receiver *known = &poller->known[address];
    json_t *report = daemon_client_ask(&poller->client, "inputs", address);
    if (!report)
        return !poller->client.unreachable;
    json_auto_t *outline = make_outline(report);
    if (!json_equal(outline, receiver->outline)) {
        json_decref(receiver->outline);
        receiver->outline = json_incref(outline);
    }
    json_decref(receiver->report);
    receiver->report = as_string(report);
    for (unsigned i = 0; i < INPUT_COUNT; i++) {
        const json_t *input = json_array_get(json_object_get(report, "inputs"), i);
        known->names[i] = summary_name(text_at(input, "label"), text_at(input, "unit"));
    }
    json_object_del(report, "inputs");
    json_decref(known->health);
    known->health = report;
    known->settings_changed = known->state_changed = false;
    return true;
}

static void take_receiver(struct poller *poller, unsigned address, const json_t *entry) {
    struct live_receiver *receiver = &poller->receivers[address];
    struct known_receiver *known = &poller->known[address];
    bool same = strcmp(known->settings, text_at(entry, "settings")) == 0;
    snprintf(known->settings, sizeof known->settings, "%s", text_at(entry, "settings"));
    known->settings_changed |= !same;
    known->state_changed |= known->status != integer_at(entry, "status");
    known->status = integer_at(entry, "status");

    const char *hex = text_at(entry, "inputs");
    uint8_t bytes[INPUT_COUNT][INPUT_VALUE_SIZE];
    size_t count = MIN(strlen(hex) / (2 * INPUT_VALUE_SIZE), INPUT_COUNT);
    receiver->input_count =
        hex_decode(hex, count * INPUT_VALUE_SIZE, bytes[0]) ? (unsigned)count : 0;
    uint8_t flags[INPUT_COUNT][INPUT_FLAGS_SIZE];
    bool has_flags = strlen(text_at(entry, "flags")) == 2 * count * INPUT_FLAGS_SIZE &&
                     hex_decode(text_at(entry, "flags"), count * INPUT_FLAGS_SIZE, flags[0]);
    for (unsigned i = 0; i < receiver->input_count; i++) {
        struct input_value input = input_value_decode(bytes[i]), *before = &receiver->values[i];
        if (has_flags)
            input_flags_decode(&input, flags[i]);
        /* A forced input's report has its time left and its real value, which move. */
        known->state_changed |= (input.flags ^ before->flags) & VALUE_NOT_MEASURED ||
                                (input.flags | before->flags) & VALUE_FORCED;
        if (same)
            extremes_add(&input.since, before->since);
        *before = input;
    }
}

static bool fetch_values(struct poller *poller) {
    bool present[ADDRESS_MAX + 1] = {0};
    for (long long next = 1, asked = 0; next > asked && next <= ADDRESS_MAX;) {
        asked = next;
        json_auto_t *page = daemon_client_ask(&poller->client, "readings", (unsigned)next);
        if (!page)
            return false;
        size_t index;
        json_t *entry;
        json_array_foreach (json_object_get(page, "receivers"), index, entry) {
            unsigned address = (unsigned)MAX(1, MIN(integer_at(entry, "address"), ADDRESS_MAX));
            present[address] = true;
            take_receiver(poller, address, entry);
        }
        next = integer_at(page, "next");
    }
    for (unsigned address = 1; address <= ADDRESS_MAX; address++)
        if (!present[address])
            forget_receiver(poller, address);
    return true;
}

static unsigned address_after(unsigned address) {
    return address % ADDRESS_MAX + 1;
}

static bool fetch_routine_reports(struct poller *poller) {
    unsigned address = poller->next_in_turn, in_turn = 0, viewed = 0;
    for (unsigned i = 0; i < ADDRESS_MAX; i++) {
        address = address_after(address);
        if (poller->receivers[address].input_count == 0)
            continue;
        if (in_turn++ < REPORTS_IN_TURN)
            poller->next_in_turn = address;
        else if (!live_is_viewed(poller->live, address) || viewed++ >= REPORTS_FOR_VIEWS)
            continue;
        if (!fetch_report(poller, address))
            return false;
    }
    return true;
}

/* The number fetched, or -1 if the daemon is lost. */
static int fetch_changed_reports(struct poller *poller, unsigned for_states) {
    int fetched = 0;
    for (unsigned i = 0, address = poller->next_changed; i < ADDRESS_MAX; i++) {
        address = address_after(address);
        const struct known_receiver *known = &poller->known[address];
        if (!known->settings_changed && !(known->state_changed && for_states > 0))
            continue;
        if (!known->settings_changed) {
            for_states--;
            poller->next_changed = address;
        }
        if (!fetch_report(poller, address))
            return -1;
        fetched++;
    }
    return fetched;
}

/* The gate is among the settings, so the report has it as it was at the readings. */
static void mark_closed_gate(struct live_receiver *receiver, const json_t *report) {
    if (is_at(json_object_get(report, "gate"), "open"))
        return;
    for (unsigned i = 0; i < receiver->input_count; i++) {
        struct input_value *input = &receiver->values[i];
        if (!(input->flags & VALUE_SPARE)) {
            input->flags |= VALUE_GATE_CLOSED;
            input->since.flags |= VALUE_GATE_CLOSED;
        }
    }
}

static void publish(struct poller *poller, json_t *status) {
    size_t count = 0;
    for (unsigned address = 1; address <= ADDRESS_MAX; address++) {
        count += poller->known[address].health != NULL;
        mark_closed_gate(&poller->receivers[address], poller->known[address].health);
    }
    json_auto_t *problems = json_incref(json_object_get(status, "problems"));
    json_object_del(status, "problems");
    json_object_del(status, "receivers");
    live_publish(poller->live, status, problems, poller->receivers);

    struct poll_result *poll = calloc(1, sizeof *poll + count * sizeof poll->rows[0]);
    if (!poll)
        return;
    poll->time_ms = wall_clock_ms();
    for (unsigned address = 1; address <= ADDRESS_MAX; address++) {
        if (!poller->known[address].health)
            continue;
        struct summary_row *row = &poll->rows[poll->row_count++];
        row->address = (uint8_t)address;
        for (unsigned i = 0; i < poller->receivers[address].input_count; i++) {
            struct input_value *input = &poller->receivers[address].values[i];
            summary_row_put(row, i, summary_of_value(input, poller->known[address].names[i]));
            input->since = (struct extremes){NAN, NAN, 0};
        }
    }
    recent_add(poller->recent, poll);
}

static bool poll_daemon(struct poller *poller) {
    if (!poller->client.stream && !daemon_client_open_reports(&poller->client, poller->runtime_dir))
        return false;
    if (!fetch_routine_reports(poller))
        return false;
    int fetched = 1;
    for (unsigned attempt = 0; fetched > 0 && attempt < ATTEMPTS_MAX; attempt++)
        fetched = fetch_values(poller)
                      ? fetch_changed_reports(poller, attempt == 0 ? REPORTS_FOR_STATES : 0)
                      : -1;
    if (fetched != 0)
        return fetched > 0; /* the settings are changing too fast, so the last poll grows old */
    json_auto_t *status = daemon_client_status(&poller->client, 0);
    if (status)
        publish(poller, status);
    return status;
}

void poller_poll(struct poller *poller) {
    if (poll_daemon(poller))
        return;
    live_publish_failure(poller->live, poller->client.problem);
    poller_clear(poller);
}

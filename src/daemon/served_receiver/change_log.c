#include "daemon/served_receiver/change_log.h"

#include "base/text.h"
#include "config/differences.h"
#include "config/engineering_units.h"
#include "daemon/served_receiver/open_reason.h"
#include "receiver/quality.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define ALARM_BURST 10
#define SPARE_BURST 3
#define SPARE_SLOWDOWN 20
#define FIELD_BURST 30
#define WRITE_BURST 500 /* enough for a master to set up a whole receiver, twice */
#define TEXT_SIZE 192

struct subject change_log_subject(const struct change_log *log) {
    return (struct subject){.receiver = log->settings->address};
}

static bool allow(struct change_log *log, struct log_limit *limit, unsigned burst) {
    bool allowed = log_limit_allow(limit, burst, clock_now());
    log->any_suppressed |= !allowed;
    return allowed;
}

static struct subject name_input(const struct change_log *log, unsigned index,
                                 char name[LOG_INPUT_NAME_SIZE]) {
    struct subject subject = change_log_subject(log);
    subject.input = index + 1;
    subject.label = log->settings->options.inputs[index].label;
    log_input_name(subject, name);
    return subject;
}

static void describe_value(const struct change_log *log, unsigned index, char text[TEXT_SIZE]) {
    static const char *const origins[] = {[ORIGIN_NONE] = "",
                                          [ORIGIN_MEASURED] = "",
                                          [ORIGIN_IN_GRACE] = "last read as ",
                                          [ORIGIN_DRIVEN] = "driven to ",
                                          [ORIGIN_HELD] = "held at ",
                                          [ORIGIN_BACKUP] = "its backup gives ",
                                          [ORIGIN_FORCED] = "forced to "};
    const struct input *input = &log->receiver->inputs[index];
    struct quality quality = receiver_input_quality(log->receiver, index);
    snprintf(text, TEXT_SIZE, "no value");
    if (isnan(input->engineering) || quality.origin == ORIGIN_NONE)
        return;
    bool failed = quality.state == INPUT_TRANSMITTER_FAILED && quality.origin != ORIGIN_FORCED;
    const char *unit = scaling_unit(&input->scaling);
    snprintf(text, TEXT_SIZE, "%s%s%.6g%s%s, output %.6g",
             failed ? "its transmitter has failed; " : "", origins[quality.origin],
             input->engineering, unit[0] ? " " : "", unit, input->output);
}

static void log_alarm(struct change_log *log, unsigned index, enum alarm alarm) {
    const struct input *input = &log->receiver->inputs[index];
    char name[LOG_INPUT_NAME_SIZE], value[TEXT_SIZE];
    struct subject subject = name_input(log, index, name);
    subject.alarm = alarm + 1;
    subject.driven = receiver_input_quality(log->receiver, index).origin == ORIGIN_DRIVEN;
    subject.suppressed = !allow(log, &log->alarm_limits[index][alarm], ALARM_BURST);
    describe_value(log, index, value);
    if (!input->alarms[alarm]) {
        log_event(EVENT_ALARM_CLEARED, subject, "%s: %s alarm cleared: %s", name,
                  alarm_names[alarm], value);
    } else if (alarm == ALARM_OPEN) {
        char reason[OPEN_REASON_SIZE];
        open_reason_of_input(log->receiver, log->subscriptions, index, reason);
        log_event(EVENT_ALARM_RAISED, subject, "%s: open alarm raised: %s; %s", name, reason,
                  value);
    } else {
        char limit[ENGINEERING_TEXT_SIZE];
        struct engineering engineering =
            engineering_of(log->settings, &log->receiver->database, index);
        engineering_limit_text(&engineering, alarm, limit);
        log_event(EVENT_ALARM_RAISED, subject, "%s: %s alarm raised: %s, limit %.6g (%s)", name,
                  alarm_names[alarm], value,
                  input->scaling.parameters[alarm == ALARM_HIGH ? HIGH_ALARM : LOW_ALARM], limit);
    }
}

static void update_alarms(struct change_log *log) {
    const struct receiver *receiver = log->receiver;
    if (!receiver->alarms[ALARM_OPEN] &&
        memcmp(log->alarms, receiver->alarms, sizeof receiver->alarms) == 0)
        return;
    for (unsigned index = 0; index < INPUT_COUNT; index++) {
        const struct input *input = &receiver->inputs[index];
        for (enum alarm alarm = ALARM_COUNT; alarm-- > 0;) {
            bool new_cause =
                alarm == ALARM_OPEN && input->alarms[alarm] && input->fault != log->faults[index];
            if (new_cause || (log->alarms[alarm] ^ receiver->alarms[alarm]) & alarm_bit(index))
                log_alarm(log, index, alarm);
        }
        log->faults[index] = (uint8_t)input->fault;
    }
    memcpy(log->alarms, receiver->alarms, sizeof log->alarms);
}

static void update_highways(struct change_log *log) {
    if (!log->receiver->ready)
        return;
    struct subject subject = change_log_subject(log);
    for (unsigned highway = 1; highway <= 2; highway++) {
        uint16_t bit = highway == 1 ? STATUS_HIGHWAY_1 : STATUS_HIGHWAY_2;
        if (!((log->highways ^ log->receiver->status) & bit))
            continue;
        bool first = !(log->highways_seen & bit);
        log->highways ^= bit;
        log->highways_seen |= bit;
        if (first)
            continue;
        subject.highway = highway;
        subject.suppressed = !allow(log, &log->highway_limits[highway - 1], FIELD_BURST);
        if (log->highways & bit)
            log_event(EVENT_HIGHWAY_UP, subject, "receiver %u: highway %u is back",
                      subject.receiver, highway);
        else
            log_event(EVENT_HIGHWAY_DOWN, subject,
                      "receiver %u: highway %u failed: not every "
                      "transmitter is heard on it",
                      subject.receiver, highway);
    }
}

static void update_gate(struct change_log *log) {
    uint8_t gate = log->receiver->database.gate;
    if (gate == log->gate)
        return;
    log->gate = gate;
    struct subject subject = change_log_subject(log);
    subject.suppressed = !allow(log, &log->write_limit, WRITE_BURST);
    if (gate)
        log_event(EVENT_GATE_CLOSED, subject,
                  "receiver %u: CONFIRM gate closed, so reads of inputs "
                  "get exception 04: %s; %s",
                  subject.receiver, gate_cause(gate), gate_cure(gate));
    else
        log_event(EVENT_GATE_OPENED, subject,
                  "receiver %u: CONFIRM gate opened: the settings were "
                  "confirmed or applied, and inputs can be read",
                  subject.receiver);
}

static void log_hidden(struct change_log *log, unsigned index, bool spike) {
    const struct filter *filter = &log->receiver->filters[index];
    const struct scaling *scaling = &log->receiver->inputs[index].scaling;
    char name[LOG_INPUT_NAME_SIZE];
    struct subject subject = name_input(log, index, name);
    subject.suppressed = !allow(log, &log->hidden_limit, FIELD_BURST);
    const char *unit = scaling_unit(scaling);
    if (spike)
        log_event(EVENT_SPIKE_REJECTED, subject,
                  "%s: a spike of %+.6g%s%s was kept from the master", name,
                  scaling_engineering(scaling, filter->largest_step) -
                      scaling_engineering(scaling, 0),
                  unit[0] ? " " : "", unit);
    else
        log_event(EVENT_FAULT_RIDDEN_OUT, subject, "%s: a fault was kept from the master: %s", name,
                  fault_text(filter->last_fault));
}

static void update_hidden(struct change_log *log) {
    for (unsigned index = 0; index < INPUT_COUNT; index++) {
        const struct filter *filter = &log->receiver->filters[index];
        const uint32_t counts[2] = {filter->faults, filter->spikes};
        for (unsigned spike = 0; spike < 2; spike++) {
            if (counts[spike] > 0 && (uint8_t)counts[spike] != log->hidden[index][spike])
                log_hidden(log, index, spike);
            log->hidden[index][spike] = (uint8_t)counts[spike];
        }
    }
}

void change_log_update(struct change_log *log) {
    update_gate(log);
    update_highways(log);
    if (log->receiver->filters)
        update_hidden(log);
    /* No master sees the alarms behind a closed gate, or while a transmitter is awaited. */
    if (!log->gate && log->receiver->ready)
        update_alarms(log);
}

void change_log_transmitter(struct change_log *log, unsigned position, const char *reason) {
    if (log->failed[position] == (reason != NULL))
        return;
    log->failed[position] = reason;
    const struct binding *binding = &log->settings->bindings[position];
    struct subject subject = change_log_subject(log);
    subject.transmitter = position + 1;
    subject.source = binding->source;
    subject.suppressed = !allow(log, &log->transmitter_limits[position], FIELD_BURST);
    char origin[TEXT_SIZE] = "";
    if (binding->source[0])
        snprintf(origin, sizeof origin, " (number %u of source %s)", binding->number,
                 binding->source);
    log_event(reason ? EVENT_TRANSMITTER_DOWN : EVENT_TRANSMITTER_UP, subject,
              "receiver %u: transmitter %u %s%s%s", subject.receiver, position + 1,
              reason ? "failed: " : "is back", reason ? reason : "", origin);
}

static void log_action(struct change_log *log, struct subject subject, const struct actor *actor,
                       const char *what) {
    subject.port = actor->port;
    /* An operator's commands are always logged: a busy master must not hide them. */
    subject.suppressed = actor->port[0] && !allow(log, &log->write_limit, WRITE_BURST);
    log_event(EVENT_WRITE, subject, "receiver %u: %s %s", subject.receiver, actor->text, what);
}

void change_log_action(struct change_log *log, const struct actor *actor, const char *what) {
    log_action(log, change_log_subject(log), actor, what);
}

/* A changed register as the setting that it belongs to. */
struct meaning {
    struct subject subject;
    char before[SETTING_TEXT_SIZE], after[SETTING_TEXT_SIZE];
    char text[2 *
              TEXT_SIZE]; /* "; input 3 (TE-303) high_alarm: 450 C -> 470 C"; only for an input */
};

static void find_meaning(const struct receiver_settings *settings, const struct database *before,
                         const struct database *after, unsigned address, struct meaning *meaning) {
    *meaning = (struct meaning){.subject = {.receiver = settings->address}};
    if (address < HOLDING_SETTINGS)
        return;
    outline_text(settings, before, address, meaning->before);
    outline_text(settings, after, address, meaning->after);
    int input = holding_register_input(address);
    if (input < 0)
        return;
    const char *label = settings->options.inputs[input].label;
    meaning->subject.input = (unsigned)input + 1;
    meaning->subject.label = label;
    text_append(meaning->text, sizeof meaning->text, "; input %d%s%s%s %s: %s -> %s", input + 1,
                label[0] ? " (" : "", label, label[0] ? ")" : "", outline_key(address),
                meaning->before, meaning->after);
}

/* A limit's clock runs slower for these, so that a scan of up to a minute counts as chatter. */
static usec_t spare_clock(usec_t now) {
    return now == USEC_NEVER ? now : now / SPARE_SLOWDOWN;
}

static bool allow_spare(struct change_log *log, unsigned address) {
    bool allowed = log_limit_allow(&log->spare_limits[address - HOLDING_SPARE], SPARE_BURST,
                                   spare_clock(clock_now()));
    log->any_suppressed |= !allowed;
    return allowed;
}

void change_log_write(struct change_log *log, const struct actor *actor,
                      const struct database *before, const struct database *after) {
    /* CSUMREF following the checksum is no write of the master's. */
    unsigned cursor = database_same_settings(before, after) ? 0 : HOLDING_SPARE;
    for (struct change change;
         changes_next(before, after, log->settings->options.coding, &cursor, &change);) {
        /* A master's scan counter must not use up the lines that other writes need. */
        if (change.address >= HOLDING_SPARE && change.address < HOLDING_SETTINGS &&
            !allow_spare(log, change.address))
            continue;
        struct meaning meaning;
        find_meaning(log->settings, before, after, change.address, &meaning);
        char what[4 * TEXT_SIZE];
        snprintf(what, sizeof what, "wrote %s (%u): %s -> %s%s", change.name,
                 HOLDING_LOCATION + change.address, change.before, change.after, meaning.text);
        int input = holding_register_input(change.address);
        if (input >= 0 && log->settings->options.inputs[input].spare)
            text_append(what, sizeof what, "; but the file marks that input spare, so it reads 0");
        log_action(log, meaning.subject, actor, what);
    }
}

void change_log_settings_applied(struct change_log *log, const struct record *record,
                                 const struct receiver_settings *settings,
                                 const struct database *merged, json_t *lost) {
    const struct database *live = &record->live;
    log_event(EVENT_SETTINGS_APPLIED, change_log_subject(log),
              "receiver %u: applied its settings from the configuration file", settings->address);
    unsigned cursor =
        database_same_settings(live, &record->applied) ? HOLDING_COUNT : HOLDING_SETTINGS;
    for (struct change change;
         changes_next(live, merged, settings->options.coding, &cursor, &change);) {
        if (!setting_differs(live, &record->applied, change.address))
            continue;
        struct meaning meaning;
        find_meaning(settings, live, merged, change.address, &meaning);
        log_event(
            EVENT_WRITE_LOST, meaning.subject,
            "receiver %u: a master's write is lost: %s (%u) was %s, and the file makes it %s%s",
            settings->address, change.name, HOLDING_LOCATION + change.address, change.before,
            change.after, meaning.text);
        json_t *entry = difference_new(settings->address, holding_register_input(change.address),
                                       meaning.subject.label, outline_key(change.address),
                                       meaning.before, meaning.after);
        difference_add_register(entry, &change);
        json_array_append_new(lost, entry);
    }
}

static unsigned collect(struct change_log *log, struct log_limit *limit, usec_t now) {
    unsigned count = log_limit_collect(limit, now);
    log->any_suppressed |= limit->suppressed > 0;
    return count;
}

static void log_chatter(struct change_log *log, unsigned index, enum alarm alarm, usec_t now) {
    unsigned count = collect(log, &log->alarm_limits[index][alarm], now);
    if (count == 0)
        return;
    char name[LOG_INPUT_NAME_SIZE], value[TEXT_SIZE];
    struct subject subject = name_input(log, index, name);
    subject.alarm = alarm + 1;
    describe_value(log, index, value);
    for (enum alarm raised = 0; raised < ALARM_COUNT; raised++)
        if (log->receiver->inputs[index].alarms[raised])
            text_append(value, sizeof value, ", %s alarm", alarm_names[raised]);
    log_event(EVENT_SUPPRESSED, subject,
              "%s is chattering: %u more alarm changes were suppressed; now %s; their kind: %s",
              name, count, value, alarm_names[alarm]);
}

void change_log_tick(struct change_log *log, usec_t now) {
    if (!log->any_suppressed)
        return;
    log->any_suppressed = false;
    struct subject subject = change_log_subject(log);
    unsigned count = collect(log, &log->write_limit, now);
    if (count > 0)
        log_event(EVENT_SUPPRESSED, subject,
                  "receiver %u: %u more writes were suppressed; "
                  "'mtl838ctl diff' shows the result",
                  subject.receiver, count);
    for (unsigned address = HOLDING_SPARE; address < HOLDING_SETTINGS; address++) {
        count = collect(log, &log->spare_limits[address - HOLDING_SPARE], spare_clock(now));
        if (count > 0)
            log_event(EVENT_SUPPRESSED, subject,
                      "receiver %u: %u more writes to spare register %u were suppressed; it is now "
                      "%u. Each was stored, which wears a flash disk",
                      subject.receiver, count, HOLDING_LOCATION + address,
                      log->receiver->database.holding[address]);
    }
    count = collect(log, &log->highway_limits[0], now) + collect(log, &log->highway_limits[1], now);
    for (unsigned position = 0; position < TRANSMITTER_COUNT; position++)
        count += collect(log, &log->transmitter_limits[position], now);
    if (count > 0)
        log_event(EVENT_SUPPRESSED, subject,
                  "receiver %u: %u more changes of highways and transmitters "
                  "were suppressed; STATUS is now 0x%04X",
                  subject.receiver, count, log->receiver->status);

    count = collect(log, &log->hidden_limit, now);
    if (count > 0)
        log_event(
            EVENT_SUPPRESSED, subject,
            "receiver %u: %u more spikes and short faults were suppressed; 'mtl838ctl events' "
            "lists them",
            subject.receiver, count);

    for (unsigned index = 0; index < INPUT_COUNT; index++)
        for (enum alarm alarm = 0; alarm < ALARM_COUNT; alarm++)
            log_chatter(log, index, alarm, now);
}

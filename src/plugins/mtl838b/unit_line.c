#include "plugins/mtl838b/unit_line.h"

#include "base/text.h"
#include "receiver/hardware.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#define GATE_PROBLEM "its CONFIRM gate is closed"
/* Such a try costs little, and the wait for the outputs begins only once the gate is seen open. */
#define GATE_TRY_INTERVAL (100 * USEC_PER_MS)
#define GATE_QUICK_TRIES 8
#define RESTLESS_PROBLEM "its settings or its alarms keep changing, or are read too slowly"

static struct polled_unit *in_turn(const struct unit_line *line) {
    return &line->units[line->rounds.turn.index];
}

static void ask_again_at(struct unit_line *line, usec_t time) {
    line->rounds.lost.modules[line->rounds.turn.index].ready_at = time;
}

static void lose_transmitter(const struct unit_line *line, const struct polled_unit *polled,
                             unsigned position, enum mtl838d_outage outage, const char *why) {
    char reason[UNIT_PROBLEM_SIZE + 16];
    snprintf(reason, sizeof reason, "module %u: %s", polled->unit.address, why);
    line->host->lose(line->host, polled->first + position, UINT32_MAX, outage, reason);
}

static void lose_unit(const struct unit_line *line, const struct polled_unit *polled,
                      enum mtl838d_outage outage, const char *why) {
    for (unsigned position = 0; position < polled->count; position++)
        lose_transmitter(line, polled, position, outage, why);
}

static void report_problem(const struct unit_line *line) {
    char problem[224] = "";
    unsigned failed = 0;
    for (unsigned i = 0; i < line->unit_count; i++)
        if (line->units[i].problem[0] && failed++ == 0)
            text_append(problem, sizeof problem, "module %u: %s", line->units[i].unit.address,
                        line->units[i].problem);
    rounds_sum_up(&line->rounds, failed, problem, sizeof problem);
    line->host->set_problem(line->host, problem[0] ? problem : NULL);
}

/* An empty problem is none. False if it is no news. */
static bool set_problem(const struct unit_line *line, struct polled_unit *polled,
                        const char *problem) {
    if (polled->polled && strcmp(problem, polled->problem) == 0)
        return false;
    struct mtl838d_host *host = line->host;
    char message[UNIT_PROBLEM_SIZE + 32] = "is back";
    if (problem[0])
        snprintf(message, sizeof message, "gives no readings: %s", problem);
    if ((problem[0] || polled->problem[0]) &&
        !line->rounds.line_down) /* that has its own message */
        host->log_module(host, problem[0] ? MTL838D_WARNING : MTL838D_INFO, polled->unit.address,
                         message);
    polled->polled = true;
    snprintf(polled->problem, sizeof polled->problem, "%s", problem);
    host->set_module(host, ONLY_LINE, polled->unit.address, problem[0] ? problem : NULL);
    report_problem(line);
    return true;
}

static void log_settings(const struct unit_line *line, struct unit *unit) {
    struct mtl838d_host *host = line->host;
    char message[160];
    snprintf(message, sizeof message, "has had its settings read; its CHECKSUM is 0x%04X%s",
             unit->settings.checksum,
             unit->checksum_misled
                 ? ". They have changed though that has not, so recent values may have been wrong"
                 : "");
    host->log_module(host, unit->checksum_misled ? MTL838D_WARNING : MTL838D_INFO, unit->address,
                     message);
    unit->settings_are_new = false;
}

static void publish(const struct unit_line *line, struct polled_unit *polled) {
    struct unit *unit = &polled->unit;
    polled->unkept |= unit->settings_are_new;
    if (unit->settings_are_new)
        log_settings(line, unit);
    if (polled->unkept && !unit->unsettled) { /* or a restart would not wait for its outputs */
        line->host->keep_settings(line->host, polled->wiring, &unit->settings);
        polled->unkept = false;
    }
    struct layout layout;
    layout_decode(unit->settings.holding[HOLDING_N_TY_MPX], &layout);
    polled->highways_seen |= hardware_highways(unit->image);
    for (unsigned position = 0; position < polled->count; position++) {
        if (position >= layout.count) {
            /* A master's download drops the transmitters for a moment. */
            lose_transmitter(line, polled, position, MTL838D_REFUSED,
                             "it is not set up for that many transmitters");
            continue;
        }
        const struct layout_entry *transmitter = &layout.transmitters[position];
        if (unit->unsettled >> transmitter->first_input & ((1u << transmitter->channels) - 1)) {
            lose_transmitter(line, polled, position, MTL838D_PREPARING,
                             "its outputs may not have its present scaling yet");
            continue;
        }
        const struct mtl838d_hardware_scan scan = {unit->address, position, &unit->settings,
                                                   unit->image, polled->highways_seen};
        line->host->update_from_hardware(line->host, polled->first + position, &scan, unit->age);
    }
}

/*
 * The settings of one unit are read before those of the next, so that it serves the sooner. Those
 * whose values are ageing come first, and then the longest waiting.
 */
static bool awaits_settings_before(const struct unit *other, const struct unit *unit) {
    if (!unit_awaits_settings(other))
        return false;
    if (other->has_former != unit->has_former)
        return other->has_former;
    return !unit_awaits_settings(unit) || other->next_since < unit->next_since;
}

/* A unit early in its grace time gets its try before any settings are read. */
static struct settings_share *share_for(struct unit_line *line, const struct unit *unit) {
    for (unsigned i = 0; i < line->unit_count; i++) {
        const struct polled_unit *other = &line->units[i];
        if (&other->unit != unit &&
            (other->problem[0] ? lost_modules_is_urgent(&line->rounds.lost, i, clock_now())
                               : awaits_settings_before(&other->unit, unit)))
            return NULL;
    }
    return &line->share;
}

static void refuse(struct unit_line *line, const char *problem, int exception) {
    set_problem(line, in_turn(line), problem);
    lose_unit(line, in_turn(line), MTL838D_REFUSED, problem);
    rounds_end_turn(&line->rounds, exception);
}

static void note_closed_gate(struct unit_line *line) {
    if (set_problem(line, in_turn(line), GATE_PROBLEM))
        line->host->set_cause(line->host, ONLY_LINE, in_turn(line)->unit.address,
                              MTL838D_GATE_CLOSED);
    if (in_turn(line)->unit.closed_turns <= GATE_QUICK_TRIES)
        ask_again_at(line, clock_now() + GATE_TRY_INTERVAL);
    refuse(line, GATE_PROBLEM, EXCEPTION_DEVICE_FAILURE);
}

static void note_undefined(struct unit_line *line) {
    const struct unit *unit = &in_turn(line)->unit;
    char name[REGISTER_NAME_SIZE], problem[UNIT_PROBLEM_SIZE];
    holding_register_name(unit->undefined_register, name);
    snprintf(problem, sizeof problem, "its %s (%u) is %u, which the manual does not define", name,
             HOLDING_LOCATION + unit->undefined_register,
             unit->next.holding[unit->undefined_register]);
    refuse(line, problem, EXCEPTION_ILLEGAL_VALUE);
}

static void take_step(struct unit_line *line, enum unit_step step) {
    struct polled_unit *polled = in_turn(line);
    if (polled->unit.values_were_wrong)
        lose_unit(line, polled, MTL838D_FAILED,
                  "its scaling has changed, though its CHECKSUM has not");
    polled->unit.values_were_wrong = false;
    if (step == UNIT_SCANNED) {
        set_problem(line, polled, "");
        publish(line, polled);
        step = unit_after_scan(&polled->unit, &line->share, clock_now());
    }
    if (step == UNIT_ASK) {
        rounds_ask(&line->rounds, &polled->unit.request);
    } else if (step == UNIT_GATE_CLOSED) {
        note_closed_gate(line);
    } else if (step == UNIT_UNDEFINED) {
        note_undefined(line);
    } else {
        bool restless = unit_is_restless(&polled->unit);
        if (step != UNIT_DONE) {
            set_problem(line, polled, restless ? RESTLESS_PROBLEM : "");
            lose_unit(line, polled, restless ? MTL838D_BUSY : MTL838D_PREPARING,
                      restless ? RESTLESS_PROBLEM : "its settings or its alarms are changing");
        }
        /* One whose values are ageing is asked again out of turn, and not only a round later. */
        bool ageing = step == UNIT_DONE ? polled->unit.unsettled : polled->unit.has_former;
        if (step == UNIT_DONE && ageing)
            ask_again_at(line, polled->unit.settled_at);
        rounds_end_turn(&line->rounds, ageing ? EXCEPTION_DEVICE_BUSY : 0);
    }
}

static void begin_turn(void *userdata, unsigned index) {
    struct unit_line *line = userdata;
    take_step(line, unit_begin_turn(&line->units[index].unit, clock_now()));
}

static void on_answered(void *userdata, int result, const struct frame *reply) {
    struct unit_line *line = userdata;
    struct unit *unit = &in_turn(line)->unit;
    if (result == 0)
        take_step(line, unit_take_reply(unit, reply, share_for(line, unit), clock_now()));
    else if (result == EXCEPTION_DEVICE_FAILURE && unit->request.pdu[0] == FUNCTION_READ_INPUTS)
        take_step(line, unit_take_closed_gate(unit));
    else
        refuse(line, master_explain(line->rounds.master, result), result);
}

static void on_lost(void *userdata, unsigned index, int result, enum mtl838d_outage outage) {
    struct unit_line *line = userdata;
    struct polled_unit *polled = &line->units[index];
    polled->unit.was_silent = true;
    set_problem(line, polled, master_strerror(result));
    lose_unit(line, polled, outage, polled->problem);
}

static void on_deceived(void *userdata, uint8_t address) {
    struct unit_line *line = userdata;
    for (struct polled_unit *polled = line->units; polled < line->units + line->unit_count;
         polled++)
        if (polled->unit.address == address) {
            unit_doubt_settings(&polled->unit);
            lose_unit(line, polled, MTL838D_FAILED, DECEIVED_REASON);
        }
}

/* The first round reads no settings, and later ones must not keep the values away for long. */
static void on_review(void *userdata) {
    struct unit_line *line = userdata;
    line->share = (struct settings_share){line->host->stale_after_ms * USEC_PER_MS / 4, true};
    report_problem(line);
}

int unit_line_start(struct unit_line *line, sd_event *loop) {
    static const struct rounds_hooks hooks = {begin_turn, on_answered, on_lost, on_deceived,
                                              on_review};
    struct mtl838d_host *host = line->host;
    bool fed[MTL838D_TRANSMITTER_MAX + 1] = {0};
    for (struct polled_unit *polled = line->units; polled < line->units + line->unit_count;
         polled++) {
        struct mtl838d_hardware_settings settings;
        if (host->recall_settings(host, polled->wiring, &settings))
            unit_recall(&polled->unit, &settings);
        memset(fed + polled->first, true, polled->count);
    }
    for (unsigned number = 1; number <= MTL838D_TRANSMITTER_MAX; number++)
        if (!fed[number])
            host->fail(host, number, "no module of its source has that transmitter number");
    return rounds_start(&line->rounds, loop, line->unit_count, line->unit_count > 1, &hooks, line);
}

void unit_line_clear(struct unit_line *line) {
    rounds_clear(&line->rounds);
    free(line->units);
}

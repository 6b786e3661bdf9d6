#include "rules.h"

#include "filter_rules.h"
#include "plant/formats.h"
#include "plant/masters.h"
#include "plant/standby.h"
#include "trouble.h"

#include <math.h>
#include <stdio.h>

/* A module's resolution, the daemon's curves and the search's step, in degrees. */
#define TOLERANCE_C 0.13
#define STATUS_TRANSMITTER_1_FAILED 0x0100

/* One input, as a master was given it. */
struct served {
    const struct poll *poll;
    unsigned slot;
    double output;
    bool high, low, open, failed;
    bool may_be_forced, may_be_free;
};

/* Why a version of an input does not explain what was served. */
struct objection {
    const char *rule; /* NULL for none */
    char text[160];
};

#define OBJECT(objection, name, ...)                                                               \
    ((objection)->rule = (name),                                                                   \
     snprintf((objection)->text, sizeof(objection)->text, __VA_ARGS__), false)

static usec_t collided_at; /* with a reply that had a reason to be late */

static double counts_per_degree(const struct settings *settings) {
    return settings_output(settings, 1) - settings_output(settings, 0);
}

static double tolerance_of(const struct settings *settings) {
    bool is_switch = sensor_kind(settings->sensor) == SENSOR_SWITCH;
    return is_switch ? 0.01 : TOLERANCE_C + 0.5 / counts_per_degree(settings);
}

static struct filtered filtered_of(const struct served *served, const struct settings *settings) {
    return (struct filtered){design.filters && sensor_kind(settings->sensor) != SENSOR_SWITCH,
                             served->poll,
                             served->slot,
                             settings,
                             served->output,
                             tolerance_of(settings)};
}

/* `sign` is 1 for the high alarm and -1 for the low. */
static bool alarm_fits(const struct served *served, const struct settings *settings, int sign,
                       bool forced) {
    double limit = sign > 0 ? settings->high : settings->low, slack = 1.5;
    double beyond = sign * (served->output - limit);
    struct filtered filtered = filtered_of(served, settings);
    bool delayed = filtered.has_filters && !forced;
    if (sign > 0 ? served->high : served->low)
        return beyond >= -DEADBAND_C * counts_per_degree(settings) - slack &&
               !(delayed && filters_forbid_alarm(&filtered, limit, sign));
    return beyond <= slack || (delayed && filters_excuse_missing_alarm(&filtered, limit, sign));
}

static bool alarms_fit(const struct served *served, const struct settings *settings, bool forced,
                       struct objection *objection) {
    if (served->output <= output_lowest() || served->output >= output_highest())
        return true;
    if (!alarm_fits(served, settings, 1, forced))
        return OBJECT(objection, "wrong-alarm", "its high alarm is %s, with a limit of %.1f",
                      served->high ? "set" : "clear", settings->high);
    if (!alarm_fits(served, settings, -1, forced))
        return OBJECT(objection, "wrong-alarm", "its low alarm is %s, with a limit of %.1f",
                      served->low ? "set" : "clear", settings->low);
    return true;
}

static bool is_driven_or_held(const struct served *served, const struct settings *settings) {
    int sensor = settings->sensor;
    double output = served->output, celsius = settings_celsius(settings, output);
    if (sensor_kind(sensor) == SENSOR_SWITCH)
        return settings->drive == DRIVE_OFF || round(output) == (settings->drive == DRIVE_UP);
    if (settings->drive == DRIVE_UP)
        return output >= MIN(output_highest(), settings_output(settings, 1300));
    if (settings->drive == DRIVE_DOWN)
        return output <= MAX(output_lowest(), settings_output(settings, -200));
    struct filtered filtered = filtered_of(served, settings);
    return output == 0 || output >= output_highest() ||
           (filtered.has_filters && filters_explain_held_value(&filtered)) ||
           fabs(celsius - sensor_band(sensor) - BAND_WIDTH / 2) <=
               BAND_WIDTH / 2 + tolerance_of(settings) ||
           had_trouble(served->poll->side, TROUBLE_OTHER_MASTER, 0);
}

static bool explains(const struct served *served, const struct settings *settings,
                     struct objection *objection) {
    int sensor = settings->sensor;
    if (sensor == NO_SENSOR)
        return (served->output == 0 && !served->open && !served->high && !served->low) ||
               OBJECT(objection, "wrong-value", "it is spare");
    double celsius = settings_celsius(settings, served->output), tolerance = tolerance_of(settings);
    if (served->may_be_forced && !served->open &&
        fabs(celsius - settings_forced_value(sensor)) <= tolerance &&
        alarms_fit(served, settings, true, objection))
        return true;
    if (!served->may_be_free)
        return OBJECT(objection, "force-lost", "it should have its force");
    struct filtered filtered = filtered_of(served, settings);
    bool on_backup =
        filtered.has_filters && !served->open && filters_explain_backups_value(&filtered);
    if (served->open || served->failed) {
        const char *rule =
            flag_without_cause(served->poll, served->slot, sensor, served->open, served->failed);
        if (rule)
            return OBJECT(objection, rule, "sensor %d is sound, and could be read", sensor);
        if (on_backup)
            return true;
        if (filtered.has_filters && filters_forbid_flag(&filtered))
            return OBJECT(objection, "unfiltered", "its filters should have kept that away");
        return is_driven_or_held(served, settings) ||
               OBJECT(objection, "wrong-drive", "that is not what its safety drive gives");
    }
    usec_t oldest = served->poll->sent_at - age_allowed(served->poll->side, sensor);
    if (filtered.has_filters ? on_backup || filters_explain_own_value(&filtered)
                             : sensor_had_value_since(sensor, oldest, celsius, tolerance))
        return alarms_fit(served, settings, false, objection);
    bool own = fabs(celsius - sensor_band(sensor) - BAND_WIDTH / 2) < BAND_WIDTH / 2 + tolerance;
    return OBJECT(objection, own ? "stale-value" : "wrong-value",
                  "that is %.2f C, and sensor %d has %.2f C", celsius, sensor,
                  sensor_value(sensor, now));
}

/* Those at the poll's start and at its end; or what a standby may have instead. */
static unsigned versions_of(const struct poll *poll, unsigned slot, struct settings *versions) {
    unsigned count = 0;
    if (poll->side == STANDBY || standby_must_answer(poll))
        count = standby_versions(poll->receiver, slot, versions);
    if (count > 0 && standby_holds_lost_database(poll->receiver))
        return count;
    count += expected_versions(&expected.receivers[poll->receiver].inputs[slot], versions + count);
    return count + expected_versions(&poll->before.inputs[slot], versions + count);
}

static void check_input(struct served *served) {
    const struct poll *poll = served->poll;
    const struct expected_input *moments[] = {
        &poll->before.inputs[served->slot],
        &expected.receivers[poll->receiver].inputs[served->slot]};
    bool stalled = had_trouble(poll->side, TROUBLE_STALL, poll->sent_at - SECOND);
    for (size_t i = 0; i < 2; i++) {
        served->may_be_forced |=
            moments[i]->may_be_forced && (poll->sent_at < moments[i]->force_must_end || stalled);
        served->may_be_free |= moments[i]->may_be_free || now >= moments[i]->force_may_end;
    }
    if (poll->side == STANDBY)
        standby_add_forces(poll->receiver, served->slot, &served->may_be_forced,
                           &served->may_be_free);
    struct objection objection = {0};
    static struct settings versions[STANDBY_VERSIONS_MAX + 2 * VERSIONS_MAX];
    for (unsigned i = versions_of(poll, served->slot, versions); i-- > 0;)
        if (explains(served, &versions[i], &objection))
            return;
    broken(objection.rule, "%s gives receiver %u input %u as %.1f%s%s%s%s: %s",
           boxes[poll->side].name, poll->receiver + 1, INPUT_OF(served->slot) + 1, served->output,
           served->open ? ", open" : "", served->failed ? ", failed" : "",
           served->high ? ", high" : "", served->low ? ", low" : "", objection.text);
}

/* What a master has half written, or has confirmed unseen, is its own affair. */
static bool has_any_settings(const struct poll *poll) {
    const struct expected_receiver *receiver = &expected.receivers[poll->receiver];
    return poll->before.downloading || receiver->downloading || poll->before.unvouched ||
           receiver->unvouched ||
           (poll->side == STANDBY && standby_may_have_anything(poll->receiver));
}

static bool has_bit(const uint16_t *words, unsigned input) {
    return words[input / 16] & 0x8000 >> input % 16;
}

void rules_check_inputs(const struct poll *poll, const uint16_t *words) {
    if (poll->side != STANDBY && poll->before.gate_must_be_closed &&
        expected.receivers[poll->receiver].gate_must_be_closed)
        broken("open-gate", "receiver %u serves values after it lost its database",
               poll->receiver + 1);
    for (unsigned slot = 0; slot < 8 * poll->before.transmitters && !has_any_settings(poll);
         slot++) {
        unsigned input = INPUT_OF(slot);
        check_input(&(struct served){.poll = poll,
                                     .slot = slot,
                                     .output = output_decode(words + 10 + input * output_width()),
                                     .high = has_bit(words + 4, input),
                                     .low = has_bit(words + 6, input),
                                     .open = has_bit(words + 8, input),
                                     .failed = words[0] & STATUS_TRANSMITTER_1_FAILED << slot / 8});
    }
}

void rules_check_setting(const struct poll *poll, unsigned slot, struct change which,
                         const uint16_t *words) {
    double value = which.kind == CHANGE_DRIVE ? words[0] : scaling_decode(words), wanted = 0;
    static struct settings versions[STANDBY_VERSIONS_MAX + 2 * VERSIONS_MAX];
    for (unsigned i = versions_of(poll, slot, versions); i-- > 0;) {
        wanted = which.kind == CHANGE_DRIVE  ? settings_iptysf(&versions[i])
                 : which.kind == CHANGE_GAIN ? versions[i].gain
                                             : versions[i].high;
        if (isinf(wanted) || fabs(value - wanted) <= 1e-5 * wanted)
            return;
    }
    if (!has_any_settings(poll) && !standby_was_promoted_in_doubt(poll->receiver))
        broken("write-lost", "receiver %u input %u has the %s %g, and not %g", poll->receiver + 1,
               INPUT_OF(slot) + 1,
               which.kind == CHANGE_DRIVE  ? "IPTYSF"
               : which.kind == CHANGE_GAIN ? "gain"
                                           : "high limit",
               value, wanted);
}

static bool primary_may_leave_write(const struct poll *poll) {
    return box_may_be_silent(expected.primary, poll) ||
           had_trouble(expected.primary, TROUBLE_DISK, poll->sent_at - 200 * MS);
}

static bool exception_is_allowed(const struct poll *poll, unsigned exception) {
    const struct expected_receiver *receiver = &expected.receivers[poll->receiver];
    if (poll->side == STANDBY && poll->is_write)
        return exception == 6 && primary_may_leave_write(poll);
    if (poll->is_write)
        return exception == 4 &&
               (had_trouble(poll->side, TROUBLE_DISK, poll->sent_at) || receiver->removed);
    if (poll->side == STANDBY)
        return exception == 4 && standby_gate_may_be_closed(poll->receiver);
    return exception == 4 && !standby_must_answer(poll) &&
           (poll->before.gate_may_be_closed || receiver->gate_may_be_closed);
}

void rules_check_exception(const struct poll *poll, unsigned exception) {
    if (!exception_is_allowed(poll, exception))
        broken("exception", "%s gives exception %02X to a %s of receiver %u",
               boxes[poll->side].name, exception, poll->is_write ? "write" : "read",
               poll->receiver + 1);
}

static bool a_box_had(unsigned subject, usec_t time) {
    return had_trouble(0, subject, time) || had_trouble(1, subject, time);
}

void rules_check_silence(const struct poll *poll) {
    bool primary =
        poll->is_write ? primary_may_leave_write(poll) : box_may_be_silent(expected.primary, poll);
    bool standby = !design.pair || poll->port != 0 || box_may_be_silent(STANDBY, poll);
    if ((primary && standby) ||
        (design.pair && poll->port == 0 &&
         a_box_had(TROUBLE_CONTACT, poll->sent_at - masters_timeout(0))) ||
        (collided_at >= poll->sent_at && collided_at < poll->sent_at + 20 * MS))
        return;
    broken("missed-reply", "receiver %u did not answer on port %c", poll->receiver + 1,
           'A' + poll->port);
}

/* A single box's reply can be late if it stood still, or waited for the disk. A pair's never is. */
void rules_check_unasked(unsigned port, const char *what) {
    bool excused = design.pair && port == 0 ? a_box_had(TROUBLE_CONTACT, now - masters_timeout(0))
                                            : a_box_had(TROUBLE_STALL, now - SECOND) ||
                                                  a_box_had(TROUBLE_DISK, now - SECOND);
    if (!excused)
        broken("unasked", "a master's line had %s", what);
}

void rules_check_collision(unsigned port, usec_t at) {
    rules_check_unasked(port, "a collision");
    collided_at = MAX(collided_at, at); /* the frame that it spoiled is seen afterwards */
}

void rules_note_edit_ended(void) {
    for (unsigned index = 0; index < RECEIVER_COUNT; index++) {
        struct expected_receiver *receiver = &expected.receivers[index];
        if (receiver->may_be_silent_until == USEC_NEVER)
            receiver->may_be_silent_until = now + start_time();
        for (unsigned slot = 0; slot < SLOT_COUNT; slot++)
            expected_end_edit(&receiver->inputs[slot]);
    }
}

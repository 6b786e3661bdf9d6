/*
 * Invariants. Settings count only if the same CHECKSUM was read before and after them, in the same
 * turn. Values count only if that CHECKSUM came with them, or just after them.
 *
 * A value counts only with its alarms. One read has both, but for inputs 26 to 32 in IEEE. Those
 * are read between two reads of the alarms, which must agree. A fault lasts for at least one of the
 * unit's scans, so it cannot begin and end between those two.
 *
 * CHECKSUM is short, and a master can change a setting and change it back. So the settings are read
 * again, a little in each round: after a start, a change or an absence, and else once an hour.
 */
#include "plugins/mtl838b/unit.h"

#include "base/macros.h"
#include "receiver/hardware.h"

#include <string.h>

#define HEAD_END (IMAGE_STATUS + REGISTERS_PER_REQUEST) /* what the read of STATUS can reach */
#define TAIL_INPUTS 0x007F                              /* in the second register of each alarm */
#define SCAN_TRIES 3
#define TRANSMITTER_SCAN_TIME USEC_PER_S
#define TAIL_TIME_MAX (1800 * USEC_PER_MS) /* a unit with that many inputs scans them in 2 s */
#define RESTARTS_MAX 3
#define VERIFY_COUNT 16 /* a twenty-fifth of a round of twelve units */
#define VERIFY_INTERVAL (3600 * USEC_PER_S)
#define ABSENCE (3 * USEC_PER_S) /* longer than the usual gap, and enough to exchange a unit */

static struct frame read_image(uint8_t address, unsigned start, unsigned end) {
    return query_make(address, FUNCTION_READ_INPUTS, start, end - start);
}

unsigned unit_plan_scan(uint8_t address, const uint16_t *holding, struct frame requests[3]) {
    struct layout layout;
    layout_decode(holding[HOLDING_N_TY_MPX], &layout);
    unsigned width = (unsigned)format_width(format_by_number(holding[HOLDING_DATAFMT]));
    unsigned inputs_end = IMAGE_VALUES + width * layout.input_count;
    unsigned cold_junctions = IMAGE_VALUES + width * INPUT_COUNT, end = cold_junctions, count = 0;
    for (unsigned position = 0; position < layout.count; position++)
        end += layout.transmitters[position].type == MTL838D_MTL831B ? width : 0;
    end = end > cold_junctions ? end : inputs_end;
    if (inputs_end > HEAD_END)
        requests[count++] = read_image(address, IMAGE_STATUS, IMAGE_VALUES);
    if (end > HEAD_END)
        requests[count++] =
            read_image(address, inputs_end > HEAD_END ? HEAD_END : cold_junctions, end);
    requests[count] =
        read_image(address, IMAGE_STATUS, end > HEAD_END ? MIN(inputs_end, HEAD_END) : end);
    return count + 1;
}

void unit_recall(struct unit *unit, const struct mtl838d_hardware_settings *settings) {
    unit->known = unit->has_former = database_first_undefined(settings->holding) < 0;
    unit->settings = *settings;
}

void unit_doubt_settings(struct unit *unit) {
    unit->known = false;
    unit->next_since = 0;
}

bool unit_awaits_settings(const struct unit *unit) {
    return !unit->known && unit->next_since && !unit->undefined_register && !unit->changing_turns;
}

bool unit_is_restless(const struct unit *unit) {
    return MAX(unit->restarts, unit->changing_turns) >= RESTARTS_MAX;
}

static enum unit_step ask(struct unit *unit, int reading, struct frame request, usec_t now) {
    unit->reading = reading;
    unit->request = request;
    unit->asked_at = now;
    return UNIT_ASK;
}

static enum unit_step ask_checksum(struct unit *unit, usec_t now) {
    return ask(unit, READING_CHECKSUM, read_image(unit->address, IMAGE_STATUS, IMAGE_ALARMS), now);
}

static struct frame read_settings(const struct unit *unit, unsigned start, unsigned most) {
    return query_make(unit->address, FUNCTION_READ_HOLDING, start,
                      MIN(most, HOLDING_COUNT - start));
}

/* `left` counts the reads of the scan that have not been made. */
static enum unit_step ask_scan(struct unit *unit, unsigned left, usec_t now) {
    struct frame requests[3];
    unsigned count = unit_plan_scan(unit->address, unit->settings.holding, requests);
    if (left >= count) {
        left = count;
        unit->scan_began = now;
    }
    return ask(unit, READING_HEAD + 1 - (int)left, requests[count - left], now);
}

static enum unit_step note_changing(struct unit *unit) {
    unit->changing_turns++;
    return UNIT_CHANGING;
}

static enum unit_step begin_scan(struct unit *unit, usec_t now) {
    return unit->scan_tries++ < SCAN_TRIES ? ask_scan(unit, UINT8_MAX, now) : note_changing(unit);
}

enum unit_step unit_begin_turn(struct unit *unit, usec_t now) {
    unit->scan_tries = 0;
    unit->cautious |= unit->read_to > unit->confirmed_to;
    unit->read_to = unit->confirmed_to;
    return unit->known ? begin_scan(unit, now) : ask_checksum(unit, now);
}

static uint32_t checksum_in(const uint16_t *image) {
    return (uint32_t)image[IMAGE_CHECKSUM] << 16 | image[IMAGE_CHECKSUM + 1];
}

static void read_settings_anew(struct unit *unit, uint32_t checksum, usec_t now) {
    unit->restarts = unit->known || !unit->next_since ? 0 : unit->restarts + 1;
    unit->known = false;
    unit->next = (struct mtl838d_hardware_settings){.checksum = checksum};
    unit->next_since = now;
    unit->read_to = unit->confirmed_to = HOLDING_SETTINGS;
    unit->undefined_register = 0;
}

/* The inputs whose outputs depend on that register. */
static uint32_t inputs_scaled_by(unsigned address) {
    if (address == HOLDING_DATAFMT || address == HOLDING_N_TY_MPX || address == HOLDING_UNIT)
        return UINT32_MAX;
    bool is_limit =
        address >= parameter_register(HIGH_ALARM, 0) && address < parameter_register(OPZERO, 0);
    int input = holding_register_input(address);
    return input >= 0 && !is_limit ? UINT32_C(1) << input : 0;
}

/* The unit may apply a new scaling only at its next scan of those inputs. */
static void unsettle(struct unit *unit, uint32_t inputs, usec_t since) {
    struct layout layout;
    layout_decode(unit->settings.holding[HOLDING_N_TY_MPX], &layout);
    unit->unsettled |= inputs;
    if (inputs)
        unit->settled_at = since + (layout.input_count + 15) / 16 * TRANSMITTER_SCAN_TIME;
}

static enum unit_step take_settings(struct unit *unit, usec_t now) {
    int undefined = database_first_undefined(unit->next.holding);
    if (undefined >= 0) {
        unit->undefined_register = (unsigned)undefined;
        return UNIT_UNDEFINED;
    }
    /* Settings that came and went unread may have scaled any of them. */
    uint32_t rescaled = unit->has_former && unit->restarts == 0 ? 0 : UINT32_MAX;
    for (unsigned address = HOLDING_SETTINGS; address < HOLDING_COUNT; address++)
        if (unit->settings.holding[address] != unit->next.holding[address])
            rescaled |= inputs_scaled_by(address);
    unit->verify_at = unit->has_former ? now : now + VERIFY_INTERVAL;
    unit->checksum_misled = unit->has_former && unit->next.checksum == unit->settings.checksum &&
                            memcmp(&unit->next, &unit->settings, sizeof unit->next) != 0;
    unit->settings = unit->next;
    unsettle(unit, rescaled, unit->next_since);
    unit->cautious = false;
    unit->known = unit->has_former = unit->settings_are_new = true;
    unit->verified_to = unit->restarts = 0;
    unit->pace = (struct pace){0};
    return begin_scan(unit, now);
}

static bool may_read_settings(const struct unit *unit, const struct settings_share *share) {
    return unit->read_to < HOLDING_COUNT && share && share->time_left > 0;
}

static enum unit_step ask_settings(struct unit *unit, usec_t now) {
    return ask(unit, READING_SETTINGS, read_settings(unit, unit->read_to, REGISTERS_PER_REQUEST),
               now);
}

/* A CHECKSUM has come, and the settings for it are not known. */
static enum unit_step follow_checksum(struct unit *unit, const struct settings_share *share,
                                      usec_t now) {
    uint32_t checksum = checksum_in(unit->image);
    unit->values_were_wrong = unit->scaling_in_doubt && checksum == unit->settings.checksum;
    unit->changing_turns = 0;
    unit->scaling_in_doubt = false;
    if (unit->known || !unit->next_since || checksum != unit->next.checksum)
        read_settings_anew(unit, checksum, now);
    if (unit->undefined_register)
        return UNIT_UNDEFINED;
    unit->confirmed_to = unit->read_to;
    if (unit->confirmed_to == HOLDING_COUNT)
        return take_settings(unit, now);
    return may_read_settings(unit, share) ? ask_settings(unit, now) : UNIT_PREPARING;
}

/* The unit takes the alarms of the last read before the long reply begins. */
static bool tail_kept_still(const struct unit *unit, usec_t now) {
    const uint16_t *first = unit->first_alarms, *last = unit->image;
    bool same = checksum_in(first) == checksum_in(last) &&
                !((hardware_status(first) ^ hardware_status(last)) &
                  (STATUS_TRANSMITTERS_FAILED | STATUS_CHANGING));
    for (unsigned address = IMAGE_ALARMS + 1; address < IMAGE_VALUES; address += 2)
        same &= !((first[address] ^ last[address]) & TAIL_INPUTS);
    return same && (unit->asked_at + now) / 2 < unit->scan_began + TAIL_TIME_MAX;
}

static enum unit_step end_scan(struct unit *unit, const struct settings_share *share, usec_t now) {
    if (checksum_in(unit->image) != unit->settings.checksum)
        return follow_checksum(unit, share, now);
    struct frame requests[3];
    unit->age = pace_delay(&unit->pace, now - unit->scan_began);
    if (unit_plan_scan(unit->address, unit->settings.holding, requests) == 3 &&
        !tail_kept_still(unit, now))
        return begin_scan(unit, now);
    if (unit->closed_turns > 1) /* a master may have had other settings in it meanwhile */
        unsettle(unit, UINT32_MAX, unit->scan_began);
    unit->changing_turns = unit->closed_turns = 0;
    if (unit->scan_began >= unit->settled_at)
        unit->unsettled = 0;
    return UNIT_SCANNED;
}

enum unit_step unit_take_closed_gate(struct unit *unit) {
    unit->closed_turns++;
    return UNIT_GATE_CLOSED;
}

enum unit_step unit_after_scan(struct unit *unit, struct settings_share *share, usec_t now) {
    if (!share->may_verify || now < unit->verify_at)
        return UNIT_DONE;
    share->may_verify = false;
    return ask(unit, VERIFYING,
               read_settings(unit, HOLDING_SETTINGS + unit->verified_to, VERIFY_COUNT), now);
}

static enum unit_step verify(struct unit *unit, const struct frame *reply, usec_t now) {
    struct query_span span = query_span(&unit->request);
    bool differs = false;
    for (unsigned i = 0; i < span.count; i++)
        if (query_item(reply, i) != unit->settings.holding[span.start + i]) {
            differs = true;
            unit->scaling_in_doubt |= inputs_scaled_by(span.start + i) != 0;
        }
    if (differs) {
        unit_doubt_settings(unit);
        return ask_checksum(unit, now);
    }
    unit->verified_to = (unit->verified_to + span.count) % HOLDING_SETTINGS_COUNT;
    if (unit->verified_to == 0)
        unit->verify_at = now + VERIFY_INTERVAL;
    return UNIT_DONE;
}

static void copy_reply(const struct unit *unit, const struct frame *reply, uint16_t *registers) {
    struct query_span span = query_span(&unit->request);
    for (unsigned i = 0; i < span.count; i++)
        registers[span.start + i] = query_item(reply, i);
}

static void note_answer(struct unit *unit, usec_t now) {
    if (unit->was_silent && now >= unit->answered_at + ABSENCE)
        unit->verify_at = unit->verified_to = 0;
    unit->was_silent = false;
    unit->answered_at = now;
}

enum unit_step unit_take_reply(struct unit *unit, const struct frame *reply,
                               struct settings_share *share, usec_t now) {
    note_answer(unit, now);
    if (unit->reading == VERIFYING)
        return verify(unit, reply, now);
    if (unit->reading == READING_SETTINGS) {
        copy_reply(unit, reply, unit->next.holding);
        unit->read_to += query_span(&unit->request).count;
        if (share)
            share->time_left -= MIN(share->time_left, now - unit->asked_at);
        return may_read_settings(unit, share) && !unit->cautious ? ask_settings(unit, now)
                                                                 : ask_checksum(unit, now);
    }
    copy_reply(unit, reply, unit->reading == READING_ALARMS ? unit->first_alarms : unit->image);
    if (unit->reading == READING_ALARMS || unit->reading == READING_TAIL)
        return ask_scan(unit, READING_HEAD - unit->reading, now);
    if (hardware_status(unit->image) & STATUS_INVALID_DATABASE)
        return unit_take_closed_gate(unit);
    if (hardware_status(unit->image) & STATUS_CHANGING)
        return note_changing(unit);
    return unit->known ? end_scan(unit, share, now) : follow_checksum(unit, share, now);
}

#include "daemon/shadow/shadow.h"

#include "base/bytes.h"
#include "base/macros.h"
#include "modbus/frame.h"
#include "modbus/query.h"

#include <stdio.h>
#include <string.h>

#define WHOLE_WORD 0xFFFF

/* One request with both of its replies. */
struct trial {
    struct shadow *shadow;
    const struct receiver *receiver;
    const struct frame *request, *unit, *ours;
    unsigned start, count;
    struct moment moment;
};

static struct shadow_poll *find_poll(struct shadow *shadow, const char *port,
                                     const struct frame *request) {
    struct query_span span = query_span(request);
    for (size_t i = 0; i < shadow->poll_count; i++) {
        struct shadow_poll *poll = &shadow->polls[i];
        if (i == SHADOW_POLLS_MAX ||
            (poll->function == request->pdu[0] && poll->start == span.start &&
             poll->count == span.count && strcmp(poll->port, port) == 0))
            return poll;
    }
    struct shadow_poll *poll = &shadow->polls[shadow->poll_count++];
    if (shadow->poll_count <= SHADOW_POLLS_MAX) {
        *poll = (struct shadow_poll){
            .function = request->pdu[0], .start = span.start, .count = span.count};
        snprintf(poll->port, sizeof poll->port, "%s", port);
    }
    return poll;
}

void shadow_note_unanswered(struct shadow *shadow, const char *port, const struct frame *request) {
    find_poll(shadow, port, request)->unanswered++;
}

static void compare_bits(struct measured_tally tallies[16], unsigned unit, unsigned ours,
                         unsigned heard, struct moment moment) {
    for (unsigned bit = 0; bit < 16; bit++)
        if (heard >> bit & 1)
            tally_add_measured(&tallies[bit], unit >> bit & 1, ours >> bit & 1, moment);
}

/* `heard` has a 1 for each bit of `unit` that the reply held. Part of a number is not compared. */
static void compare_image(const struct trial *trial, const uint16_t unit[IMAGE_COUNT],
                          const uint16_t heard[IMAGE_COUNT]) {
    struct shadow *shadow = trial->shadow;
    const struct receiver *receiver = trial->receiver;
    uint16_t ours[IMAGE_COUNT];
    for (unsigned address = 0; address < IMAGE_COUNT; address++)
        ours[address] = be16_get(receiver->image + 2 * address);

    unsigned width = (unsigned)format_width(receiver->format);
    for (unsigned address = 0; address < IMAGE_COUNT; address++) {
        bool status = address >= IMAGE_STATUS && address < IMAGE_CHECKSUM;
        bool alarms = address >= IMAGE_ALARMS && address < IMAGE_VALUES;
        bool value = address >= IMAGE_VALUES && address < IMAGE_VALUES + VALUE_COUNT * width;
        if (status || alarms)
            compare_bits(shadow->bits[address], unit[address], ours[address], heard[address],
                         trial->moment);
        else if (!value && heard[address] == WHOLE_WORD)
            tally_add_setting(&shadow->words[address], unit[address], ours[address], trial->moment);
    }
    for (unsigned index = 0; index < VALUE_COUNT; index++) {
        unsigned address = IMAGE_VALUES + index * width;
        if ((heard[address] & heard[address + width - 1]) != WHOLE_WORD)
            continue;
        double value = format_decode(receiver->format, unit + address);
        tally_add_measured(&shadow->values[index], value,
                           format_decode(receiver->format, ours + address), trial->moment);
        if (index < INPUT_COUNT)
            evidence_of_value(&shadow->evidence, receiver, index, value);
    }
    evidence_of_status(&shadow->evidence, receiver, unit + IMAGE_STATUS, heard + IMAGE_STATUS);
}

/* How many of the items that were read lie inside a table of that size. */
static unsigned count_inside(unsigned start, unsigned count, unsigned size) {
    return MIN(count, size - MIN(start, size));
}

/* The functions below return how many items they have tallied. */

static unsigned compare_flags(const struct trial *trial) {
    uint16_t unit[IMAGE_COUNT] = {0}, heard[IMAGE_COUNT] = {0};
    unsigned count = count_inside(trial->start, trial->count, 16 * IMAGE_COUNT);
    for (unsigned i = 0, flag = trial->start; i < count; i++, flag++) {
        uint16_t mask = (uint16_t)(0x8000 >> flag % 16);
        heard[flag / 16] |= mask;
        if (query_item(trial->unit, i))
            unit[flag / 16] |= mask;
    }
    compare_image(trial, unit, heard);
    return count;
}

static unsigned compare_input_registers(const struct trial *trial, unsigned start) {
    uint16_t unit[IMAGE_COUNT] = {0}, heard[IMAGE_COUNT] = {0};
    unsigned count = count_inside(start, trial->count, IMAGE_COUNT);
    for (unsigned i = 0; i < count; i++) {
        unit[start + i] = query_item(trial->unit, i);
        heard[start + i] = WHOLE_WORD;
    }
    compare_image(trial, unit, heard);
    return count;
}

static unsigned compare_settings(const struct trial *trial, struct tally *tallies, unsigned size) {
    unsigned count = count_inside(trial->start, trial->count, size);
    for (unsigned i = 0; i < count; i++)
        tally_add_setting(&tallies[trial->start + i], query_item(trial->unit, i),
                          query_item(trial->ours, i), trial->moment);
    return count;
}

static unsigned compare_holding(const struct trial *trial) {
    if (trial->start >= HOLDING_MIRROR)
        return compare_input_registers(trial, trial->start - HOLDING_MIRROR);
    unsigned count = compare_settings(trial, trial->shadow->holding, HOLDING_COUNT);
    for (unsigned i = 0, address = trial->start; i + 1 < count; i++, address++)
        if (address >= HOLDING_PARAMETERS && address % 2 == 0)
            evidence_of_parameter(
                &trial->shadow->evidence, trial->receiver, address,
                (uint16_t[]){query_item(trial->unit, i), query_item(trial->unit, i + 1)});
    return count;
}

/* False if the padding past the end of the map differs. */
static bool compare_read(const struct trial *trial) {
    unsigned tallied;
    switch (trial->request->pdu[0]) {
    case FUNCTION_READ_COILS:
        tallied = compare_settings(trial, trial->shadow->coils, COIL_COUNT);
        break;
    case FUNCTION_READ_FLAGS:
        tallied = compare_flags(trial);
        break;
    case FUNCTION_READ_HOLDING:
        tallied = compare_holding(trial);
        break;
    default:
        tallied = compare_input_registers(trial, trial->start);
    }
    for (unsigned i = tallied; i < trial->count; i++)
        if (query_item(trial->unit, i) != query_item(trial->ours, i))
            return false;
    return true;
}

/* Both replies are normal ones, and equally long. False for a difference that has no tally. */
static bool compare_data(const struct trial *trial) {
    const uint8_t *unit = trial->unit->pdu, *ours = trial->ours->pdu;
    struct measured_tally *status_bits = trial->shadow->status_bits;
    if (query_is_read(trial->request))
        return compare_read(trial);
    if (ours[0] == FUNCTION_READ_EXCEPTION_STATUS) {
        compare_bits(status_bits, unit[1], ours[1], 0xFF, trial->moment);
        return true;
    }
    if (ours[0] != FUNCTION_DIAGNOSTICS || trial->start == RETURN_QUERY_DATA)
        return frame_equal(trial->unit, trial->ours);
    if (trial->start == RETURN_DIAGNOSTIC_REGISTER)
        compare_bits(status_bits, be16_get(unit + 3), be16_get(ours + 3), WHOLE_WORD,
                     trial->moment);
    return true; /* the unit's counters have run since long before ours */
}

static struct reply_shape shape_of(const struct frame *reply) {
    bool refused = reply->pdu[0] & FUNCTION_EXCEPTION && reply->length >= 2;
    return (struct reply_shape){refused ? reply->pdu[1] : 0, (uint16_t)reply->length};
}

void shadow_compare(struct shadow *shadow, const char *port, const struct receiver *receiver,
                    const struct frame *request, const struct frame *unit, const struct frame *ours,
                    struct moment moment) {
    struct shadow_poll *poll = find_poll(shadow, port, request);
    poll->answered++;
    if (!ours) {
        poll->skipped++;
        return;
    }
    shadow->lag = moment.lag;
    shadow->forced |= receiver->forced;
    struct query_span span = query_span(request);
    struct trial trial = {shadow, receiver, request, unit, ours, span.start, span.count, moment};
    struct reply_shape unit_shape = shape_of(unit), our_shape = shape_of(ours);
    bool same = unit_shape.exception == our_shape.exception && unit->length == ours->length &&
                unit->pdu[0] == ours->pdu[0] && (our_shape.exception || compare_data(&trial));
    if (request->pdu[0] == FUNCTION_WRITE_REGISTER || request->pdu[0] == FUNCTION_WRITE_REGISTERS)
        evidence_of_write(&shadow->evidence, unit_shape.exception);
    if (same)
        return;
    poll->different++;
    poll->unit = unit_shape;
    poll->ours = our_shape;
}

uint64_t shadow_request_count(const struct shadow *shadow) {
    uint64_t count = 0;
    for (size_t i = 0; i < shadow->poll_count; i++)
        count += shadow->polls[i].answered + shadow->polls[i].unanswered;
    return count;
}

uint64_t shadow_compared_count(const struct shadow *shadow) {
    uint64_t count = 0;
    for (size_t i = 0; i < shadow->poll_count; i++)
        count += shadow->polls[i].answered - shadow->polls[i].skipped;
    return count;
}

struct tally *shadow_tally(const struct shadow *shadow, unsigned number) {
    struct shadow *self = (struct shadow *)shadow;
    if (number < VALUE_COUNT)
        return &self->values[number].tally;
    number -= VALUE_COUNT;
    if (number < 16)
        return &self->status_bits[number].tally;
    number -= 16;
    if (number < 16 * IMAGE_VALUES)
        return &self->bits[number / 16][number % 16].tally;
    number -= 16 * IMAGE_VALUES;
    if (number < IMAGE_COUNT)
        return &self->words[number];
    number -= IMAGE_COUNT;
    return number < COIL_COUNT ? &self->coils[number] : &self->holding[number - COIL_COUNT];
}

bool shadow_has_differences(const struct shadow *shadow, const struct receiver *receiver) {
    bool differs = false;
    for (unsigned number = 0; number < SHADOW_TALLY_COUNT && !differs; number++)
        differs = tally_proven(shadow_tally(shadow, number))->difference >
                  (number < VALUE_COUNT ? format_tolerance(receiver->format) : 0);
    for (size_t i = 0; i < shadow->poll_count; i++)
        differs |= shadow->polls[i].different > 0;
    return differs;
}

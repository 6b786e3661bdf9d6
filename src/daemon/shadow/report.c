#include "daemon/shadow/report.h"

#include "base/macros.h"
#include "modbus/frame.h"
#include "receiver/changes.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define NAME_SIZE 64

struct report {
    const struct receiver *receiver;
    json_t *registers;
    bool differs;
};

/* What one tally is about. */
struct item {
    unsigned location; /* 0 for STATUS as functions 07 and 08 give it */
    unsigned width;    /* in registers */
    int input;         /* from 0, or -1 */
    enum {
        ITEM_WORD,
        ITEM_BIT,
        ITEM_VALUE
    } kind;
    double tolerance;
    char name[NAME_SIZE];
};

static json_t *time_or_null(int64_t unix_time) {
    return unix_time ? json_integer(unix_time) : json_null();
}

static json_t *number_text(const struct item *item, double number) {
    return item->kind == ITEM_WORD ? json_sprintf("0x%04X", (unsigned)number)
                                   : json_sprintf("%.7g", number);
}

static void add_item(struct report *report, const struct item *item, const struct tally *tally) {
    static const char *const kinds[] = {"word", "bit", "value"};
    if (tally->count == 0)
        return;
    bool differs = tally_proven(tally)->difference > item->tolerance;
    bool brief = !differs && tally->worst.difference > item->tolerance;
    const struct comparison *shown = differs ? tally_proven(tally) : &tally->worst;
    report->differs |= differs;
    json_array_append_new(
        report->registers,
        json_pack("{si si ss ss so ss sI ss so so so sI}", "register", item->location, "width",
                  item->width, "name", item->name, "kind", kinds[item->kind], "input",
                  item->input < 0 ? json_null() : json_integer(item->input + 1), "label",
                  item->input < 0 ? "" : report->receiver->options->inputs[item->input].label,
                  "compared", (json_int_t)tally->count, "result",
                  differs ? "differed"
                  : brief ? "brief"
                          : "agreed",
                  "unit", number_text(item, shown->unit), "daemon", number_text(item, shown->ours),
                  "difference", json_measure(shown->difference), "time",
                  (json_int_t)shown->unix_time));
}

static void add_status_bits(struct report *report, unsigned location,
                            const struct measured_tally tallies[16]) {
    for (unsigned bit = 0; bit < 16; bit++) {
        struct item item = {.location = location, .width = 1, .input = -1, .kind = ITEM_BIT};
        snprintf(item.name, NAME_SIZE, "STATUS bit %u (%s)", bit,
                 status_bit_name(bit) ? status_bit_name(bit) : "reserved");
        add_item(report, &item, &tallies[bit].tally);
    }
}

static void add_alarm_bits(struct report *report, struct item item, unsigned address,
                           const struct measured_tally tallies[16]) {
    item.kind = ITEM_BIT;
    size_t length = strlen(item.name);
    for (unsigned i = 0; i < 16; i++) {
        item.input = (int)((address - IMAGE_ALARMS) % 2 * 16 + i);
        snprintf(item.name + length, NAME_SIZE - length, "_%d", item.input + 1);
        add_item(report, &item, &tallies[15 - i].tally);
    }
}

static void add_image(struct report *report, const struct shadow *shadow, double tolerance) {
    unsigned width = (unsigned)format_width(report->receiver->format);
    for (unsigned address = 0; address < IMAGE_COUNT; address++) {
        struct item item = {.location = IMAGE_LOCATION + address, .width = 1, .input = -1};
        unsigned index = (address - IMAGE_VALUES) / width;
        bool past_values = address >= IMAGE_VALUES && index >= VALUE_COUNT;
        if (past_values)
            snprintf(item.name, NAME_SIZE, "unused");
        else
            image_register_name(address, width, item.name);
        add_item(report, &item, &shadow->words[address]);
        if (address >= IMAGE_STATUS && address < IMAGE_CHECKSUM) {
            add_status_bits(report, item.location, shadow->bits[address]);
        } else if (address >= IMAGE_ALARMS && address < IMAGE_VALUES) {
            add_alarm_bits(report, item, address, shadow->bits[address]);
        } else if (address >= IMAGE_VALUES && !past_values &&
                   (address - IMAGE_VALUES) % width == 0) {
            item.kind = ITEM_VALUE;
            item.width = width;
            item.tolerance = tolerance;
            item.input = index < INPUT_COUNT ? (int)index : -1;
            add_item(report, &item, &shadow->values[index].tally);
        }
    }
}

static void add_settings(struct report *report, const struct shadow *shadow) {
    for (unsigned address = 0; address < HOLDING_COUNT; address++) {
        struct item item = {.location = HOLDING_LOCATION + address,
                            .width = 1,
                            .input = holding_register_input(address)};
        holding_register_name(address, item.name);
        add_item(report, &item, &shadow->holding[address]);
    }
}

static void add_coils(struct report *report, const struct shadow *shadow) {
    for (unsigned coil = 0; coil < COIL_COUNT; coil++) {
        struct item item = {.location = coil + 1, .width = 1, .input = -1, .kind = ITEM_BIT};
        snprintf(item.name, NAME_SIZE, "%s", coil_names[coil]);
        add_item(report, &item, &shadow->coils[coil]);
    }
}

static json_t *shape_text(struct reply_shape shape) {
    if (shape.exception)
        return json_sprintf("exception %02X (%s)", shape.exception,
                            exception_name(shape.exception));
    return json_sprintf("a normal reply of %u bytes", shape.length + 1u);
}

static json_t *poll_json(struct report *report, const struct shadow_poll *poll) {
    json_t *entry =
        json_pack("{ss si si si sI sI sI sI}", "port", poll->port, "function", poll->function,
                  "start", poll->start, "count", poll->count, "answered",
                  (json_int_t)poll->answered, "unanswered", (json_int_t)poll->unanswered, "skipped",
                  (json_int_t)poll->skipped, "different", (json_int_t)poll->different);
    bool same_shape =
        poll->unit.exception == poll->ours.exception && poll->unit.length == poll->ours.length;
    if (poll->different > 0)
        json_object_update_new(
            entry, json_pack("{so so}", "unit", shape_text(poll->unit), "daemon",
                             same_shape ? json_string("the same, with other data outside the map")
                                        : shape_text(poll->ours)));
    else if (poll->answered == 0)
        json_object_update_new(entry,
                               json_pack("{ss ss}", "unit", "no reply", "daemon", "a reply"));
    report->differs |= json_object_get(entry, "unit") != NULL;
    return entry;
}

static json_t *input_json(const struct receiver *receiver, unsigned index) {
    return json_pack("{si ss}", "input", index + 1, "label",
                     receiver->options->inputs[index].label);
}

static json_t *unread_inputs(const struct shadow *shadow, const struct receiver *receiver) {
    json_t *list = json_array();
    for (unsigned index = 0; index < receiver->layout.input_count; index++)
        if (!receiver->options->inputs[index].spare && shadow->values[index].tally.count == 0)
            json_array_append_new(list, input_json(receiver, index));
    return list;
}

static json_t *forced_inputs(const struct shadow *shadow, const struct receiver *receiver) {
    json_t *list = json_array();
    for (unsigned index = 0; index < INPUT_COUNT; index++)
        if ((shadow->forced | receiver->forced) & alarm_bit(index))
            json_array_append_new(list, input_json(receiver, index));
    return list;
}

static json_t *unseen_functions(const struct shadow *shadow) {
    static const uint8_t served[] = {1, 2, 3, 4, 5, 6, 7, 8, 16};
    bool seen[256] = {0};
    for (size_t i = 0; i < shadow->poll_count; i++)
        seen[shadow->polls[i].function] |= shadow->polls[i].answered > shadow->polls[i].skipped;
    json_t *list = json_array();
    for (size_t i = 0; i < ARRAY_LENGTH(served); i++)
        if (!seen[served[i]])
            json_array_append_new(list, json_integer(served[i]));
    return list;
}

json_t *shadow_report(const struct shadow *shadow, const struct receiver *receiver,
                      unsigned address, double tolerance) {
    if (!(tolerance >= 0))
        tolerance = format_tolerance(receiver->format);
    char tag[VALUE_TEXT_SIZE];
    tag_text(&receiver->database, tag);
    struct report report = {.receiver = receiver, .registers = json_array()};
    add_status_bits(&report, 0, shadow->status_bits);
    add_coils(&report, shadow);
    add_image(&report, shadow, tolerance);
    add_settings(&report, shadow);

    json_t *polls = json_array();
    for (size_t i = 0; i < shadow->poll_count; i++)
        json_array_append_new(polls, poll_json(&report, &shadow->polls[i]));
    uint64_t compared = shadow_compared_count(shadow);
    const char *result = report.differs                            ? "differed"
                         : compared > shadow->compared_before_edit ? "agreed"
                                                                   : "not compared";
    return json_pack(
        "{si ss ss sf sI sI so so sI ss so so so so so so}", "address", address, "tag", tag,
        "result", result, "tolerance", tolerance, "lag_ms", (json_int_t)(shadow->lag / USEC_PER_MS),
        "compared", (json_int_t)compared, "since", time_or_null(shadow->began_at), "edited",
        time_or_null(shadow->edited_at), "compared_before_edit",
        (json_int_t)shadow->compared_before_edit, "data_format", receiver->format->name, "polls",
        polls, "registers", report.registers, "unread_inputs", unread_inputs(shadow, receiver),
        "forced_inputs", forced_inputs(shadow, receiver), "unseen_functions",
        unseen_functions(shadow), "settings",
        advice_list(&shadow->evidence, receiver, shadow->words, shadow->holding));
}

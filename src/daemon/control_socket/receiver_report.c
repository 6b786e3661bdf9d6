#include "daemon/control_socket/receiver_report.h"

#include "base/bytes.h"
#include "config/differences.h"
#include "config/dump.h"
#include "config/engineering_units.h"
#include "config/settings_json.h"
#include "config/terminals.h"
#include "daemon/served_receiver/force_report.h"
#include "receiver/changes.h"
#include "receiver/quality.h"
#include "store/identity.h"
#include "store/upgrade.h"

#include <math.h>
#include <string.h>

static const char *const transmitter_states[] = {[TRANSMITTER_AWAITED] = "awaited",
                                                 [TRANSMITTER_LIVE] = "live",
                                                 [TRANSMITTER_FAILED] = "failed"};

static double age_of(usec_t time) {
    return time ? round((double)(clock_now() - time) / USEC_PER_MS) / 1000 : NAN;
}

void snapshot_take(struct snapshot *snapshot, const struct served_receiver *served) {
    snapshot->settings = served->settings;
    snapshot->receiver = served->model;
    snapshot->receiver.options = &snapshot->settings.options;
    for (unsigned index = 0; index < INPUT_COUNT; index++) {
        snapshot->forces[index].suspended_at = 0;
        if (served->forces.active[index])
            snapshot->forces[index] = *served->forces.active[index];
        snapshot->receiver.forced_inputs[index] = &snapshot->forces[index].input;
    }
    if (served->model.filters)
        snapshot->receiver.filters =
            memcpy(snapshot->filters, served->model.filters, sizeof snapshot->filters);
    memcpy(snapshot->statistics, served->statistics, sizeof snapshot->statistics);
    snapshot->worn_register = wear_register(&served->write_queue.wear, clock_now());
    for (unsigned position = 0; position < TRANSMITTER_COUNT; position++) {
        const struct subscription *subscription = &served->transmitters.subscriptions[position];
        const struct layout_entry *entry = &served->model.layout.transmitters[position];
        snapshot->receiver.transmitters[position].hardware = NULL; /* the loop goes on using it */
        snapshot->ages[position] = age_of(subscription_heard_at(subscription));
        for (unsigned channel = 0; channel < entry->channels; channel++)
            snapshot->input_ages[entry->first_input + channel] =
                age_of(subscription_read_at(subscription, channel));
        open_reason_of_cold_junction(&served->model, served->transmitters.subscriptions, position,
                                     snapshot->cold_junction_reasons[position]);
    }
    for (unsigned index = 0; index < INPUT_COUNT; index++)
        open_reason_of_input(&served->model, served->transmitters.subscriptions, index,
                             snapshot->input_reasons[index]);
}

static json_t *transmitters_json(const struct snapshot *snapshot) {
    const struct receiver *receiver = &snapshot->receiver;
    json_t *list = json_array();
    for (unsigned position = 0; position < receiver->layout.count; position++) {
        const struct binding *binding = &snapshot->settings.bindings[position];
        json_array_append_new(
            list, json_pack("{si ss ss si ss so}", "transmitter", position + 1, "type",
                            transmitter_type_name(receiver->layout.transmitters[position].type),
                            "source", binding->source, "number", binding->number, "state",
                            transmitter_states[receiver->transmitters[position].state], "age_s",
                            json_measure(snapshot->ages[position])));
    }
    return list;
}

static json_t *highways_json(const struct receiver *receiver) {
    json_t *list = json_array();
    for (unsigned i = 0; i < 2; i++) {
        bool ok = receiver->status & STATUS_HIGHWAY_1 << i;
        const char *state = ok                                            ? "ok"
                            : receiver_lost_highway(receiver, i + 1) >= 0 ? "lost"
                                                                          : "off";
        json_array_append_new(list, json_pack("{si ss}", "highway", i + 1, "state", state));
    }
    return list;
}

static void add_former_readings(json_t *list, const struct receiver_settings *settings) {
    struct receiver_settings copy;
    const struct receiver_settings *present = upgrade_finished(settings, &copy);
    json_auto_t *before = outline_receiver(settings, &settings->database),
                *after = outline_receiver(present, &present->database), *changes = json_array();
    differences_of_receiver(changes, before, after);
    json_array_append_new(
        list,
        json_sprintf("the I/O list is read differently since the upgrade. The receiver keeps its "
                     "former settings until you run 'mtl838ctl apply %u'",
                     settings->address));
    size_t index;
    json_t *change;
    json_array_foreach (changes, index, change) {
        const char *label = text_at(change, "label");
        /* The text of a limit that was never set follows the range. */
        bool follows = strstr(text_at(change, "setting"), "_alarm") &&
                       json_array_size(json_object_get(change, "registers")) == 0;
        if (integer_at(change, "input") && !follows)
            json_array_append_new(
                list, json_sprintf("input %lld%s%s%s keeps %s %s; the list now gives %s",
                                   integer_at(change, "input"), label[0] ? " (" : "", label,
                                   label[0] ? ")" : "", text_at(change, "setting"),
                                   text_at(change, "before"), text_at(change, "after")));
    }
}

/* What deserves attention, but leaves the receiver healthy. */
static json_t *warnings_json(const struct snapshot *snapshot) {
    json_t *list = json_array();
    if (snapshot->worn_register >= 0)
        json_array_append_new(
            list, json_sprintf("a master changed register %d at least %d times in %d minutes; each "
                               "change is stored, which wears a flash disk",
                               HOLDING_LOCATION + snapshot->worn_register, WEAR_REWRITES,
                               WEAR_WINDOW_MINUTES));
    if (snapshot->settings.former_inputs)
        add_former_readings(list, &snapshot->settings);
    return list;
}

static json_t *quality_json(struct quality quality) {
    return json_pack("{ss ss sb}", "state", input_state_names[quality.state], "origin",
                     value_origin_names[quality.origin], "gate_open", quality.gate_open);
}

static json_t *force_json(const struct snapshot *snapshot, unsigned index) {
    const struct receiver *receiver = &snapshot->receiver;
    if (!receiver_is_forced(receiver, index))
        return json_null();
    return report_force(&snapshot->forces[index], receiver);
}

static json_t *forces_json(const struct snapshot *snapshot) {
    json_t *list = json_array();
    for (unsigned index = 0; index < INPUT_COUNT; index++)
        if (receiver_is_forced(&snapshot->receiver, index))
            json_array_append_new(list, force_json(snapshot, index));
    return list;
}

static json_t *suspended_forces_json(const struct snapshot *snapshot) {
    json_t *list = json_array();
    for (unsigned index = 0; index < INPUT_COUNT; index++)
        if (snapshot->forces[index].suspended_at)
            json_array_append_new(list, json_pack("{si ss}", "input", index + 1, "label",
                                                  snapshot->forces[index].entry.label));
    return list;
}

json_t *report_receiver(const struct snapshot *snapshot) {
    const struct receiver *receiver = &snapshot->receiver;
    json_t *words = json_array();
    for (unsigned bit = 0; bit < 16; bit++)
        if (receiver->status >> bit & 1)
            json_array_append_new(words, json_string(status_bit_name(bit)));
    char tag[VALUE_TEXT_SIZE];
    tag_text(&receiver->database, tag);
    uint8_t gate = receiver->database.gate;
    return json_pack(
        "{si ss ss ss sb si so sI sb s{sb ss? ss?} so so so sb so so}", "address",
        snapshot->settings.address, "tag", tag, "data_format", receiver->format->name, "units",
        temperature_unit_name(receiver->database.holding[HOLDING_UNIT]), "answering",
        receiver->ready, "status", receiver->status, "status_words", words, "checksum",
        (json_int_t)receiver->checksum, "store_failing", receiver->save_failed, "gate", "open",
        !gate, "reason", gate ? gate_cause(gate) : NULL, "cure", gate ? gate_cure(gate) : NULL,
        "highways", highways_json(receiver), "transmitters", transmitters_json(snapshot),
        "warnings", warnings_json(snapshot), "allow_force", receiver->options->allow_force,
        "forces", forces_json(snapshot), "suspended_forces", suspended_forces_json(snapshot));
}

static json_t *reason_json(const char *reason) {
    return json_text(reason[0] ? reason : NULL);
}

/* `index` counts the inputs, and then the cold junctions. */
static json_t *register_json(const struct receiver *receiver, unsigned index) {
    uint16_t words[2] = {0};
    size_t width = format_width(receiver->format), address = IMAGE_VALUES + index * width;
    for (size_t i = 0; i < width; i++)
        words[i] = be16_get(receiver->image + 2 * (address + i));
    return json_pack("{si so so}", "register", (int)(IMAGE_LOCATION + address), "register_value",
                     json_measure(format_decode(receiver->format, words)), "words",
                     json_words(words, width));
}

static json_t *filter_json(const struct receiver *receiver, unsigned index) {
    const struct filter *filter = receiver_filter(receiver, index);
    if (!filter)
        return json_null();
    const struct input_filters *keys = receiver->options->inputs[index].filters;
    double unfiltered = receiver_unfiltered(receiver, index);
    return json_pack("{so sI sI so sb sb sb sb}", "unfiltered",
                     json_measure(filter->sensed_grade == GRADE_NONE ? NAN : unfiltered), "spikes",
                     (json_int_t)filter->spikes, "faults", (json_int_t)filter->faults, "backup",
                     keys->backup ? json_integer(keys->backup) : json_null(), "on_backup",
                     filter->on_backup, "intermittent",
                     filter_is_intermittent(filter, receiver->now), "frozen",
                     filter_is_frozen(filter, keys, receiver->now), "drifting", filter->drifting);
}

static json_t *input_json(const struct snapshot *snapshot, unsigned index) {
    const struct receiver *receiver = &snapshot->receiver;
    const struct input *input = &receiver->inputs[index];
    const struct input_options *options = &receiver->options->inputs[index];
    int position = layout_position(&receiver->layout, index);
    const struct transmitter *transmitter = &receiver->transmitters[position];
    struct mtl838d_reading raw =
        transmitter->sample.channels[index - receiver->layout.transmitters[position].first_input];
    bool heard = transmitter->state == TRANSMITTER_LIVE;
    const char *state =
        receiver_is_forced(receiver, index) ? "forced" : report_real_state(receiver, index);

    json_t *alarms = json_array();
    for (enum alarm alarm = 0; alarm < ALARM_COUNT; alarm++)
        if (input->alarms[alarm])
            json_array_append_new(alarms, json_string(alarm_names[alarm]));
    json_t *report = json_pack(
        "{si ss ss ss so ss so ss so ss so so}", "input", index + 1, "label", options->label,
        "type", input->scaling.type->name, "state", state, "reason",
        reason_json(snapshot->input_reasons[index]), "safety", safety_names[input->scaling.safety],
        "raw", json_measure(heard && reading_has_value(raw) ? raw.value : NAN), "raw_unit",
        reading_unit_name(raw.unit), "value", json_measure(input->engineering), "unit",
        scaling_unit(&input->scaling), "alarms", alarms, "age_s",
        json_measure(snapshot->input_ages[index]));
    json_object_set_new(report, "description",
                        json_text(options->description ? options->description : ""));
    json_object_set_new(report, "quality", quality_json(receiver_input_quality(receiver, index)));
    json_object_set_new(report, "filter", filter_json(receiver, index));
    json_object_set_new(report, "force", force_json(snapshot, index));
    json_object_set_new(report, "transmitter", json_integer(position + 1));
    /* A master that changes the transmitters moves the inputs to other channels. */
    bool as_filed = receiver->database.holding[HOLDING_N_TY_MPX] ==
                    snapshot->settings.database.holding[HOLDING_N_TY_MPX];
    json_object_set_new(
        report, "wired",
        terminal_json(as_filed ? snapshot->settings.entries[index].terminal : NULL));
    json_object_set_new(report, "statistics", input_statistics_json(&snapshot->statistics[index]));
    json_object_update_new(report, register_json(receiver, index));
    struct engineering engineering =
        engineering_of(&snapshot->settings, &receiver->database, index);
    json_object_update_new(report, engineering_json(&engineering));
    return report;
}

static json_t *cold_junctions_json(const struct snapshot *snapshot) {
    const struct receiver *receiver = &snapshot->receiver;
    enum temperature_unit unit = receiver->database.holding[HOLDING_UNIT];
    json_t *list = json_array();
    for (unsigned position = 0, found = 0; position < receiver->layout.count; position++) {
        if (receiver->layout.transmitters[position].type != MTL838D_MTL831B)
            continue;
        const struct transmitter *transmitter = &receiver->transmitters[position];
        struct mtl838d_reading reading = transmitter->sample.cold_junction;
        bool heard = transmitter->state == TRANSMITTER_LIVE,
             given = reading.unit == MTL838D_CELSIUS;
        json_t *entry = json_pack(
            "{so si ss so so ss so}", "name", json_sprintf("CJ%u", found + 1), "transmitter",
            position + 1, "state",
            heard && !given ? "open" : transmitter_states[transmitter->state], "reason",
            reason_json(snapshot->cold_junction_reasons[position]), "value",
            json_measure(heard && given ? temperature_from_celsius(unit, reading.value) : NAN),
            "unit", temperature_unit_name(unit), "age_s", json_measure(snapshot->ages[position]));
        json_object_update_new(entry, register_json(receiver, INPUT_COUNT + found++));
        json_array_append_new(list, entry);
    }
    return list;
}

json_t *report_inputs(const struct snapshot *snapshot) {
    json_t *report = report_receiver(snapshot), *inputs = json_array();
    for (unsigned index = 0; index < snapshot->receiver.layout.input_count; index++)
        json_array_append_new(inputs, input_json(snapshot, index));
    json_object_set_new(report, "inputs", inputs);
    json_object_set_new(report, "cold_junctions", cold_junctions_json(snapshot));
    return report;
}

json_t *report_outline(const struct snapshot *snapshot) {
    json_t *outline = outline_receiver(&snapshot->settings, &snapshot->receiver.database);
    struct receiver_identity identity = identity_of(&snapshot->settings);
    json_object_update_new(
        outline,
        json_pack("{so so so si}", "label_ids", json_words(identity.labels, INPUT_COUNT),
                  "transmitter_ids", json_words(identity.transmitters, TRANSMITTER_COUNT),
                  "applied", json_words(snapshot->settings.database.holding, HOLDING_COUNT), "gate",
                  snapshot->receiver.database.gate));
    return outline;
}

json_t *report_dump(const struct snapshot *snapshot) {
    struct receiver_settings live = snapshot->settings;
    live.database = snapshot->receiver.database;
    AUTO_FREE char *text = dump_receiver(&live);
    return json_pack("{si ss}", "address", live.address, "configuration", text);
}

json_t *report_registers(const struct snapshot *snapshot) {
    const struct receiver *receiver = &snapshot->receiver;
    json_t *image = json_array();
    for (unsigned address = 0; address < IMAGE_COUNT; address++)
        json_array_append_new(image, json_integer(be16_get(receiver->image + 2 * address)));
    return json_pack("{si sb si si so so}", "address", snapshot->settings.address, "serving",
                     receiver->ready && !receiver->database.gate, "divisor",
                     receiver->options->coding.divisor, "numerand_order",
                     receiver->options->coding.order, "holding",
                     json_words(receiver->database.holding, HOLDING_COUNT), "input", image);
}

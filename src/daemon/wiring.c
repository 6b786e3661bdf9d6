#include "daemon/wiring.h"

#include "base/text.h"
#include "config/delays.h"
#include "config/input_keys.h"
#include "config/sensors.h"
#include "config/terminals.h"
#include "config/warnings.h"
#include "receiver/receiver.h"

#include <string.h>

/* A junction box in the sun gets this warm. */
#define COLD_JUNCTION_WARMEST_C 45

struct place {
    const struct receiver_settings *receiver;
    unsigned input;
};

static void note_claim(struct input_entry *entry, const void *millivolts) {
    entry->claimed = true;
    entry->converted = !*(const bool *)millivolts;
}

bool wiring_claim_channel(struct configuration *configuration, const char *source, unsigned number,
                          unsigned channel, bool millivolts) {
    for (size_t i = 0; i < configuration->source_count; i++)
        configuration->sources[i].claims_channels |=
            strcmp(configuration->sources[i].name, source) == 0;
    return configuration_each_input(configuration, source, number, channel, note_claim,
                                    &millivolts);
}

static void doubt_input(const struct configuration *configuration, struct diagnostics *diagnostics,
                        struct place place, enum doubt doubt, const char *message) {
    const struct receiver_settings *receiver = place.receiver;
    const struct input_entry *entry = &receiver->entries[place.input];
    const char *own_file = diagnostics->file;
    if (entry->in_io_list)
        diagnostics->file = configuration->io_list_path;
    doubt_report(diagnostics, entry->line, doubt, receiver->intended | entry->intended,
                 "receiver %u input %u: %s", receiver->address, place.input + 1, message);
    diagnostics->file = own_file;
}

static void check_shared_transmitters(const struct configuration *configuration,
                                      const struct receiver_settings *receiver,
                                      struct diagnostics *diagnostics) {
    for (unsigned position = 0; position < database_layout(&receiver->database).count; position++) {
        const struct binding *binding = &receiver->bindings[position];
        const struct receiver_settings *twin = NULL;
        for (const struct receiver_settings *other = configuration->receivers;
             other <= receiver && !twin && binding->source[0]; other++) {
            unsigned count = other == receiver ? position : database_layout(&other->database).count;
            for (unsigned k = 0; k < count; k++)
                if (other->bindings[k].number == binding->number &&
                    strcmp(other->bindings[k].source, binding->source) == 0)
                    twin = other;
        }
        if (twin)
            doubt_report(diagnostics, receiver->line, DOUBT_SHARED_TRANSMITTER, receiver->intended,
                         "receiver %u: transmitter %u of source \"%s\" already feeds receiver %u "
                         "on line %u, so its readings appear twice; check each 'number'",
                         receiver->address, binding->number, binding->source, twin->address,
                         twin->line);
    }
}

/* The first input of that transmitter that is measured against its channel 16, or -1. */
static int first_ratiometric(const struct receiver_settings *receiver,
                             const struct layout_entry *transmitter) {
    for (unsigned channel = 0; channel < MIN(transmitter->channels, REFERENCE_CHANNEL); channel++) {
        unsigned input = transmitter->first_input + channel;
        if (input_type_is_resistive(database_input_type(&receiver->database, input)) &&
            !receiver->options.inputs[input].spare && !receiver->entries[input].converted)
            return (int)input;
    }
    return -1;
}

/* Returns the inputs that are references, with input 1 as the lowest bit. */
static uint32_t check_references(const struct configuration *configuration,
                                 const struct receiver_settings *receiver,
                                 struct diagnostics *diagnostics) {
    struct layout layout = database_layout(&receiver->database);
    uint32_t references = 0;
    for (unsigned position = 0; position < layout.count; position++) {
        int rtd = first_ratiometric(receiver, &layout.transmitters[position]);
        if (rtd < 0)
            continue;
        unsigned input = layout.transmitters[position].first_input + REFERENCE_CHANNEL;
        const struct input_options *options = &receiver->options.inputs[input];
        references |= UINT32_C(1) << input;
        if (options->spare ||
            (!options->label[0] &&
             database_input_type(&receiver->database, input)->kind == KIND_MILLIVOLT))
            continue;
        char message[DIAGNOSTIC_TEXT_SIZE];
        snprintf(message, sizeof message,
                 "this is channel 16, which has the reference resistor for RTDs such as input %d "
                 "when they are read in millivolts; move the sensor, and make this input spare",
                 rtd + 1);
        doubt_input(configuration, diagnostics, (struct place){receiver, input},
                    DOUBT_REFERENCE_CHANNEL, message);
    }
    return references;
}

static void check_unlisted(const struct receiver_settings *receiver, uint32_t references,
                           struct diagnostics *diagnostics) {
    bool tagged = false;
    for (unsigned input = 0; input < INPUT_COUNT; input++)
        tagged |= receiver->options.inputs[input].label[0] != '\0';
    uint32_t unlisted = inputs_unlisted(receiver) & ~references;
    if (tagged && unlisted)
        doubt_report(diagnostics, receiver->line, DOUBT_UNLISTED_INPUT, receiver->intended,
                     "receiver %u: it has tags, but no settings for %s; such an input is live, "
                     "with the factory settings, unless you list it as spare",
                     receiver->address, inputs_text(unlisted).text);
}

static void check_cold_junction(const struct receiver_settings *receiver,
                                struct diagnostics *diagnostics) {
    const struct format *format = database_format(&receiver->database);
    enum temperature_unit unit = receiver->database.holding[HOLDING_UNIT];
    struct layout layout = database_layout(&receiver->database);
    bool has_one = false;
    for (unsigned position = 0; position < layout.count; position++)
        has_one |= layout.transmitters[position].type == MTL838D_MTL831B;
    double highest = cold_junction_from_output(format, format_highest(format));
    if (has_one && temperature_to_celsius(unit, highest) < COLD_JUNCTION_WARMEST_C)
        doubt_report(diagnostics, receiver->line, DOUBT_COLD_JUNCTION, receiver->intended,
                     "receiver %u: in %s the cold junction registers stop at %.1f %s, so masters "
                     "cannot read a warmer one; change 'units' or 'data_format'",
                     receiver->address, format->name, highest, temperature_unit_name(unit));
}

static bool takes_unit(const struct input_type *type, enum mtl838d_unit unit) {
    struct mtl838d_sample sample = {.channels = {{unit, 1}}};
    double unused;
    return measure(type, &(struct input_options){0}, &sample, 0, &unused) != FAULT_WRONG_UNIT;
}

/* False if no setting of the module would do. `gives` then says what it can give. */
static bool can_serve(const struct terminal *terminal, const struct input_type *type,
                      const char *sensor, char gives[2 * SENSORS_TEXT_SIZE]) {
    gives[0] = '\0';
    for (enum mtl838d_unit unit = MTL838D_NUMBER; unit <= MTL838D_MILLIAMP; unit++) {
        if (!(terminal->units >> unit & 1))
            continue;
        bool by_sensor = unit == MTL838D_CELSIUS && terminal->sensors;
        if (takes_unit(type, unit) &&
            !(by_sensor && sensor && !(terminal->sensors & sensors_by_name(sensor))))
            return true;
        char sensors[SENSORS_TEXT_SIZE];
        sensors_text(terminal->sensors, sensors);
        text_append(gives, 2 * SENSORS_TEXT_SIZE, "%s%s", gives[0] ? ", " : "",
                    by_sensor                 ? sensors
                    : unit == MTL838D_CELSIUS ? "degrees"
                    : unit == MTL838D_NUMBER  ? "a plain number"
                                              : reading_unit_name(unit));
    }
    return terminal->units == 0;
}

static void check_terminal(const struct configuration *configuration, struct place place,
                           struct diagnostics *diagnostics) {
    const struct input_entry *entry = &place.receiver->entries[place.input];
    const struct input_options *options = &place.receiver->options.inputs[place.input];
    const struct input_type *type = database_input_type(&place.receiver->database, place.input);
    const struct terminal *terminal = entry->terminal;
    const char *name = options->label[0] ? options->label : "it",
               *sensor = sensor_name(type, options->rtd_curve);
    char message[DIAGNOSTIC_TEXT_SIZE], where[TERMINAL_TEXT_SIZE], gives[2 * SENSORS_TEXT_SIZE];
    terminal_text(terminal, where);
    if ((options->label[0] || type->number != 0) && !can_serve(terminal, type, sensor, gives)) {
        snprintf(message, sizeof message, "%s is of type %s, but %s takes only: %s", name,
                 sensor ? sensor : type->name, where, gives);
        doubt_input(configuration, diagnostics, place, DOUBT_WRONG_SENSOR, message);
    }
    if (terminal->chip || !terminal->number ||
        ((!entry->has_module || entry->listed_module == terminal->module) &&
         (!entry->listed_terminal || entry->listed_terminal == terminal->number)))
        return;
    snprintf(message, sizeof message, "%s is listed on ", name);
    if (entry->has_module)
        text_append(message, sizeof message, "module %u, ", entry->listed_module);
    if (entry->listed_terminal)
        text_append(message, sizeof message, "terminal %u, ", entry->listed_terminal);
    text_append(message, sizeof message,
                "but its readings come from %s; check that module's 'address', 'transmitter' and "
                "'first_channel'",
                where);
    doubt_input(configuration, diagnostics, place, DOUBT_WRONG_TERMINAL, message);
}

static void check_spike_time(const struct configuration *configuration, struct place place,
                             struct diagnostics *diagnostics) {
    const struct input_filters *keys = place.receiver->options.inputs[place.input].filters;
    unsigned scan_ms = input_scan_ms(place.receiver, place.input), least = least_spike_ms(scan_ms);
    if (!keys || !keys->spike_ms || keys->spike_ms >= least)
        return;
    char message[DIAGNOSTIC_TEXT_SIZE];
    snprintf(
        message, sizeof message,
        "spike_ms: %u is less than %u%s, so one bad conversion can outlast it and reach the master",
        keys->spike_ms, least, least == 2 * scan_ms ? ", which is two of its sensor's scans" : "");
    doubt_input(configuration, diagnostics, place, DOUBT_SHORT_SPIKE, message);
}

static void check_field(const struct configuration *configuration,
                        const struct receiver_settings *receiver, struct diagnostics *diagnostics) {
    struct layout layout = database_layout(&receiver->database);
    for (unsigned input = 0; input < layout.input_count; input++) {
        const struct input_options *options = &receiver->options.inputs[input];
        const struct input_entry *entry = &receiver->entries[input];
        int position = layout_position(&layout, input);
        const struct binding *binding = &receiver->bindings[position];
        const struct source_settings *source = configuration_source(configuration, binding->source);
        if (options->spare || !source)
            continue;
        check_spike_time(configuration, (struct place){receiver, input}, diagnostics);
        if (entry->terminal)
            check_terminal(configuration, (struct place){receiver, input}, diagnostics);
        if (entry->claimed || !source->claims_channels || !(options->label[0] || entry->has_module))
            continue;
        char message[DIAGNOSTIC_TEXT_SIZE];
        snprintf(
            message, sizeof message,
            "no module or chip feeds %s, which is channel %u of transmitter %u of source \"%s\"",
            options->label[0] ? options->label : "it",
            input - layout.transmitters[position].first_input + 1, binding->number,
            binding->source);
        doubt_input(configuration, diagnostics, (struct place){receiver, input}, DOUBT_NO_FEED,
                    message);
    }
}

static const char *label_at(const struct place *place) {
    return place->receiver->options.inputs[place->input].label;
}

static int compare_places(const void *first, const void *second) {
    const struct place *a = first, *b = second;
    int order = strcasecmp(label_at(a), label_at(b));
    if (order != 0)
        return order;
    return a->receiver != b->receiver ? (int)(a->receiver - b->receiver)
                                      : (int)a->input - (int)b->input;
}

static void check_tags(const struct configuration *configuration, struct diagnostics *diagnostics) {
    size_t count = 0;
    AUTO_FREE struct place *places =
        calloc(configuration->receiver_count * INPUT_COUNT + 1, sizeof *places);
    if (!places)
        return;
    for (size_t i = 0; i < configuration->receiver_count * INPUT_COUNT; i++) {
        struct place place = {&configuration->receivers[i / INPUT_COUNT], i % INPUT_COUNT};
        if (label_at(&place)[0] && !place.receiver->options.inputs[place.input].spare)
            places[count++] = place;
    }
    qsort(places, count, sizeof *places, compare_places);
    for (size_t i = 1; i < count; i++) {
        if (strcasecmp(label_at(&places[i - 1]), label_at(&places[i])) != 0)
            continue;
        char message[DIAGNOSTIC_TEXT_SIZE];
        snprintf(message, sizeof message, "receiver %u input %u has the tag \"%s\" too",
                 places[i - 1].receiver->address, places[i - 1].input + 1, label_at(&places[i]));
        doubt_input(configuration, diagnostics, places[i], DOUBT_REPEATED_TAG, message);
    }
}

void wiring_check(const struct configuration *configuration, struct diagnostics *diagnostics) {
    for (size_t i = 0; i < configuration->receiver_count; i++) {
        const struct receiver_settings *receiver = &configuration->receivers[i];
        check_shared_transmitters(configuration, receiver, diagnostics);
        check_unlisted(receiver, check_references(configuration, receiver, diagnostics),
                       diagnostics);
        check_cold_junction(receiver, diagnostics);
        check_field(configuration, receiver, diagnostics);
    }
    check_tags(configuration, diagnostics);
}

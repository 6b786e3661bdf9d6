#include "daemon/served_receiver/transmitters.h"

#include "config/sensors.h"
#include "config/terminals.h"
#include "config/warnings.h"

/* The longer of what was measured, and of what its source has stated. */
static usec_t scan_time_of(const struct transmitters *self, unsigned position, usec_t measured) {
    const struct layout_entry *entry = &self->model->layout.transmitters[position];
    for (unsigned channel = 0; self->model->filters && channel < entry->channels; channel++) {
        const struct terminal *terminal =
            self->settings->entries[entry->first_input + channel].terminal;
        measured = MAX(measured, terminal ? terminal->scan_ms * USEC_PER_MS : 0);
    }
    return measured;
}

static void give_to_model(struct transmitters *self, unsigned position,
                          const struct transmitter *transmitter) {
    struct hardware_scan **copy = &self->hardware[position];
    struct transmitter own = *transmitter;
    own.scan_time = scan_time_of(self, position, own.scan_time);
    if (own.hardware) { /* it must outlast its source, which a reload can replace */
        if (*copy || (*copy = malloc(sizeof **copy)))
            **copy = *own.hardware;
        else
            own.state = TRANSMITTER_FAILED;
        own.hardware = *copy;
    }
    receiver_set_time(self->model, clock_now());
    receiver_set_transmitter(self->model, position, &own);
    if (!own.hardware && own.state != TRANSMITTER_FAILED)
        free_pointer(copy);
}

static void on_transmitter(struct subscription *subscription, const struct transmitter *transmitter,
                           const char *reason) {
    struct transmitters *self = subscription->userdata;
    unsigned position = (unsigned)(subscription - self->subscriptions);
    give_to_model(self, position, transmitter);
    if (transmitter->state != TRANSMITTER_AWAITED)
        self->heard(self->userdata, position, reason);
}

void transmitters_drop(struct transmitters *self, unsigned position) {
    subscription_cancel(&self->subscriptions[position]);
    give_to_model(self, position, &(struct transmitter){0});
}

static struct expected_sensor on_sensor_asked(const struct subscription *subscription,
                                              unsigned channel) {
    const struct transmitters *self = subscription->userdata;
    const struct receiver_settings *settings = self->settings;
    const struct layout_entry *transmitter =
        &self->model->layout.transmitters[subscription - self->subscriptions];
    if (channel >= transmitter->channels)
        return (struct expected_sensor){0};
    unsigned index = transmitter->first_input + channel;
    const struct input_type *type = self->model->inputs[index].scaling.type;
    const struct input_options *options = &settings->options.inputs[index];
    struct expected_sensor sensor = {.tag = options->label};
    if (type->kind == KIND_THERMOCOUPLE)
        sensor.thermocouple = THERMOCOUPLE_LETTERS[type->thermocouple];
    unsigned intended = settings->intended | settings->entries[index].intended;
    if (!options->spare && !(intended & DOUBT_BIT(DOUBT_WRONG_SENSOR)))
        sensor.name = sensor_name(type, options->rtd_curve);
    return sensor;
}

static void subscribe(struct transmitters *self, unsigned position, bool may_wait) {
    static const struct transmitter failed = {.state = TRANSMITTER_FAILED};
    const struct receiver *receiver = self->model;
    const struct binding *binding = &self->settings->bindings[position];
    struct subscription *subscription = &self->subscriptions[position];
    subscription->expected = (struct mtl838d_transmitter){
        receiver->layout.transmitters[position].type, database_line_frequency(&receiver->database)};
    if (subscription->entry)
        return;
    struct source *source = source_set_find(self->sources, binding->source);
    bool same_inputs = receiver->transmitters[position].state != TRANSMITTER_AWAITED;
    if (!source ||
        sample_cache_subscribe(&source->cache, binding->number, subscription, same_inputs) < 0)
        on_transmitter(subscription, &failed, "the configuration gives it no source");
    else if (!may_wait && receiver->transmitters[position].state == TRANSMITTER_AWAITED)
        on_transmitter(subscription, &failed, "it has not been heard yet");
}

void transmitters_follow_layout(struct transmitters *self, bool by_file) {
    for (unsigned position = 0; position < TRANSMITTER_COUNT; position++) {
        if (position < self->model->layout.count)
            subscribe(self, position, by_file);
        else if (by_file)
            transmitters_drop(self, position);
    }
}

void transmitters_init(struct transmitters *self) {
    for (unsigned position = 0; position < TRANSMITTER_COUNT; position++)
        self->subscriptions[position] = (struct subscription){
            .notify = on_transmitter, .sensor = on_sensor_asked, .userdata = self};
}

void transmitters_clear(struct transmitters *self) {
    for (unsigned position = 0; position < TRANSMITTER_COUNT; position++) {
        subscription_cancel(&self->subscriptions[position]);
        free_pointer(&self->hardware[position]);
    }
}

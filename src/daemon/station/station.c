#include "daemon/station/station.h"

#include <string.h>

static void on_feed(struct subscription *subscription, const struct mtl838d_sample *sample,
                    const char *reason) {
    struct station *station = subscription->userdata;
    unsigned position = (unsigned)(subscription - station->subscriptions);
    if (sample)
        receiver_push(&station->receiver, position, sample);
    else
        receiver_fail(&station->receiver, position);
    chronicle_transmitter(&station->chronicle, position, sample ? NULL : reason);
    chronicle_update(&station->chronicle);
}

void station_init(struct station *station, const struct receiver_settings *settings,
                  const struct source_set *sources) {
    station->settings = *settings;
    station->sources = sources;
    station->chronicle =
        (struct chronicle){.settings = &station->settings, .receiver = &station->receiver};
    for (unsigned position = 0; position < TRANSMITTER_COUNT; position++)
        station->subscriptions[position] =
            (struct subscription){.notify = on_feed, .userdata = station};
}

void station_clear(struct station *station) {
    chronicle_tick(&station->chronicle, USEC_NEVER);
    for (unsigned position = 0; position < TRANSMITTER_COUNT; position++)
        subscription_cancel(&station->subscriptions[position]);
}

static void drop_transmitter(struct station *station, unsigned position) {
    subscription_cancel(&station->subscriptions[position]);
    receiver_await(&station->receiver, position);
}

/* A transmitter whose source was restarted keeps its readings until the new one speaks or times
 * out. */
static void subscribe(struct station *station, unsigned position, bool may_wait) {
    const struct receiver *receiver = &station->receiver;
    const struct binding *binding = &station->settings.bindings[position];
    struct subscription *subscription = &station->subscriptions[position];
    subscription->expected = (struct mtl838d_transmitter){
        receiver->layout.transmitters[position].type, database_line_frequency(&receiver->database)};
    if (subscription->feed)
        return;
    struct source *source = source_set_find(station->sources, binding->source);
    if (!source || feeds_subscribe(&source->feeds, binding->number, subscription) < 0)
        on_feed(subscription, NULL, "the configuration gives it no source");
    else if (!may_wait && receiver->transmitters[position].state == TRANSMITTER_AWAITED)
        on_feed(subscription, NULL, "it has not been heard yet");
}

static void follow_layout(struct station *station, bool may_wait) {
    for (unsigned position = 0; position < TRANSMITTER_COUNT; position++) {
        if (position < station->receiver.layout.count)
            subscribe(station, position, may_wait);
        else
            drop_transmitter(station, position);
    }
    chronicle_update(&station->chronicle);
}

void station_configure(struct station *station, const struct receiver_settings *settings,
                       const struct database *database) {
    struct receiver *receiver = &station->receiver;
    for (unsigned position = 0; position < TRANSMITTER_COUNT; position++) {
        const struct binding *before = &station->settings.bindings[position],
                             *after = &settings->bindings[position];
        if (before->number != after->number || strcmp(before->source, after->source) != 0)
            drop_transmitter(station, position);
    }
    /* As bytes, which can only err towards converting once more. */
    const void *options_before = &station->settings.options, *options_after = &settings->options;
    bool unchanged = receiver->options && database_equal(&receiver->database, database) &&
                     memcmp(options_before, options_after, sizeof settings->options) == 0;
    memcpy(&station->settings, settings, sizeof *settings);
    uint32_t open_before = receiver->alarms[ALARM_OPEN];
    if (!unchanged)
        receiver_configure(receiver, database, &station->settings.options);

    /* An input that comes with its source's new settings is not in the old source's last scan. */
    for (unsigned index = 0; index < receiver->layout.input_count; index++) {
        unsigned position = (unsigned)layout_position(&receiver->layout, index);
        if (receiver->alarms[ALARM_OPEN] & ~open_before & alarm_bit(index) &&
            !station->subscriptions[position].feed)
            receiver_await(receiver, position);
    }
    follow_layout(station, true);
}

void station_adopt(struct station *station, const struct database *database) {
    receiver_configure(&station->receiver, database, &station->settings.options);
    /* A master that has just added a transmitter goes on talking, so we cannot fall silent. */
    follow_layout(station, false);
}

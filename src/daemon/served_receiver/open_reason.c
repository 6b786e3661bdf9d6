#include "daemon/served_receiver/open_reason.h"

#include "receiver/quality.h"

#include <stdio.h>

static void join(const char *effect, const char *cause, char text[OPEN_REASON_SIZE]) {
    snprintf(text, OPEN_REASON_SIZE, "%s%s%s", effect, cause ? ": " : "", cause ? cause : "");
}

static void describe_failure(const struct subscription *subscription, unsigned channel,
                             char text[OPEN_REASON_SIZE]) {
    const char *cause = subscription_explanation(subscription, channel);
    join("its transmitter has failed", cause ? cause : subscription_failure(subscription), text);
}

void open_reason_of_input(const struct receiver *receiver, const struct subscription *subscriptions,
                          unsigned index, char text[OPEN_REASON_SIZE]) {
    struct quality quality = receiver_input_quality(receiver, index);
    text[0] = '\0';
    if (quality.state == INPUT_SPARE)
        return;
    int position = layout_position(&receiver->layout, index);
    const struct subscription *subscription = &subscriptions[position];
    unsigned channel = index - receiver->layout.transmitters[position].first_input;
    enum fault fault = receiver->inputs[index].fault;
    if (fault == FAULT_NONE)
        fault = receiver_sensor_fault(receiver, index);
    const char *cause = subscription_explanation(
        subscription, fault == FAULT_NO_COLD_JUNCTION ? MTL838D_COLD_JUNCTION
                      : fault == FAULT_NO_REFERENCE   ? REFERENCE_CHANNEL
                                                      : channel);
    if (fault == FAULT_NONE && quality.state == INPUT_TRANSMITTER_FAILED)
        describe_failure(subscription, channel, text);
    else if (fault == FAULT_NONE && quality.state == INPUT_READING && quality.in_grace)
        join("the last value stands for now", "a step is not believed yet", text);
    else if (fault == FAULT_NONE && quality.state == INPUT_READING && quality.on_backup)
        join("its own sensor has not been good for 10 s yet", NULL, text);
    else if (fault == FAULT_NONE && quality.on_backup)
        join(cause ? cause : fault_text(FAULT_NO_DATA), NULL, text);
    else if (fault == FAULT_NONE && quality.in_grace)
        join("the last value stands for now", cause, text);
    else if ((fault == FAULT_OPEN || fault == FAULT_NO_DATA) && cause)
        join(cause, NULL, text);
    else if (fault != FAULT_NONE)
        join(fault_text(fault),
             fault == FAULT_BAD_SCALING || fault == FAULT_FORCED_OPEN ? NULL : cause, text);
}

void open_reason_of_cold_junction(const struct receiver *receiver,
                                  const struct subscription *subscriptions, unsigned position,
                                  char text[OPEN_REASON_SIZE]) {
    const struct transmitter *transmitter = &receiver->transmitters[position];
    const char *cause = subscription_explanation(&subscriptions[position], MTL838D_COLD_JUNCTION);
    text[0] = '\0';
    if (transmitter->state == TRANSMITTER_FAILED)
        describe_failure(&subscriptions[position], MTL838D_COLD_JUNCTION, text);
    else if (transmitter->state == TRANSMITTER_LIVE &&
             transmitter->sample.cold_junction.unit != MTL838D_CELSIUS)
        join(cause ? cause : fault_text(FAULT_NO_COLD_JUNCTION), NULL, text);
}

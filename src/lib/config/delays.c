/* These follow from receiver/filter.c, and tests/unit/config/delays.c holds them to it. */
#include "config/delays.h"

#include "base/macros.h"
#include "config/terminals.h"

#define TIME_CONSTANTS 3       /* for 95% of a step */
#define DAMPED_VALUE_AGE_MS 20 /* a read can get a damped value that is this old */
#define TICK_MS 1000           /* with no reading and no read, only the daemon's tick moves it on */

unsigned input_scan_ms(const struct receiver_settings *receiver, unsigned input) {
    const struct terminal *terminal = receiver->entries[input].terminal;
    return terminal ? terminal->scan_ms : 0;
}

unsigned least_spike_ms(unsigned scan_ms) {
    return MAX(SPIKE_MS_DEFAULT, 2 * scan_ms);
}

/* The slowest sensor of a transmitter sets the default for all its inputs. */
static unsigned default_spike_ms(const struct receiver_settings *receiver, unsigned input) {
    struct layout layout = database_layout(&receiver->database);
    int position = layout_position(&layout, input);
    unsigned scan_ms = 0;
    for (unsigned other = 0; other < layout.input_count; other++)
        if (layout_position(&layout, other) == position)
            scan_ms = MAX(scan_ms, input_scan_ms(receiver, other));
    return least_spike_ms(scan_ms);
}

/* The two waits run at the same time. */
static unsigned hold_ms(const struct receiver_settings *receiver, unsigned input) {
    const struct input_filters *keys = receiver->options.inputs[input].filters;
    if (!keys)
        return 0;
    unsigned spike_ms = keys->spike <= 0 ? 0
                        : keys->spike_ms ? keys->spike_ms
                                         : default_spike_ms(receiver, input);
    return MAX(spike_ms, keys->open_delay_ms);
}

/* A change can just miss a conversion, and the next conversion can just miss a round. */
static unsigned until_believed_ms(const struct receiver_settings *receiver, unsigned input) {
    return 2 * input_scan_ms(receiver, input) + hold_ms(receiver, input);
}

struct delays input_delays(const struct receiver_settings *receiver, unsigned input) {
    const struct input_filters *keys = receiver->options.inputs[input].filters;
    unsigned ms = until_believed_ms(receiver, input);
    struct delays delays = {input_scan_ms(receiver, input), hold_ms(receiver, input), ms, ms};
    if (!keys)
        return delays;
    if (keys->backup)
        ms = MAX(ms, until_believed_ms(receiver, keys->backup - 1));
    ms += TIME_CONSTANTS * keys->damping_ms;
    delays.register_ms = ms + (keys->damping_ms ? DAMPED_VALUE_AGE_MS : 0);
    delays.alarm_ms = ms + (keys->damping_ms ? TICK_MS : 0) + keys->alarm_delay_ms;
    return delays;
}

/* An input whose transmitter is reached through a hardware MTL838B, with settings of its own. */
#pragma once

#include "receiver/input.h"

/* As struct mtl838d_hardware_scan. */
struct hardware_scan {
    unsigned address, position;
    struct database database;
    uint16_t image[IMAGE_COUNT];
    unsigned highways_seen;
};

/* False if the settings have a value that the manual does not define, or no such transmitter. */
bool hardware_scan_from_plugin(struct hardware_scan *scan,
                               const struct mtl838d_hardware_scan *given);

/* Its manual has STATUS in either of two registers. */
static inline uint16_t hardware_status(const uint16_t *image) {
    return image[IMAGE_STATUS] | image[IMAGE_STATUS + 1];
}

/* As in struct mtl838d_highways. */
static inline unsigned hardware_highways(const uint16_t *image) {
    return hardware_status(image) / STATUS_HIGHWAY_1 & (MTL838D_HIGHWAY_1 | MTL838D_HIGHWAY_2);
}

bool hardware_transmitter_failed(const struct hardware_scan *scan);
/* Its readings are the unit's outputs, as plain numbers. */
struct mtl838d_sample hardware_sample(const struct hardware_scan *scan);

/* The unit's words for the cold junction, if they mean the same in that database; else NULL. */
const uint16_t *hardware_cold_junction_words(const struct hardware_scan *scan,
                                             const struct database *own);

/* One channel of the scan, and the input of ours that it feeds. */
struct hardware_input {
    const struct hardware_scan *scan;
    const struct mtl838d_sample *sample; /* NULL while the transmitter has failed */
    unsigned channel, index;
    const struct database *database;
    const struct receiver_options *options;
};

/* As measure(), by undoing the unit's format and scaling. */
enum fault hardware_measure(const struct hardware_input *source, const struct scaling *own,
                            double *measurement);

/*
 * False for an output that is right only for its own input: one at the end of the unit's range, or
 * one that can be passed on but not undone. True for a sensor's fault, which has its own alarm.
 */
bool hardware_gives_measurement(const struct hardware_input *source);

/*
 * Where both scale the input alike, gives it the unit's output and alarms, and returns the unit's
 * words. Those are then right even where we have misread the manual. Else NULL.
 */
const uint16_t *hardware_pass_on(const struct hardware_input *source, struct input *input);

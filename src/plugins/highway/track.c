#include "plugins/highway/track.h"

#include "modbus/query.h"

#define CALIBRATION_LIFETIME (8 * USEC_PER_S)

static double counts_at(const uint16_t *words) {
    return (int32_t)((uint32_t)words[0] << 16 | words[1]);
}

static const char *check_header(const struct frame *reply, enum mtl838d_transmitter_type expected) {
    if (query_item(reply, SCAN_SIGNATURE) != HIGHWAY_SIGNATURE)
        return "the device is no highway adapter, or has another version of the map";
    if (query_item(reply, SCAN_TYPE) == 0)
        return "the adapter does not hear it";
    if (query_item(reply, SCAN_TYPE) != expected)
        return "it is not of the type that the receiver expects";
    return NULL;
}

void track_interrupt(struct track *track) {
    track->started = track->calibrated = track->fresh = false;
}

const char *track_scan(struct track *track, const struct frame *reply,
                       enum mtl838d_transmitter_type expected, usec_t patience, usec_t now) {
    const char *problem = check_header(reply, expected);
    if (problem) {
        track_interrupt(track);
        return problem;
    }
    /* The first scan may be of any age, so it only gives the counter something to move from. */
    bool moved = track->started && query_item(reply, SCAN_COUNTER) != track->scan[SCAN_COUNTER];
    track->fresh |= moved;
    if (moved || !track->started)
        track->scanned_at = now;
    if (!track->calibrated_at ||
        query_item(reply, SCAN_CALIBRATION_COUNTER) != track->scan[SCAN_CALIBRATION_COUNTER])
        track->calibrated_at = now;
    track->started = true;
    for (unsigned i = 0; i < SCAN_LENGTH; i++)
        track->scan[i] = query_item(reply, i);

    if (now - track->scanned_at >= patience)
        problem = "its scan counter has stopped";
    else if (now - track->calibrated_at > CALIBRATION_LIFETIME)
        problem = "it has not been recalibrated for 8 s";
    track->fresh &= !problem;
    return problem;
}

bool track_needs_calibration(const struct track *track) {
    return !track->calibrated ||
           track->calibration[CALIBRATION_COUNTER] != track->scan[SCAN_CALIBRATION_COUNTER];
}

void track_calibration(struct track *track, const struct frame *reply) {
    for (unsigned i = 0; i < CALIBRATION_LENGTH; i++)
        track->calibration[i] = query_item(reply, i);
    track->calibrated = true;
}

bool track_take_sample(struct track *track, struct mtl838d_sample *sample) {
    if (!track->fresh || !track->calibrated)
        return false;
    track->fresh = false;
    const uint16_t *scan = track->scan;
    bool current = scan[SCAN_TYPE] == MTL838D_MTL832;
    *sample = (struct mtl838d_sample){.auxiliary_open = scan[SCAN_FLAGS] & FLAG_AUXILIARY_OPEN};
    if (scan[SCAN_FLAGS] & FLAG_COLD_JUNCTION_VALID)
        sample->cold_junction =
            (struct mtl838d_reading){MTL838D_CELSIUS, (int16_t)scan[SCAN_COLD_JUNCTION] / 100.0};

    double reference = counts_at(track->calibration + CALIBRATION_REFERENCE) / 1000;
    for (unsigned channel = 0; channel < MTL838D_CHANNELS; channel++) {
        const uint16_t *points = track->calibration + CALIBRATION_COUNTS + 4 * channel;
        double zero = counts_at(points), span = counts_at(points + 2) - zero;
        if (scan[SCAN_OPEN] >> channel & 1 || span == 0 || reference <= 0)
            continue;
        sample->channels[channel] = (struct mtl838d_reading){
            current ? MTL838D_MILLIAMP : MTL838D_MILLIVOLT,
            reference * (counts_at(scan + SCAN_COUNTS + 2 * channel) - zero) / span};
    }
    return true;
}

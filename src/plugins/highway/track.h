/* One transmitter as one adapter sees it: its scans and calibration, and whether to trust them. */
#pragma once

#include "base/clock.h"
#include "modbus/highway_map.h"
#include "modbus/protocol.h"
#include "mtl838d/plugin.h"

struct track { /* starts as zero */
    bool started, calibrated;
    bool fresh;                       /* `scan` is newer than the last one taken */
    usec_t scanned_at, calibrated_at; /* when the counters were last seen to move */

    uint16_t scan[SCAN_LENGTH], calibration[CALIBRATION_LENGTH];
};

/* Takes the reply to a read of the scan block. Returns why it cannot be trusted, or NULL. */
const char *track_scan(struct track *track, const struct frame *reply,
                       enum mtl838d_transmitter_type expected, usec_t patience, usec_t now);

/* After a time in which the counters could not be seen. A calibration gets no younger by that. */
void track_interrupt(struct track *track);

bool track_needs_calibration(const struct track *track);
void track_calibration(struct track *track, const struct frame *reply);

/* False unless there is a new scan, and a calibration for it. Leaves the highways to the caller. */
bool track_take_sample(struct track *track, struct mtl838d_sample *sample);

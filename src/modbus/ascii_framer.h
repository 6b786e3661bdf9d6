/* Finds Modbus ASCII frames. Bytes and time in, frames out. */
#pragma once

#include "base/clock.h"
#include "modbus/frame.h"
#include "modbus/framer.h"

#define ASCII_CHARACTER_TIMEOUT USEC_PER_S

struct ascii_framer {
    struct framer_sink sink; /* set by the owner; the rest starts as zero */

    size_t length; /* 0 between frames, else the text starts with the colon */
    usec_t last_byte_at;
    uint8_t text[ASCII_FRAME_MAX];
};

void ascii_framer_feed(struct ascii_framer *framer, const uint8_t *bytes, size_t length,
                       usec_t now);

/* When to call ascii_framer_silence(), if nothing has arrived by then. */
usec_t ascii_framer_deadline(const struct ascii_framer *framer);
void ascii_framer_silence(struct ascii_framer *framer);

/* True if none of the bytes could be part of a frame's text. */
bool ascii_is_glitch(const uint8_t *bytes, size_t length);

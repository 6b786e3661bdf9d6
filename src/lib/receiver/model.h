/* All that one MTL838B-MBF holds. Fields are for reading; only receiver.h changes them. */
#pragma once

#include "receiver/filter.h"
#include "receiver/hardware.h"

enum transmitter_state {
    TRANSMITTER_AWAITED,
    TRANSMITTER_LIVE,
    TRANSMITTER_FAILED
};

struct transmitter {
    enum transmitter_state state;
    uint32_t in_grace; /* the channels whose reading is the last before they were lost */
    uint32_t unfed;    /* the channels to which its source has wired nothing */
    usec_t scan_time;  /* from one measurement of a sensor to its next; 0 if that is not known */
    struct mtl838d_sample sample; /* the last one heard */
    /* Where a hardware unit gave that sample, or says now that the transmitter has failed. */
    const struct hardware_scan *hardware;
};

struct forced_input {
    struct force force;
    struct input real; /* goes on measuring, so that a release leaves nothing of the force */
};

struct receiver {
    struct database database;
    const struct receiver_options *options;
    const struct format *format;
    struct layout layout;
    uint32_t checksum;
    bool saving, save_failed;

    struct transmitter transmitters[TRANSMITTER_COUNT];
    struct input inputs[INPUT_COUNT]; /* as masters get them */

    uint32_t forced;                                 /* the top bit is input 1 */
    struct forced_input *forced_inputs[INPUT_COUNT]; /* set for those only */

    /* By input. The owner gives it zeroed room for all, before options that have any filters. */
    struct filter *filters;
    usec_t now, filters_due, filtered_at;
    bool damping; /* some value may still be moving */

    bool ready; /* each transmitter has reported or failed; until then it must stay silent */
    uint16_t status;
    uint32_t alarms[ALARM_COUNT];   /* the top bit is input 1 */
    uint8_t image[2 * IMAGE_COUNT]; /* the input registers, as they go on the wire */
};

static inline uint32_t alarm_bit(unsigned input) {
    return UINT32_C(0x80000000) >> input;
}

static inline bool receiver_is_forced(const struct receiver *receiver, unsigned input) {
    return receiver->forced & alarm_bit(input);
}

/* The input as it would be with no force. */
static inline const struct input *receiver_real_input(const struct receiver *receiver,
                                                      unsigned input) {
    return receiver_is_forced(receiver, input) ? &receiver->forced_inputs[input]->real
                                               : &receiver->inputs[input];
}

/* NULL for an input that has none in service. */
static inline const struct filter *receiver_filter(const struct receiver *receiver,
                                                   unsigned input) {
    const struct input_options *options = &receiver->options->inputs[input];
    return receiver->filters && options->filters && !options->spare ? &receiver->filters[input]
                                                                    : NULL;
}

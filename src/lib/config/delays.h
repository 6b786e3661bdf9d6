/* How late a master can learn of a change in the process, while the readings keep coming. */
#pragma once

#include "config/settings.h"

struct delays {
    unsigned scan_ms;     /* as its source states it; 0 if it does not */
    unsigned hold_ms;     /* by the spike filter or open_delay_ms */
    unsigned register_ms; /* until the register has made 95% of a step */
    unsigned alarm_ms;    /* until the alarm of a limit that lies within those 95% */
};

unsigned input_scan_ms(const struct receiver_settings *receiver, unsigned input);
/* The shortest spike_ms that one bad conversion cannot outlast. */
unsigned least_spike_ms(unsigned scan_ms);
struct delays input_delays(const struct receiver_settings *receiver, unsigned input);

/*
 * Opens a serial device, lends it to the loop, and closes it, all on an errand: the driver of a
 * wedged USB adapter can take many seconds over either.
 */
#pragma once

#include "base/errand.h"
#include "line/device.h"

/* The first report comes within this, unless the driver itself is slow. */
#define PORTER_PATIENCE (2 * USEC_PER_S)

struct porter_report {
    int fd; /* on loan until porter_take_back() or the errand's end; or -1, with a problem */
    char problem[DEVICE_PROBLEM_SIZE];
};

/*
 * It tries until the device opens, and sends a report of each try but those that find it still
 * missing. With `handover` the device may have a last user that has yet to close it.
 */
int porter_start(sd_event *loop, device_opener *opener, const char *path,
                 const struct serial_settings *serial, bool handover, sd_event_io_handler_t handler,
                 void *userdata, sd_event_source **porter);

/* Ends the loan of a device that no longer works. The porter closes it, and starts over. */
void porter_take_back(sd_event_source *porter);

#pragma once

#include "daemon/port/port.h"

/* A device that cannot be opened is no failure: the port keeps trying. */
int serial_port_new(const struct bus *bus, const struct port_settings *settings,
                    struct port **port);

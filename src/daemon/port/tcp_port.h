#pragma once

#include "daemon/port/port.h"

/* An address that cannot be bound is no failure: the port keeps trying. */
int tcp_port_new(const struct bus *bus, const struct port_settings *settings, struct port **port);

#pragma once

#include "config/section.h"
#include "config/settings.h"

/* Reads a receiver's `inputs`, once its format, units and transmitters are set. */
void section_inputs(struct section *receiver_section, struct receiver_settings *receiver);

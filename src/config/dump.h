/* Settings back to configuration text. */
#pragma once

#include "config/settings.h"

#include <stdio.h>

/* Writes one entry of `receivers`, which loads to the same registers 40016-40384, bit for bit. */
void dump_receiver(FILE *out, const struct receiver_settings *receiver);

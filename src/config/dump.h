/* Settings back to configuration text. */
#pragma once

#include "config/settings.h"

/*
 * One entry of `receivers`, which loads to the same registers 40016-40384, bit for bit. The caller
 * frees it. NULL without memory.
 */
char *dump_receiver(const struct receiver_settings *receiver);

/* Where each input is wired, as its source tells. */
#pragma once

#include "base/json.h"
#include "config/configuration.h"

#define TERMINAL_MAX (TRANSMITTER_COUNT * MTL838D_CHANNELS)
#define TERMINAL_TEXT_SIZE 128

/* As struct mtl838d_terminal, but a plain value. */
struct terminal {
    const char *chip;        /* from intern(); NULL for a module */
    unsigned module, number; /* with no chip and the number 0, only the scan time is known */
    uint32_t units, sensors;
    unsigned scan_ms;
};

/* Calls `take` for each input that has that channel (from 0). False if no receiver has the
 * transmitter. */
bool configuration_each_input(struct configuration *configuration, const char *source,
                              unsigned number, unsigned channel,
                              void (*take)(struct input_entry *entry, const void *userdata),
                              const void *userdata);

void terminal_claim(struct configuration *configuration, const char *source, unsigned number,
                    unsigned channel, const struct mtl838d_terminal *terminal);

/* "module 3, terminal 2", or a chip's name. */
void terminal_text(const struct terminal *terminal, char text[TERMINAL_TEXT_SIZE]);
/* {"module", "terminal", "chip", "text"}; null for NULL, and for one that names no place. */
json_t *terminal_json(const struct terminal *terminal);

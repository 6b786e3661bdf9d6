#pragma once

#include "config/section.h"
#include "config/settings.h"

/* Reads a receiver's `inputs`, once its format, units and transmitters are set. */
void section_inputs(struct section *receiver_section, struct receiver_settings *receiver);

/* Reads the keys of one input, but for `input` and `absent`. */
void section_input(struct section *section, struct receiver_settings *receiver, unsigned input);
/* Once the receiver has all its inputs. The I/O list does this for its own rows. */
void inputs_settle_backups(struct receiver_settings *receiver, struct diagnostics *diagnostics);
/* As an entry with only spare = true does. */
void input_make_spare(struct receiver_settings *receiver, unsigned input);

/* The inputs that have a transmitter but no entry. Input 1 is the lowest bit. */
uint32_t inputs_unlisted(const struct receiver_settings *receiver);

struct inputs_text {
    char text[128];
};

/* Such a set as "input 4" or "inputs 4, 9-16". */
struct inputs_text inputs_text(uint32_t inputs);

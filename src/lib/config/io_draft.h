/* Turns a row of an I/O list into the keys of an input, as a configuration would have them. */
#pragma once

#include "config/io_row.h"

struct io_draft {
    const struct io_row *row;
    config_setting_t *keys;
    const struct input_type *type;
    enum temperature_unit receiver_unit;
    const char *unit; /* the row's; "" for none */
    bool stands_for;  /* its range is what 4 to 20 mA stand for, in that unit */
};

/* Set all but the last two members first, with the input's default as `type`. */
void io_draft_add_keys(struct io_draft *draft);

/* One line of the simulator: a Modbus slave on a pty or a real port, with its faults. */
#pragma once

#include "line/slave_line.h"
#include "sim/model.h"

struct outlet {
    /* Set by the owner; the rest starts as zero. */
    const char *path;
    bool make_pty; /* and link `path` to it */
    unsigned index;
    const struct model *model;
    struct plant_state *plant;

    bool ours[256], failed, linked;
    struct slave_line line;
    sd_event_source *slow_timer;
    bool delaying;
    struct frame reply;
};

int outlet_open(struct outlet *outlet, sd_event *loop, const struct serial_settings *serial,
                unsigned address);
void outlet_close(struct outlet *outlet);

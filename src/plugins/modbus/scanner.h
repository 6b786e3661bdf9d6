/* Reads each module in its turn, and hands the scan to the publisher. */
#pragma once

#include "plugins/common/rounds.h"
#include "plugins/modbus/publisher.h"

struct scanner {
    /* Set by the owner; the rest starts as zero. */
    struct mtl838d_host *host;
    struct rounds rounds;
    unsigned module_count;
    struct module *modules;

    struct scan { /* the one in hand */
        struct module *module;
        unsigned block_index;
        usec_t values_asked_at;
        int error;
        bool reading_again; /* since one of the module's cases or its settings changed */
    } scan;
};

int scanner_start(struct scanner *scanner, sd_event *loop);
void scanner_clear(struct scanner *scanner);

/* Polls the modules of one line in turn, and hands each scan to the publisher. */
#pragma once

#include "plugins/common/field_line.h"
#include "plugins/modbus/publisher.h"
#include "plugins/modbus/silent_modules.h"

struct scanner {
    /* Set by the owner; the rest starts as zero. */
    struct mtl838d_host *host;
    char *location; /* of the line, for the log */
    usec_t scan_interval;
    unsigned module_count;
    struct module *modules;

    struct master *master;
    struct publisher *publisher;
    struct silent_modules silent;
    sd_event_source *timer;
    char mode[FIELD_LINE_MODE_SIZE];
    bool line_down, lookup_failing;
    usec_t round_began;
    unsigned module_index, block_index;
    bool new_timeout; /* a module has newly timed out in this round */
    usec_t module_began;
    int error;          /* of the current module */
    bool reading_again; /* that module, since one of its cases or its settings changed */
};

int scanner_start(struct scanner *scanner, sd_event *loop, const struct master_settings *settings);
void scanner_clear(struct scanner *scanner);

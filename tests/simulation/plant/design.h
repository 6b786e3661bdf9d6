/* What a plant is made of. A seed chooses it, or a scene states it. */
#pragma once

#include "machine/clock.h"

#include <stdio.h>

enum port_b {
    PORT_B_NONE,
    PORT_B_SERIAL,
    PORT_B_TCP
};

/* How the modules are reached. A mute gateway gives up without an exception. */
enum link {
    LINK_SERIAL,
    LINK_GATEWAY,
    LINK_MUTE_GATEWAY,
    LINK_SERVER
};

/* Where a module has its values. */
enum registers {
    REGISTERS_INTEGER,
    REGISTERS_FLOAT,
    REGISTERS_SPLIT, /* floats, in two reads of the same size */
    REGISTERS_SINGLE /* integers, of which a reply has only the first right */
};

enum slaves {
    SLAVES_PLAIN,
    SLAVES_ONE_LIBMODBUS, /* the last one */
    SLAVES_ALL_LIBMODBUS
};

/* Hardware units in place of the modules, and how their settings compare with the receivers'. */
enum units {
    UNITS_NONE,
    UNITS_SAME,
    UNITS_OTHER
};

/* Each has `valid` too. */
enum filters {
    FILTERS_NONE,
    FILTERS_GUARDS,  /* open_delay_ms, spike and frozen_after_s */
    FILTERS_DAMPING, /* and alarm_delay_ms */
    FILTERS_BACKUP,  /* and drift_limit */
    FILTERS_ALL
};

/* How a standby learns the primary's settings. */
enum pair {
    PAIR_NONE,
    PAIR_FOLLOW,
    PAIR_LINE /* only from what it hears */
};

#define SIDES_MAX 2
#define EACH_SIDE(side) for (unsigned(side) = 0; (side) < (design.pair ? 2u : 1u); (side)++)

struct design {
    unsigned pair;
    unsigned format, fahrenheit, port_baud, port_fifo, port_b;
    unsigned link, field_baud, field_fifo, give_up_ms, length_6;
    unsigned modules, per_transmitter, registers, slaves, heartbeat, warm_up_ms;
    unsigned early_cold_junction; /* during the warm-up */
    unsigned units, filters;
    unsigned grace_ms, stale_ms, highways;
    unsigned rotation; /* of the input types and safety drives over the sensors */
    unsigned chance;   /* seeds the machines' small delays */
};

extern struct design design;

void design_set_defaults(void);
/* `words` are as for design_parse(), with a NULL after the last. They overrule the seed. */
void design_choose(uint64_t *seed, const char *const *words);
/* Changes the choices that do not go with the others. */
void design_settle(void);
/* "link=gateway". False if it is no such word. */
bool design_parse(const char *word);
/* Those that are not the default. */
void design_print(FILE *out);
/* Gives one key its default. False if there is no such key, or it has that already. */
bool design_simplify(unsigned key);
#define DESIGN_KEYS (sizeof(struct design) / sizeof(unsigned))

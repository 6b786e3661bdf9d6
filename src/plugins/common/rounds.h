/* One line of modules, which get their turns in rounds. What a turn reads is its owner's affair. */
#pragma once

#include "plugins/common/field_line.h"
#include "plugins/common/lost_modules.h"

#define ONLY_LINE 1
#define DECEIVED_REASON "another master's replies may have passed for its own"

struct rounds_hooks {
    /* This and answered() each end in rounds_ask() or rounds_end_turn(). */
    void (*begin_turn)(void *userdata, unsigned index);
    /* The result is 0, or an exception that is the module's own. */
    void (*answered)(void *userdata, int result, const struct frame *reply);
    /* It is silent or busy, or the line is down. That ends the turn. */
    void (*lost)(void *userdata, unsigned index, int result, enum mtl838d_outage outage);
    void (*deceived)(void *userdata, uint8_t address); /* as in struct master_hooks */
    /* After each round, and when `lookup_failing` changes. */
    void (*review)(void *userdata);
};

struct rounds { /* starts as zero, but for the host */
    struct mtl838d_host *host;
    struct master_settings settings;
    char *location;  /* of the line, for the log */
    uint64_t wiring; /* its fingerprint */
    usec_t scan_interval;

    const struct rounds_hooks *hooks;
    void *userdata;
    struct master *master;
    struct lost_modules lost;
    sd_event_source *timer;
    char mode[FIELD_LINE_MODE_SIZE];
    bool line_down, lookup_failing;
    usec_t round_began;
    unsigned next_index; /* of the module whose turn is next; past the last between rounds */
    bool in_round;
    bool last_was_silent;

    struct {
        unsigned index;
        usec_t began_at;
        bool extra; /* it is out of turn */
    } turn;
};

/* Reads 'device' or 'connect', and the line's other keys. */
void rounds_read_keys(struct rounds *rounds, struct section *section);
/* What that request adds to each round at the least. */
usec_t rounds_request_time(const struct rounds *rounds, const struct frame *request);
/* From the start of one round of that length to the start of the next. */
unsigned rounds_period_ms(const struct rounds *rounds, usec_t round_time);
/* Warns if the modules would go stale in a round of that length. */
void rounds_check_time(const struct rounds *rounds, struct section *section, usec_t round_time);

int rounds_start(struct rounds *rounds, sd_event *loop, unsigned module_count,
                 bool several_addresses, const struct rounds_hooks *hooks, void *userdata);
void rounds_clear(struct rounds *rounds);

void rounds_ask(struct rounds *rounds, const struct frame *request);
/* `result` is 0, or the exception that kept readings away. */
void rounds_end_turn(struct rounds *rounds, int result);

/* For set_problem(): adds the count of failed modules after the first, and a failing lookup. */
void rounds_sum_up(const struct rounds *rounds, unsigned failed, char *problem, size_t size);

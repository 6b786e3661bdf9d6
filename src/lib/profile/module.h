/* A field module: what its registers mean, and what it last answered. */
#pragma once

#include "base/clock.h"
#include "master/master.h"
#include "mtl838d/plugin.h"
#include "profile/heartbeat.h"

#define CONDITIONS_MAX 8
#define CONDITION_VALUES_MAX 16
#define OPEN_VALUES_MAX 8
#define CASES_MAX 32
#define PARTS_MAX 4
#define HEARTBEATS_MAX 16
#define MODULE_REPORTS_FAILURE "it reports a failure, or is not set up as the profile needs"

struct place {
    uint8_t function;
    uint16_t start; /* on the wire */
};

/* Holds if the masked register is among `values`, or with `negated` if it is not. */
struct condition {
    struct place place;
    uint16_t mask;
    bool negated;
    unsigned value_count;
    uint16_t values[CONDITION_VALUES_MAX];
};

/* Holds if any of them does; in a case, if all of them do. */
struct conditions {
    unsigned count;
    struct condition items[CONDITIONS_MAX];
};

struct value_type {
    const char *name;
    unsigned width; /* in registers */
    enum {
        VALUE_SIGNED,
        VALUE_UNSIGNED,
        VALUE_FLOAT
    } kind;
};

#define VALUE_TYPE_COUNT 8
extern const struct value_type value_types[VALUE_TYPE_COUNT];

/* The number that `type->width` registers hold. */
double value_decode(const struct value_type *type, bool low_word_first, bool low_byte_first,
                    const uint16_t *words);

struct conversion {
    double scale, offset;
    double valid[2]; /* the lowest and highest result of those two */
    enum mtl838d_unit unit;
    uint32_t sensors; /* as in config/sensors.h, of which it is one; 0 if that is not known */
    bool fahrenheit;  /* the result is in F, and the reading in C */
};

struct point_case {
    struct conditions when;
    struct conversion conversion;
};

/* One value in the module. */
struct point {
    unsigned terminal; /* the module's own number for the channel */
    struct place place;
    const struct value_type *type;
    bool low_word_first, low_byte_first;
    uint64_t mask;
    struct conversion conversion;
    unsigned open_value_count;
    double open_values[OPEN_VALUES_MAX];
    struct conditions open_when;
    unsigned case_count; /* with any, the first that holds gives the conversion, or it is open */
    struct point_case *cases;

    /* As of the module's last whole scan. */
    const struct conversion *active_conversion;
    struct mtl838d_reading reading;
    const char *open_reason; /* NULL if the reading is good */
    bool unread;             /* a read that it needs failed, so the scan says nothing of it */
};

/* What a module gives to one transmitter. */
struct part {
    unsigned transmitter;
    struct point *channels[MTL838D_CHANNELS], *cold_junction; /* NULL where it gives none */
    struct conditions open_when, fail_when, auxiliary_open_when, highway_when[2];
    unsigned highways_seen;
    bool auxiliary_open; /* this and the next are as of the last scan that could tell */
    unsigned highways_heard;
};

/* The registers of one read. */
struct block {
    struct place place;
    unsigned count;
    bool for_cases; /* it is read after the values, for the cases that their own reads lack */
    bool valid;
    int exception; /* the exception that it last got, or 0 */
    uint16_t *items;
};

struct module {
    uint8_t address;
    unsigned line;        /* in the configuration */
    char *profile_path;   /* NULL if it has none */
    uint64_t fingerprint; /* of its keys and its profile's */
    unsigned warm_up_ms, conversion_ms;
    unsigned part_count, block_count;
    struct part *parts[PARTS_MAX];
    struct block *blocks;

    uint8_t settings_function; /* a round makes only one of its reads; 0 for none */
    unsigned settings_index;
    struct point *settings_checksum; /* or NULL */
    uint64_t last_checksum;
    bool has_checksum;
    bool settings_changed; /* they may be older than the readings of its last scan */

    unsigned heartbeat_count; /* their sum counts */
    struct point *heartbeat_points[HEARTBEATS_MAX];
    struct heartbeat heartbeat;
    bool heartbeat_stopped;

    bool reports_fault;   /* by its open_when, in its last scan */
    bool reports_failure; /* by its fail_when */
    bool polled;          /* it has answered or failed at least once */
    int error;            /* the master's result that failed its last scan, or 0 */
    char error_text[MASTER_EXPLANATION_SIZE];
    usec_t refusing_since; /* 0 unless its scans have had exceptions since it was last read whole */
    struct pace pace;
};

void point_free(struct point *point);

/* By channel, or MTL838D_COLD_JUNCTION. NULL where it gives none. */
const struct point *part_point(const struct part *part, unsigned channel);
/* Those that it gives, by MTL838D_CHANNEL_BIT(). */
uint32_t part_channels(const struct part *part);

/* Merges the registers that the parts need into as few reads as the limits allow. */
int module_plan_reads(struct module *module, unsigned max_registers, unsigned max_gap);
void module_clear(struct module *module);

struct frame block_request(const struct module *module, const struct block *block);
/* True if it is one of the settings, of which a round reads only one. */
bool block_holds_settings(const struct module *module, const struct block *block);
bool block_covers(const struct block *block, struct place place, unsigned count);
/* The read that a value is taken from, or NULL. */
const struct block *module_find_block(const struct module *module, struct place place,
                                      unsigned count);
/* Keeps a reply's items, or with NULL marks the block as unknown. */
void block_fill(struct block *block, const struct frame *reply);

/*
 * Turns a whole scan into readings. A value whose case comes from another read counts only if that
 * read gave the same case before it, in the last scan, and after it. False if that left any unread.
 */
bool module_convert(struct module *module);

/* After a whole scan. Sets `settings_changed` if the checksum differs from the scan before. */
void module_note_checksum(struct module *module);

/* Gives the sum of its heartbeats. False if the last scan could not read them. */
bool module_read_heartbeat(const struct module *module, uint64_t *value);

/* Why a point has no value in its module's last scan. "It" is the module. */
const char *point_problem(const struct module *module, const struct point *point);
/* Why its last scan gave no readings, or NULL. */
const char *module_problem(const struct module *module);
/* True if the open_when of one of its parts holds. */
bool module_reports_fault(const struct module *module);
/* True if the fail_when of every part holds. */
bool module_reports_failure(const struct module *module);

/*
 * Gives the channels that the last scan could read, and adds them to *read. False if the part has
 * failed. `in_grace` lets its auxiliary input and highways stay as they were, if their reads
 * failed.
 */
bool module_sample(const struct module *module, struct part *part, bool in_grace,
                   struct mtl838d_sample *sample, uint32_t *read);

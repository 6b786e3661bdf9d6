/* One hardware MTL838B: what to read from it, and what to believe. No I/O, and time is an argument.
 */
#pragma once

#include "base/pace.h"
#include "modbus/query.h"
#include "receiver/database.h"

#define UNIT_SCAN_MS 2000 /* for two MTL831Bs, which is the most */

enum unit_step {
    UNIT_ASK,       /* send `request`, and give its reply to unit_take_reply() */
    UNIT_SCANNED,   /* `image` fits `settings`; then call unit_after_scan() */
    UNIT_PREPARING, /* its turn ends, and its settings are not known yet */
    UNIT_CHANGING,  /* its turn ends, and its settings or alarms did not keep still */
    UNIT_GATE_CLOSED,
    UNIT_UNDEFINED, /* `undefined_register` has a value that the manual does not define */
    UNIT_DONE,
};

/* What the units of a line share in one round. */
struct settings_share {
    usec_t time_left; /* for reading settings that are not known */
    bool may_verify;  /* one short read of settings that are */
};

struct unit { /* starts as zero, but for the address */
    uint8_t address;
    struct frame request;

    bool known; /* `settings` were the unit's when its CHECKSUM was last read */
    struct mtl838d_hardware_settings settings;
    bool settings_are_new;  /* since the owner last cleared this */
    bool checksum_misled;   /* they differ from the former ones, though CHECKSUM is the same */
    bool values_were_wrong; /* by that; the owner clears this */
    unsigned undefined_register;

    uint16_t image[IMAGE_COUNT];
    usec_t age;         /* of the image, when it came */
    uint32_t unsettled; /* the inputs that may still have the former scaling; input 1 is bit 0 */

    /* Those that are being read. */
    struct mtl838d_hardware_settings next;
    usec_t next_since; /* when their CHECKSUM was first seen; 0 for none */
    unsigned read_to, confirmed_to, restarts;
    bool has_former; /* in `settings` */
    usec_t settled_at, verify_at, answered_at;
    bool was_silent; /* the owner sets it */
    unsigned verified_to;
    bool scaling_in_doubt;                 /* a read has just differed from `settings` */
    bool cautious;                         /* reads were lost, so each is now confirmed at once */
    unsigned changing_turns, closed_turns; /* in a row */

    enum {
        READING_CHECKSUM,
        READING_SETTINGS,
        READING_ALARMS,
        READING_TAIL,
        READING_HEAD,
        VERIFYING
    } reading;
    uint16_t first_alarms[IMAGE_VALUES];
    unsigned scan_tries;
    usec_t asked_at, scan_began;
    struct pace pace;
};

/* Settings from an earlier run. They serve once the unit shows the same CHECKSUM. */
void unit_recall(struct unit *unit, const struct mtl838d_hardware_settings *settings);

/* What was read lately may not have been the unit's. */
void unit_doubt_settings(struct unit *unit);

/* The reads of one scan, in their order. Returns how many. */
unsigned unit_plan_scan(uint8_t address, const uint16_t *holding, struct frame requests[3]);

/* True while it needs a part of settings_share.time_left. */
bool unit_awaits_settings(const struct unit *unit);
/* True if it has not kept still for several turns, or for several reads of its settings. */
bool unit_is_restless(const struct unit *unit);

enum unit_step unit_begin_turn(struct unit *unit, usec_t now);
/* `share` is NULL while another unit has the right to it. */
enum unit_step unit_take_reply(struct unit *unit, const struct frame *reply,
                               struct settings_share *share, usec_t now);
/* In its place, for exception 04 to a read of the input registers. */
enum unit_step unit_take_closed_gate(struct unit *unit);
enum unit_step unit_after_scan(struct unit *unit, struct settings_share *share, usec_t now);

/* A hardware MTL838B, talked to as its master. These calls wait, and exit on what they cannot do.
 */
#pragma once

#include "ctl/output/terminal.h"
#include "receiver/database.h"

struct unit {
    const struct options *options;
    unsigned address;
    sd_event *loop;
    struct master *master;
    const char *aftermath; /* what a failure from now on leaves behind; NULL for nothing */
    char line_problem[256];
    bool master_heard;
    unsigned stray_frames;
    bool answered;
    int result;
    struct frame reply;
};

void unit_open(struct unit *unit, const struct options *options);
void unit_close(struct unit *unit);
/* After a complaint: adds the aftermath, closes the unit and exits. */
_Noreturn void unit_exit(struct unit *unit, int status);

/* One line, which only a terminal gets. */
void unit_show_progress(const char *doing, unsigned done, unsigned total);
void unit_clear_progress(void);

/* Its device, or the gateway to it. */
const char *unit_location(const struct unit *unit);

/*
 * Sends nothing for that long, or until it hears another master. Sets `master_heard`, as any later
 * request of such a master does. A Modbus TCP gateway passes on nothing to hear.
 */
void unit_listen(struct unit *unit, usec_t time);

/* For any kind of device; it does not exit. The result is as in struct master_hooks. */
int unit_ask(struct unit *unit, struct frame request);

/* Reads the last scaling parameter. Returns the result, as struct master_hooks describes it. */
int unit_probe(struct unit *unit);

/* One request. For the whole database, see snapshot.h. */
void unit_read_holding(struct unit *unit, unsigned start, unsigned count, uint16_t *values);
/* Exits if a register has a value that the manual does not define. */
void unit_require_defined(const struct unit *unit, const struct database *database);

/* False if its CONFIRM gate is closed. */
bool unit_read_image(struct unit *unit, unsigned count, uint16_t *image);

/* Finds out by writing to one setting the value that `present` says it has. */
bool unit_is_locked(struct unit *unit, const struct database *present);

void unit_write(struct unit *unit, unsigned start, unsigned count, const uint16_t *values);
void unit_write_coil(struct unit *unit, enum coil coil, bool on);

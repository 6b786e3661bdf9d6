/* The file in which push keeps what it replaces. push can write it back. */
#pragma once

#include "ctl/snapshot.h"

#include <limits.h>

/* Exits if there is a file of that name. */
void former_settings_require_new(const char *path);

/* The entry of `receivers` for the unit at that address, to free. */
char *former_settings_entry(unsigned address, const struct snapshot *snapshot);

/*
 * Puts a list of such entries on the disk, in a new file, or exits. With a NULL `wanted` the name
 * is made from the time. `path` gets the name that was used.
 */
void former_settings_save(const json_t *entries, const char *wanted, char path[PATH_MAX]);

/* What a standby does with its primary's settings and forces. */
#pragma once

#include "daemon/served_receiver/served_receiver.h"
#include "daemon/standby/statement.h"

/* Each returns NULL, or why the primary's database was not copied, to follow "its receiver 1 ". */
const char *take_statement(struct served_receiver *served, const struct statement *statement);
/* For a primary that states nothing, once all its registers and coils have been read. */
const char *take_registers(struct served_receiver *served);

/*
 * After either of those, or a reload: finds the keys that differ, and only then copies the
 * database, since that depends on where the tags are. `receivers` is by address.
 */
void compare_and_copy(struct served_receiver *served, struct served_receiver *const *receivers);

/* Signs that a module's entry was copied and not finished. All are warnings. */
#pragma once

#include "config/section.h"
#include "profile/module.h"

/* Tells the host where each of its channels is wired, and how often it is measured. */
void module_claim_terminals(struct mtl838d_host *host, const struct module *module,
                            unsigned round_ms);

/* `module` is the last of the array that starts at `first`. `intended` is a set of enum doubt. */
void module_check_wiring(struct section *section, struct mtl838d_host *host,
                         const struct module *first, const struct module *module,
                         unsigned intended);

/*
 * Adds to `problem` if a module is set for another sensor than its input has. Its readings still
 * serve, since it may be the input's type that is wrong.
 */
void modules_check_sensors(struct mtl838d_host *host, const struct module *modules, unsigned count,
                           char *problem, size_t size);

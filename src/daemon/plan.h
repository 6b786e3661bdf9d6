/* All that a start or a reload needs, read and checked before any of it is applied. */
#pragma once

#include "daemon/station/keeper.h"

struct locations {
    const char *config_file, *state_dir, *runtime_dir, *plugin_dir, *data_dir;
};

struct plan {                       /* starts as zero */
    struct diagnostics diagnostics; /* with errors here, the rest is not to be used */
    struct configuration *configuration;
    struct source_set sources; /* created but not started */
    struct stored *stored;     /* by the receivers' places in the configuration */
};

/* These block. */

void plan_read_configuration(struct plan *plan, const struct locations *locations);
/* Skips the addresses that are `in_service`, since memory is ahead of the disk for those. */
void plan_read_store(struct plan *plan, const struct store *store,
                     const bool in_service[ADDRESS_MAX + 1]);

void plan_log_diagnostics(const struct plan *plan);
void plan_clear(struct plan *plan);

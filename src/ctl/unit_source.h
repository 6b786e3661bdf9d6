/* The source that reads cloned units, as configuration text. */
#pragma once

#include "ctl/cloned_unit.h"

/* Writes `sources`, for the line that the options name. Each clone must have had its entry made. */
void unit_source_write(FILE *out, const struct options *options, const struct cloned_unit *clones,
                       size_t count);

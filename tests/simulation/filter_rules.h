/* What the rules allow and demand for a plant with filters: each key's stated delay, and no more.
 */
#pragma once

#include "excuses.h"

/* An input as a master was given it, under one version of its settings. */
struct filtered {
    bool has_filters; /* else the calls below are not for it */
    const struct poll *poll;
    unsigned slot;
    const struct settings *settings;
    double output, tolerance; /* the second in degrees */
};

bool filters_explain_own_value(const struct filtered *input);
bool filters_explain_backups_value(const struct filtered *input);
bool filters_explain_held_value(const struct filtered *input);
/* True for a flag that `open_delay_ms` or a backup should have kept from the master. */
bool filters_forbid_flag(const struct filtered *input);

/* For an output beyond `limit`, where `sign` is 1 for the high one and -1 for the low. */
bool filters_excuse_missing_alarm(const struct filtered *input, double limit, int sign);
bool filters_forbid_alarm(const struct filtered *input, double limit, int sign);

#pragma once

#include "base/json.h"
#include "receiver/database.h"

/* A list of the settings in 40016-40384 that differ, with each side's value under its key. */
json_t *json_changes(const struct database *before, const char *before_key,
                     const struct database *after, const char *after_key,
                     struct parameter_coding coding);

/*
 * A list from config/differences.h, as a table for each receiver, port and source. Each setting has
 * its registers beneath it, and its "note" beside it.
 */
void print_differences(const json_t *changes, const char *before_heading,
                       const char *after_heading);

/* How many rows print_differences() has for them. */
size_t differences_row_count(const json_t *changes);
/* Those of one receiver as "units C to F; type, range of inputs 1-16", cut to fit. */
void differences_sum_up(const json_t *changes, char *text, size_t size);

#pragma once

#include "config/configuration.h"

/*
 * Works out where the inputs are wired and how often they are scanned, without the daemon, so only
 * for our own plugins. A module with errors, such as a profile that this computer lacks, is left
 * out.
 */
void source_terminals_find(struct configuration *configuration, const char *data_dir);

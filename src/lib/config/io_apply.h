/* Sets an input from a row of an I/O list, whose keys are checked as any others are. */
#pragma once

#include "config/io_row.h"

void io_row_apply(const struct io_row *row, struct receiver_settings *receiver, unsigned input);

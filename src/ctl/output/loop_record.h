/* The record of a loop check, to print and sign. It is written as the check goes on. */
#pragma once

#include "ctl/forcing.h"

struct loop_totals {
    unsigned steps, passed, failed;
    unsigned on_backup; /* the inputs that were, at any step */
};

/* "passed", "failed" or "incomplete". */
const char *loop_totals_result(const struct loop_totals *totals);

void loop_record_begin(FILE *file, const char *version, size_t input_count);
/* `receiver` is its answer to "inputs". */
void loop_record_input(FILE *file, const json_t *receiver, const struct named_input *input);
void loop_record_columns(FILE *file);
void loop_record_step(FILE *file, const json_t *result);
/* `stopped` is why the check ended early, or empty. */
void loop_record_result(FILE *file, const struct loop_totals *totals, const char *stopped);
void loop_record_end(FILE *file);

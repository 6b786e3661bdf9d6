/* What an input's filters know of its sensor. Each takes an input of the "inputs" report. */
#pragma once

#include <jansson.h>
#include <stdbool.h>

#define DOUBTS_TEXT_SIZE 48

/* Even under a force, whose real value is then the backup's. */
bool input_is_on_backup(const json_t *input);
/* The number of the input that backs it up, or 0. */
long long input_backup(const json_t *input);
/* Such as "frozen, drifting". Empty if its sensor is not in doubt. */
void input_doubts_text(const json_t *input, char text[DOUBTS_TEXT_SIZE]);

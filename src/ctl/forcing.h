/* What force, release and loop-check share. */
#pragma once

#include "ctl/ask_daemon.h"
#include "ctl/input_argument.h"

#define FORCE_DEFAULT_SECONDS 900
#define INPUT_NAME_SIZE (LABEL_MAX + 16)

/* The person at the keyboard, also under sudo. */
const char *user_name(void);

/* "TE-301 (1/3)", or "1/3". */
void input_name(const struct named_input *input, char name[INPUT_NAME_SIZE]);

/* A request for that input, in the user's name, to which the caller may add. */
json_t *input_request(const char *command, const struct named_input *input);

/* The input's entry in its receiver's answer to "inputs". */
json_t *input_in_report(const json_t *receiver, const struct named_input *input);
/* The answer of the input's receiver, in a list of them. */
json_t *receiver_in_reports(const json_t *receivers, const struct named_input *input);

/* The number of an input that is running on that one as its backup, and that a force would so flag.
 */
unsigned input_running_on(const json_t *receiver, const struct named_input *input);

/* The two ends of an entry's range, in its unit. False if it has none. */
bool input_signal_range(const json_t *entry, double range[2]);

/* "register 30015 = 12800 (0x3200), high alarm". */
void served_text(const json_t *entry, char *text, size_t size);
/* A force's "reads", as "port A 0.3 s ago, port B 12.0 s ago". Empty for none. */
void reads_text(const json_t *reads, char *text, size_t size);

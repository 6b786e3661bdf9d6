/* A connection to the running daemon. */
#pragma once

#include "ctl/output.h"

struct link {
    FILE *stream; /* NULL while there is none */
    int fd;       /* beneath the stream, which owns it */
    const char *runtime_dir;
    enum exit_status failure;
    char problem[512]; /* after a failure: what happened, and what to try */
};

bool link_open(struct link *link, const struct options *options);
void link_close(struct link *link);

/* These return a reference, or NULL after a failure. An address of 0 is none. */
json_t *link_ask(struct link *link, const char *command, unsigned address);
json_t *link_read(struct link *link);
/* The status, whose "receivers" are the answers to `command`: all of them, or those of `address`.
 */
json_t *link_survey(struct link *link, const char *command, unsigned address);

/* Reports the link's failure and exits. */
_Noreturn void link_exit(const struct link *link);

/* Opens a link for one survey, or exits. */
json_t *survey_or_exit(const struct options *options, const char *command);

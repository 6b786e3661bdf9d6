/* The commands and options, as one table each for the parser and the help. */
#pragma once

#include "cli/arguments.h"
#include "ctl/options.h"

struct command {
    const char *name;
    int (*run)(const struct options *options);
    const char *group; /* the heading that it starts in the help, or NULL */
    /* The letters of the options that it takes; L stands for those of a unit's line. */
    const char *letters;
    char operand; /* the option that a bare word after it stands for, or 0 */
    const char *summary, *example;
};

struct option_help {
    const char *name, *argument; /* the argument is NULL for a switch */
    int letter;
    const char *meaning;
};

#define COMMAND_COUNT 17
#define OPTION_COUNT 25
#define COMMON_LETTERS "rIjhV"
#define UNIT_LINE_LETTERS "dCT"

extern const struct command commands[COMMAND_COUNT];
extern const struct option_help option_table[OPTION_COUNT];

bool command_takes(const struct command *command, int letter);

/* For all commands if `command` is NULL. */
void print_help(const struct command *command);

/* How a command declares an option, and the options that several commands share. */
#pragma once

#include "master/master.h"
#include "version.h"

#include <limits.h>

#define MASTER_TIMEOUT_DEFAULT_MS 1000

struct command_option {
    const char *name;
    const char *argument; /* NULL for a switch; completion offers each word of "a|b" */
    const char *help;
    /* Checks the text and stores it in `value`. A mistake exits with 64. */
    void (*take)(const struct command_option *option, const char *text);
    void *value;
    unsigned least, most; /* for take_unsigned() */
};

void take_switch(const struct command_option *option, const char *text);   /* bool */
void take_text(const struct command_option *option, const char *text);     /* const char * */
void take_unsigned(const struct command_option *option, const char *text); /* unsigned */
void take_number(const struct command_option *option, const char *text);   /* double */
void take_interval(const struct command_option *option,
                   const char *text); /* seconds, as unsigned ms */

/* What the shared options have set. A command keeps the values of its own options in its file. */
struct options {
    bool json, yes, all, config_given, state_dir_given;
    const char *runtime_dir, *config_file, *state_dir;
    unsigned address; /* 0 if none is given, unless `unit_id_zero` */
    bool unit_id_zero;
    unsigned receiver; /* ours, where `address` is a unit's */
    const char *connect;
    struct master_settings master;

    char *const *operands;
    unsigned operand_count;
};

/* Only for the declarations below and the parser; commands get it as their argument. */
extern struct options shared_options;

/* clang-format off */
#define OPTION_ADDRESS \
    {"address", "N", "only the receiver with this Modbus address", \
     take_unsigned, &shared_options.address, 1, ADDRESS_MAX}
#define OPTION_RECEIVER \
    {"receiver", "N", "our receiver's address, if that is not the unit's", \
     take_unsigned, &shared_options.receiver, 1, ADDRESS_MAX}
#define OPTION_ALL {"all", NULL, "every receiver", take_switch, .value = &shared_options.all}
#define OPTION_YES {"yes", NULL, "do not ask first", take_switch, .value = &shared_options.yes}
#define OPTION_YES_UNNEEDED \
    {"yes", NULL, "no effect: this command never asks", take_switch, .value = &shared_options.yes}
#define OPTION_CONFIG \
    {"config", "FILE", "the configuration (" MTL838D_CONFIG_FILE ")", \
     take_text, .value = &shared_options.config_file}
#define OPTION_STATE_DIR \
    {"state-dir", "DIR", "the daemon's databases (" MTL838D_STATE_DIR ")", \
     take_text, .value = &shared_options.state_dir}
/* clang-format on */

extern const struct command_option common_options[];
/* For a command that is a Modbus master: --device, --connect and the like. */
extern const struct command_option master_options[];
/* --baud, --parity and the like. */
extern const struct command_option serial_options[];

/* Checks the shared options against each other, and fills in the defaults. */
void shared_options_finish(void);

/*
 * The one table of an input's plain keys: those that are each one value, and set no register.
 *
 * A row gives its key the parsing, the limits, the dump, the diff, the column of the I/O list, the
 * export, and the comparison between the boxes of a pair. A key that is not given leaves its member
 * zero, so zero must be the default.
 */
#pragma once

#include "config/io_columns.h"
#include "config/section.h"
#include "config/settings.h"
#include "receiver/input.h"

enum plain_form {
    PLAIN_SHORT_TEXT, /* an array of char */
    PLAIN_TEXT,       /* from intern() */
    PLAIN_FLAG,       /* a bool */
    PLAIN_WHOLE,      /* a uint8_t or an unsigned */
    PLAIN_DIFFERENCE, /* a double: a quantity above 0, such as a number of degrees */
    PLAIN_BOUNDS,     /* two doubles, in two columns: a lowest and a highest quantity */
    PLAIN_INPUT,      /* an unsigned: the backup's number; see backup_keys.h */
};

struct key_member {
    enum key_home {
        HOME_OPTIONS, /* struct input_options */
        HOME_FILTERS, /* struct input_filters */
        HOME_ENTRY,   /* struct input_entry, which only the check reads; so it is never compared */
    } home;
    size_t offset, size;
};

struct plain_key {
    const char *name;
    enum plain_form form;
    struct key_member member;
    enum io_column column;
    unsigned least, most;    /* of a whole number, or of a text's bytes */
    const char *titles[2];   /* of its columns, if that is not the name */
    const char *needs;       /* another key, without which it means nothing */
    struct key_member given; /* a bool, where zero is a value too */
    /* Of a number that a master reads. A standby must then have the same, and file_keys_store()
     * must keep it. */
    bool changes_meaning;
};

#define PLAIN_KEY_COUNT 14
extern const struct plain_key plain_keys[PLAIN_KEY_COUNT];

/* NULL if the column is no plain key's. */
const struct plain_key *plain_key_of_column(enum io_column column);

bool plain_key_is_quantity(const struct plain_key *key);

/* The input's type, `range` and `intended` must have been read. */
void section_plain_keys(struct section *section, struct receiver_settings *receiver,
                        unsigned input);

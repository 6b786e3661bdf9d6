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

enum plain_form {
    PLAIN_SHORT_TEXT, /* an array of char */
    PLAIN_TEXT,       /* from intern() */
    PLAIN_FLAG,       /* a bool */
    PLAIN_WHOLE,      /* a uint8_t or an unsigned */
};

struct key_member {
    enum key_home {
        HOME_OPTIONS, /* struct input_options */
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
    const char *title;       /* of the column, if that is not the name */
    struct key_member given; /* a bool, where zero is a value too */
    bool changes_meaning;    /* of a number that a master reads, so a standby must have the same */
};

#define PLAIN_KEY_COUNT 5
extern const struct plain_key plain_keys[PLAIN_KEY_COUNT];

/* NULL if the column is no plain key's. */
const struct plain_key *plain_key_of_column(enum io_column column);

void section_plain_keys(struct section *section, struct receiver_settings *receiver,
                        unsigned input);

#define KEY_TEXT_SIZE (DESCRIPTION_MAX + 1)

/* False if the key has its default. The text has no quotes. */
bool plain_key_text(const struct plain_key *key, const struct receiver_settings *receiver,
                    unsigned input, char text[KEY_TEXT_SIZE]);

/* The same on any machine, and 0 for the default. Not for a key in HOME_ENTRY. */
uint32_t plain_key_fingerprint(const struct plain_key *key, const struct input_options *options);

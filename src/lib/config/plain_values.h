/* The value of a plain key: as text for a dump, a diff and an export, and as a fingerprint. */
#pragma once

#include "config/plain_keys.h"

#define PLAIN_TEXT_SIZE (DESCRIPTION_MAX + 1)

struct plain_text {
    bool is_default; /* or it does not apply, since a master has changed a type */
    bool is_text;    /* which a file has in quotes */
    unsigned count;  /* 2 for bounds, and else 1 */
    struct {
        char whole[PLAIN_TEXT_SIZE]; /* "600 C"; "none" for no value */
        char bare[PLAIN_TEXT_SIZE];  /* "600"; "" for no value */
    } parts[2];
};

/* Quantities are in the unit of `scaling`, which is that input's. */
struct plain_text plain_key_text(const struct plain_key *key,
                                 const struct receiver_settings *receiver, unsigned input,
                                 const struct scaling *scaling);

/* The same on any machine, and 0 for the default and for a key in HOME_ENTRY. */
uint32_t plain_key_fingerprint(const struct plain_key *key, const struct input_options *options);

/* A receiver's keys that have no register, as numbers that two boxes can compare. No I/O. */
#pragma once

#include "base/cursor.h"
#include "config/plain_keys.h"
#include "receiver/receiver.h"

#define EARLY_PLAIN_KEYS 5 /* up to `terminal` */
#define LATER_PLAIN_KEYS (PLAIN_KEY_COUNT - EARLY_PLAIN_KEYS)

/* They are sent and stored in this order, which must not change. */
enum file_key {
    KEY_LABEL,
    KEY_DESCRIPTION,
    KEY_SPARE,
    KEY_RTD_CURVE,
    KEY_TRIM,
    KEY_DEADBAND,
    KEY_NUMERAND_DIVISOR,
    KEY_NUMERAND_ORDER,
    KEY_STATUS_REGISTER,
    KEY_WRITE_PROTECT,
    KEY_WRITE_PROTECT_EXCEPTION,
    KEY_REVISIONS,
    KEY_MIRROR_INPUTS,
    KEY_ALLOW_FORCE,
    KEY_FORCE_FLAG,
    KEY_CHECKSUM,
    KEY_LATER, /* the first of the later rows of plain_keys */
    KEY_COUNT = KEY_LATER + LATER_PLAIN_KEYS
};

struct file_key_kind {
    const char *name;
    bool of_input;
    bool changes_meaning; /* of a number that a master reads */
};
struct file_key_kind file_key_kind(enum file_key key);

#define FILE_KEY_VALUES ((6 + LATER_PLAIN_KEYS) * INPUT_COUNT + 10)

struct file_keys {
    uint32_t values[FILE_KEY_VALUES];
};

void file_keys_of(const struct receiver_options *options, struct file_keys *keys);
uint32_t file_key_own_value(const struct receiver_options *options, enum file_key key,
                            unsigned input);
uint32_t file_key_value(const struct file_keys *keys, enum file_key key, unsigned input);

/* The inputs at which that receiver has another value. A receiver's key counts as input 1's. */
uint32_t file_key_differences(const struct file_keys *keys, enum file_key key,
                              const struct receiver *receiver);

/* Gives `keys` the values that an edit has changed. */
void file_keys_take_edit(struct file_keys *keys, const struct receiver_options *before,
                         const struct receiver_options *after);

void file_keys_write(const struct file_keys *keys, struct writer *writer);
/* The same without the later keys. They stop no standby, and the next statement brings them back.
 */
void file_keys_store(const struct file_keys *keys, struct writer *writer);
/* Those that the writer's release did not have stay as they are. */
void file_keys_read(struct file_keys *keys, struct reader *reader);

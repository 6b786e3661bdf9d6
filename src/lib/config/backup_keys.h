/* The key `backup`. It names another input, so it is settled once the receiver has them all. */
#pragma once

#include "config/section.h"
#include "config/settings.h"

struct backup_tags {
    char tags[INPUT_COUNT][LABEL_MAX + 1]; /* empty where the key is a number, or is not there */
};

/* Sets *number, or keeps the tag for later. */
bool section_backup(struct section *section, struct receiver_settings *receiver, unsigned input,
                    unsigned *number);

#define BACKUP_FAULT_SIZE 320

/* False, with the reason, if it names no input that can serve. The input then has no backup. */
bool backup_settle(struct receiver_settings *receiver, unsigned input, char why[BACKUP_FAULT_SIZE]);

bool backup_can_serve(const struct receiver_settings *receiver, unsigned input, unsigned backup);
/* That input's tag; or NULL if only its number names it beyond doubt. */
const char *backup_tag(const struct receiver_settings *receiver, unsigned backup);

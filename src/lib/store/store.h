/* The state directory: each receiver's files. These calls block, so they stay off the loop. */
#pragma once

#include "modbus/protocol.h"
#include "store/force_record.h"
#include "store/record.h"

#include <stdatomic.h>

#define STORE_NAME_SIZE 48

struct store {
    const char *path;
    int fd;                 /* holds the lock */
    atomic_uint generation; /* counts the times that another folder has turned up at `path` */
};

/* Makes the folder if need be. -EBUSY if another daemon has it. `path` must outlive the store. */
int store_open(struct store *store, const char *path);
void store_close(struct store *store);

void store_file_name(unsigned address, char name[STORE_NAME_SIZE]);
/* True for each name under which a daemon looks for something of a receiver's. */
bool store_reads_file(const char *name);

/* -ENOENT if there is no file yet, and the errors of record_decode(). */
int store_load(const struct store *store, unsigned address, struct record *record,
               uint32_t *version);

/* All that the store has for a receiver. */
struct stored {
    enum {
        STORED_NOTHING,
        STORED_RECORD,
        STORED_DAMAGE
    } kind;
    bool removed; /* its receiver had left the configuration */
    struct record record;
    int forces_result; /* of store_load_forces() */
    struct force_record forces;
};

/* Fails if there is a database that cannot be read, or is of a later version. */
int store_load_receiver(const struct store *store, unsigned address, struct stored *stored,
                        uint32_t *version);

/* Takes up a folder that has come in the place of ours, and then counts a generation. */
int store_follow_path(struct store *store);

/* Renames the databases of all other addresses to NAME.removed. A save deletes that file. */
int store_mark_removed(const struct store *store, const bool in_service[ADDRESS_MAX + 1]);

/* Gives a file the second name NAME.WHY-N, so that saving over it loses nothing. */
int store_keep_aside(const struct store *store, unsigned address, const char *why);

/*
 * On success `record` is on the disk. On failure the file is as before, or has been put back to
 * `previous`; or else *in_doubt is set. A crash leaves one or the other, whole.
 */
int store_save(struct store *store, unsigned address, const struct record *record,
               const struct record *previous, bool *in_doubt);

/* These are for any other file. The errors of the first are file_read()'s, and -EBADMSG. */
int store_load_file(const struct store *store, const char *name, char **bytes, size_t *size);
int store_keep_file_aside(const struct store *store, const char *name, const char *why);
/* A crash leaves the old one or the new one, whole. A size of 0 removes the file. */
int store_save_file(struct store *store, const char *name, const uint8_t *bytes, size_t size);

/* -ENOENT where nothing is forced, and the errors of force_record_decode(). */
int store_load_forces(const struct store *store, unsigned address, struct force_record *record);
/* An empty record removes the file, which works on a full disk too. */
int store_save_forces(struct store *store, unsigned address, const struct force_record *record);

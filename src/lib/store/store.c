#include "store/store.h"

#include "base/file.h"
#include "base/macros.h"
#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/stat.h>

#define FILE_SIZE_MAX ((size_t)1 << 20)
#define KEPT_ASIDE_MAX 1000
#define SUFFIXED_NAME_SIZE (STORE_NAME_SIZE + 16)

/* Returns the descriptor. */
static int open_locked(const char *path) {
    AUTO_CLOSE int fd = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (fd < 0)
        return -errno;
    /* On the folder itself, so that it works on a read-only disk and leaves no file to go stale. */
    if (flock(fd, LOCK_EX | LOCK_NB) < 0)
        return errno == EWOULDBLOCK ? -EBUSY : -errno;
    return take_descriptor(&fd);
}

int store_open(struct store *store, const char *path) {
    int r = folder_make(path, 0750);
    if (r >= 0)
        r = open_locked(path);
    if (r < 0)
        return r;
    *store = (struct store){.path = path, .fd = r};
    return 0;
}

/* A save into a folder that was moved, deleted or mounted over would be lost at the next start. */
int store_follow_path(struct store *store) {
    struct stat named, held;
    if (stat(store->path, &named) < 0 || fstat(store->fd, &held) < 0)
        return -errno;
    if (named.st_dev == held.st_dev && named.st_ino == held.st_ino)
        return 0;
    int fd = open_locked(store->path);
    if (fd < 0)
        return fd;
    close(store->fd);
    store->fd = fd;
    store->generation++;
    return 0;
}

void store_close(struct store *store) {
    close_descriptor(&store->fd);
}

void store_file_name(unsigned address, char name[STORE_NAME_SIZE]) {
    snprintf(name, STORE_NAME_SIZE, "receiver-%03u.db", address);
}

bool store_reads_file(const char *name) {
    return fnmatch("receiver-[0-9][0-9][0-9].@(db|db.removed|forces|shadow)", name, FNM_EXTMATCH) ==
           0;
}

static void removed_file_name(unsigned address, char name[SUFFIXED_NAME_SIZE]) {
    store_file_name(address, name);
    text_append(name, SUFFIXED_NAME_SIZE, ".removed");
}

int store_load_file(const struct store *store, const char *name, char **bytes, size_t *size) {
    int r = file_read(store->fd, name, FILE_SIZE_MAX, bytes, size);
    return r == -EIO || r == -EFBIG ? -EBADMSG : r;
}

static int load_file(const struct store *store, const char *name, struct record *record,
                     uint32_t *version) {
    AUTO_FREE char *bytes = NULL;
    size_t size;
    int r = store_load_file(store, name, &bytes, &size);
    return r < 0 ? r : record_decode((const uint8_t *)bytes, size, record, version);
}

int store_load(const struct store *store, unsigned address, struct record *record,
               uint32_t *version) {
    char name[STORE_NAME_SIZE];
    store_file_name(address, name);
    return load_file(store, name, record, version);
}

int store_load_receiver(const struct store *store, unsigned address, struct stored *stored,
                        uint32_t *version) {
    char removed[SUFFIXED_NAME_SIZE];
    removed_file_name(address, removed);
    int r = store_load(store, address, &stored->record, version);
    int before = r == -ENOENT ? load_file(store, removed, &stored->record, version) : -ENOENT;
    stored->removed = before != -ENOENT;
    r = stored->removed ? before : r;
    stored->kind = r == 0 ? STORED_RECORD : r == -EBADMSG ? STORED_DAMAGE : STORED_NOTHING;
    stored->forces_result = store_load_forces(store, address, &stored->forces);
    return r == -EBADMSG || r == -ENOENT ? 0 : r;
}

int store_mark_removed(const struct store *store, const bool in_service[ADDRESS_MAX + 1]) {
    bool any = false;
    for (unsigned address = 1; address <= ADDRESS_MAX; address++) {
        char name[STORE_NAME_SIZE], removed[SUFFIXED_NAME_SIZE];
        store_file_name(address, name);
        removed_file_name(address, removed);
        if (in_service[address] || faccessat(store->fd, name, F_OK, 0) < 0)
            continue;
        if (renameat(store->fd, name, store->fd, removed) < 0)
            return -errno;
        any = true;
    }
    return any && fsync(store->fd) < 0 ? -errno : 0;
}

int store_keep_aside(const struct store *store, unsigned address, const char *why) {
    char name[STORE_NAME_SIZE];
    store_file_name(address, name);
    return store_keep_file_aside(store, name, why);
}

int store_keep_file_aside(const struct store *store, const char *name, const char *why) {
    char aside[SUFFIXED_NAME_SIZE];
    for (unsigned number = 1; number <= KEPT_ASIDE_MAX; number++) {
        snprintf(aside, sizeof aside, "%s.%s-%u", name, why, number);
        /* A link, because a crash after a rename would look like a first start, gate open. */
        if (linkat(store->fd, name, store->fd, aside, 0) == 0 || errno == ENOENT)
            return 0;
        if (errno == EPERM && renameat2(store->fd, name, store->fd, aside, RENAME_NOREPLACE) == 0)
            return 0; /* no links on this file system, or the file is another user's */
        if (errno != EEXIST)
            break;
    }
    return -errno;
}

static int write_synced(int folder_fd, const char *name, const uint8_t *bytes, size_t size) {
    int fd = openat(folder_fd, name, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC | O_NOFOLLOW, 0640);
    if (fd < 0)
        return -errno;
    ssize_t written = write(fd, bytes, size);
    int r = written < 0 ? -errno : (size_t)written < size ? -ENOSPC : 0;
    if (r == 0 && fsync(fd) < 0)
        r = -errno;
    if (close(fd) < 0 && r == 0)
        r = -errno;
    return r;
}

static int replace_file(const struct store *store, const char *name, const uint8_t *bytes,
                        size_t size) {
    char temporary[SUFFIXED_NAME_SIZE];
    snprintf(temporary, sizeof temporary, "%s.new", name);
    int r = write_synced(store->fd, temporary, bytes, size);
    if (r == 0 && renameat(store->fd, temporary, store->fd, name) < 0)
        r = -errno;
    if (r < 0)
        unlinkat(store->fd, temporary, 0);
    return r;
}

static int replace(const struct store *store, unsigned address, const struct record *record) {
    char name[STORE_NAME_SIZE];
    uint8_t bytes[RECORD_SIZE_MAX];
    store_file_name(address, name);
    return replace_file(store, name, bytes, record_encode(record, bytes));
}

int store_save(struct store *store, unsigned address, const struct record *record,
               const struct record *previous, bool *in_doubt) {
    int r = replace(store, address, record);
    if (r < 0)
        return r;
    if (fsync(store->fd) == 0) {
        char removed[SUFFIXED_NAME_SIZE];
        removed_file_name(address, removed);
        unlinkat(store->fd, removed, 0);
        return 0;
    }
    /* The write will be refused, so it must not turn up after a restart. */
    r = -errno;
    *in_doubt = replace(store, address, previous) < 0 || fsync(store->fd) < 0;
    return r;
}

int store_save_file(struct store *store, const char *name, const uint8_t *bytes, size_t size) {
    int r = store_follow_path(store);
    if (r == 0 && size > 0)
        r = replace_file(store, name, bytes, size);
    else if (r == 0 && unlinkat(store->fd, name, 0) < 0 && errno != ENOENT)
        r = -errno;
    return r == 0 && fsync(store->fd) < 0 ? -errno : r;
}

static void forces_file_name(unsigned address, char name[STORE_NAME_SIZE]) {
    snprintf(name, STORE_NAME_SIZE, "receiver-%03u.forces", address);
}

int store_load_forces(const struct store *store, unsigned address, struct force_record *record) {
    char name[STORE_NAME_SIZE];
    forces_file_name(address, name);
    AUTO_FREE char *bytes = NULL;
    size_t size;
    int r = file_read(store->fd, name, FILE_SIZE_MAX, &bytes, &size);
    return r < 0 ? r : force_record_decode((const uint8_t *)bytes, size, record);
}

int store_save_forces(struct store *store, unsigned address, const struct force_record *record) {
    char name[STORE_NAME_SIZE];
    uint8_t bytes[FORCE_RECORD_SIZE_MAX];
    forces_file_name(address, name);
    size_t size = record->count > 0 ? force_record_encode(record, bytes) : 0;
    return store_save_file(store, name, bytes, size);
}

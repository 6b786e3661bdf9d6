#include "ctl/former_settings.h"

#include "base/environment.h"
#include "base/file.h"
#include "ctl/cloned_unit.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>

#define NAMES_PER_SECOND_MAX 1000
#define ONE_MTL831B 0x1001 /* as N_TY_MPX */

static _Noreturn void refuse(const char *path, int error) {
    fail(EX_CANTCREAT,
         "cannot save the former settings in %s: %s; nothing was changed. Name a new file with "
         "--save FILE",
         path, strerror(error));
}

void former_settings_require_new(const char *path) {
    struct stat existing;
    if (lstat(path, &existing) == 0)
        refuse(path, EEXIST);
}

/* A unit would refuse to take such a value back, so it is kept only as a comment. */
static bool replace_undefined(struct database *database, FILE *text) {
    struct database factory = {0};
    database_set_defaults(&factory, &formats[0], (struct parameter_coding){0}, ONE_MTL831B);
    bool any = false;
    for (unsigned address = 0; address < HOLDING_COUNT; address++) {
        if (database_accepts(address, database->holding[address]))
            continue;
        fprintf(text, "  # %u was %u, which the manual does not define. Below it is %u.\n",
                HOLDING_LOCATION + address, database->holding[address], factory.holding[address]);
        database->holding[address] = factory.holding[address];
        any = true;
    }
    return any;
}

char *former_settings_entry(unsigned address, const struct snapshot *snapshot) {
    char *content = NULL;
    size_t size;
    FILE *text = open_memstream(&content, &size);
    if (!text)
        fail(EXIT_NO, "out of memory");
    struct snapshot defined = *snapshot;
    if (replace_undefined(&defined.database, text))
        complain("warning: the unit at address %u has values that the manual does not define; they "
                 "are saved only as comments",
                 address);
    if (!snapshot->gate_open)
        fputs("  # Its CONFIRM gate was closed, so these settings may be half written.\n", text);
    struct cloned_unit clone;
    cloned_unit_init(&clone, address, &defined);
    AUTO_FREE char *entry = cloned_unit_entry(&clone, address, first_transmitter_of(address));
    fputs(entry, text);
    if (fclose(text) != 0)
        fail(EXIT_NO, "out of memory");
    return content;
}

/* `folder` is empty, or ends with a slash. */
static FILE *create_named_by_time(const char *folder, char path[PATH_MAX]) {
    char stamp[32] = "";
    struct tm local;
    if (localtime_r(&(time_t){time(NULL)}, &local))
        strftime(stamp, sizeof stamp, "%Y%m%d-%H%M%S", &local);
    for (unsigned number = 1; number <= NAMES_PER_SECOND_MAX; number++) {
        snprintf(path, PATH_MAX, number == 1 ? "%sbefore-push-%s.conf" : "%sbefore-push-%s-%u.conf",
                 folder, stamp, number);
        FILE *file = fopen(path, "wxe");
        if (file || errno != EEXIST)
            return file;
    }
    return NULL;
}

static FILE *create(const char *wanted, char path[PATH_MAX]) {
    if (wanted) {
        snprintf(path, PATH_MAX, "%s", wanted);
        return fopen(wanted, "wxe");
    }
    FILE *file = create_named_by_time("", path);
    if (file)
        return file;
    /* Earlier releases saved nothing, so scripts may run it in a folder that is not theirs. */
    char folder[PATH_MAX / 2];
    snprintf(folder, sizeof folder, "%s/", environment_or("TMPDIR", "/var/tmp"));
    return create_named_by_time(folder, path);
}

void former_settings_save(const json_t *entries, const char *wanted, char path[PATH_MAX]) {
    FILE *file = create(wanted, path);
    if (!file)
        refuse(path, errno);
    fputs("# The settings that 'mtl838ctl push' found, by the addresses on its line.\n"
          "# To put them back, push this file to the same addresses.\nreceivers = (\n",
          file);
    for (size_t i = 0; i < json_array_size(entries); i++)
        fprintf(file, "%s%s\n", json_string_value(json_array_get(entries, i)),
                i + 1 < json_array_size(entries) ? "," : "\n);");
    if (fflush(file) != 0 || ferror(file) || fsync(fileno(file)) < 0 || fclose(file) != 0) {
        int error = errno;
        unlink(path);
        refuse(path, error);
    }
    /* For the name's sake. Not every file system can do it. */
    AUTO_FREE char *folder = path_folder(path);
    AUTO_CLOSE int fd = folder ? open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;
    if (fd >= 0)
        fsync(fd);
}

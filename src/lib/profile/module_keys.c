/* A module's keys are read over its profile's, so that each one that it states replaces that. */
#include "profile/module_keys.h"

#include "base/file.h"
#include "base/fingerprint.h"
#include "base/text.h"
#include "config/document.h"
#include "profile/module_overrides.h"
#include "profile/point_keys.h"

#include <ctype.h>
#include <dirent.h>
#include <fnmatch.h>
#include <limits.h>
#include <string.h>

#define REGISTERS_PER_READ_DEFAULT 60
#define WARM_UP_MAX_MS 600000
#define CONVERSION_MAX_MS 30000 /* two of them are the longest spike_ms */

struct reader {
    struct module *module;
    struct point defaults;
    unsigned transmitter, first_channel, max_registers, max_gap;
    bool out_of_memory;
};

static struct point *new_point(struct reader *reader, struct section *section, unsigned repeat,
                               struct point defaults) {
    section_point(section, repeat, &defaults);
    if (defaults.type->width > reader->max_registers)
        section_error(section, "type",
                      "%s takes %u registers, and max_registers is %u; a value is never split "
                      "between two reads",
                      defaults.type->name, defaults.type->width, reader->max_registers);
    struct point *point = malloc(sizeof *point);
    if (point)
        *point = defaults;
    else
        free(defaults.cases);
    reader->out_of_memory |= !point;
    return point;
}

/* `open_section` is the one whose channel_open_when applies. */
static void read_channels(struct reader *reader, struct section *section,
                          struct section *open_section, unsigned first_channel, struct part *part) {
    const config_setting_t *list;
    unsigned count = section_list(section, "channels", MTL838D_CHANNELS, &list);
    for (unsigned i = 0; i < count; i++) {
        struct section entry;
        if (!section_begin(&entry, config_setting_get_elem(list, i), "a channel",
                           section->diagnostics))
            continue;
        unsigned first = 1, last = 1;
        section_range(&entry, "channel", MTL838D_CHANNELS, &first, &last);
        for (unsigned number = first; number <= last; number++) {
            struct point defaults = reader->defaults;
            section_conditions(open_section, "channel_open_when", defaults.place, number - 1,
                               &defaults.open_when);
            defaults.terminal = number + MTL838D_CHANNELS * (reader->module->part_count - 1);
            struct point *point = new_point(reader, &entry, number - first, defaults);
            unsigned index = number + first_channel - 2;
            if (index >= MTL838D_CHANNELS)
                section_error(&entry, "channel", "first_channel = %u takes this past channel 16",
                              first_channel);
            else if (part->channels[index])
                section_error(&entry, "channel", "another entry has this channel too");
            else
                part->channels[index] = TAKE(point);
            point_free(point);
        }
        section_finish(&entry);
    }
}

static void read_cold_junction(struct reader *reader, struct section *section, struct part *part) {
    const config_setting_t *group = section_get(section, "cold_junction");
    struct section entry;
    if (!group || !section_begin(&entry, group, "cold_junction", section->diagnostics))
        return;
    struct point defaults = reader->defaults;
    defaults.conversion.unit = MTL838D_CELSIUS;
    part->cold_junction = new_point(reader, &entry, 0, defaults);
    if (part->cold_junction && part->cold_junction->conversion.unit != MTL838D_CELSIUS)
        section_refuse(&entry, "unit", "\"C\" or \"F\" for a cold junction");
    section_finish(&entry);
}

/* The section whose value of a key applies. The key counts as known in both. */
static struct section *section_with_key(struct section *own, struct section *profile,
                                        const char *key) {
    bool stated = section_get(own, key);
    return profile && section_get(profile, key) && !stated ? profile : own;
}

static void read_part(struct reader *reader, struct section *own, struct section *profile,
                      unsigned first_channel) {
    struct module *module = reader->module;
    struct part *part = calloc(1, sizeof *part);
    reader->out_of_memory |= !part;
    if (!part)
        return;
    part->transmitter = reader->transmitter + module->part_count;
    module->parts[module->part_count++] = part;

    read_channels(reader, section_with_key(own, profile, "channels"),
                  section_with_key(own, profile, "channel_open_when"), first_channel, part);
    read_cold_junction(reader, section_with_key(own, profile, "cold_junction"), part);
    const struct {
        const char *key;
        struct conditions *conditions;
    } lists[] = {{"open_when", &part->open_when},
                 {"fail_when", &part->fail_when},
                 {"auxiliary_open_when", &part->auxiliary_open_when},
                 {"highway_1_when", &part->highway_when[0]},
                 {"highway_2_when", &part->highway_when[1]}};
    for (size_t i = 0; i < ARRAY_LENGTH(lists); i++)
        section_conditions(section_with_key(own, profile, lists[i].key), lists[i].key,
                           reader->defaults.place, ALL_CHANNELS, lists[i].conditions);

    bool gives_any = part->cold_junction;
    for (unsigned channel = 0; channel < MTL838D_CHANNELS; channel++)
        gives_any |= part->channels[channel] != NULL;
    if (!gives_any)
        section_error(
            own, "channels",
            "the module has none; name a profile that lists them, or list "
            "them as in channels = ( { channel = 1; register = 3001; type = \"float32\"; } );");
}

/* A value that tells of the module itself, and so must be read in every round. */
static struct point *read_own_value(struct reader *reader, struct section *section,
                                    const config_setting_t *group, const char *key) {
    struct section entry;
    if (!group || !section_begin(&entry, group, key, section->diagnostics))
        return NULL;
    struct point defaults = point_defaults();
    defaults.place = reader->defaults.place;
    struct point *point = new_point(reader, &entry, 0, defaults);
    if (point && point->place.function == reader->module->settings_function)
        section_error(&entry, "function",
                      "must differ from settings_function, or not every round would read it");
    section_finish(&entry);
    return point;
}

static void read_settings_checksum(struct reader *reader, struct section *section) {
    reader->module->settings_checksum = read_own_value(
        reader, section, section_get(section, "settings_checksum"), "settings_checksum");
}

static void read_heartbeat(struct reader *reader, struct section *section) {
    struct module *module = reader->module;
    struct entries entries = section_entries(section, "heartbeat", HEARTBEATS_MAX);
    for (unsigned i = 0; i < entries.count; i++) {
        struct point *point = read_own_value(reader, section, entry_at(entries, i), "heartbeat");
        if (point)
            module->heartbeat_points[module->heartbeat_count++] = point;
    }
}

static void add_to_fingerprint(struct reader *reader, const struct section *section) {
    AUTO_FREE char *text = document_fingerprint(section->group);
    reader->out_of_memory |= !text;
    if (text)
        reader->module->fingerprint =
            fingerprint_add(reader->module->fingerprint, text, strlen(text));
}

static void read_profile_and_module(struct reader *reader, struct section *own,
                                    struct section *profile) {
    struct section *sections[] = {profile, own};
    for (size_t i = profile ? 0 : 1; i < ARRAY_LENGTH(sections); i++) {
        unsigned function, offset;
        if (section_unsigned(sections[i], "register_offset", 0, UINT16_MAX, &offset))
            reader->defaults.place.start = (uint16_t)offset;
        section_point_defaults(sections[i], &reader->defaults);
        if (section_unsigned(sections[i], "settings_function", 0, FUNCTION_READ_INPUTS, &function))
            reader->module->settings_function = (uint8_t)function;
        section_unsigned(sections[i], "max_registers", 1, QUERY_REGISTERS_MAX,
                         &reader->max_registers);
        section_unsigned(sections[i], "warm_up_ms", 0, WARM_UP_MAX_MS, &reader->module->warm_up_ms);
        section_unsigned(sections[i], "conversion_ms", 0, CONVERSION_MAX_MS,
                         &reader->module->conversion_ms);
        add_to_fingerprint(reader, sections[i]);
        section_unsigned(sections[i], "max_gap", 0, QUERY_REGISTERS_MAX, &reader->max_gap);
    }
    read_part(reader, own, profile, reader->first_channel);
    read_settings_checksum(reader, section_with_key(own, profile, "settings_checksum"));
    read_heartbeat(reader, section_with_key(own, profile, "heartbeat"));

    struct section *section = section_with_key(own, profile, "more_transmitters");
    const config_setting_t *list;
    unsigned count = section_list(section, "more_transmitters", PARTS_MAX - 1, &list);
    for (unsigned i = 0; i < count; i++) {
        struct section entry;
        if (section_begin(&entry, config_setting_get_elem(list, i), "a further transmitter",
                          section->diagnostics)) {
            read_part(reader, &entry, NULL, 1);
            section_finish(&entry);
        }
    }
}

/* For what a device has no register for, and no default would be safe. */
static void check_must_state(struct section *own, struct section *profile, const char *path) {
    static const char *const keys[] = {"scale", "offset",          "unit",
                                       "valid", "register_offset", "channel_open_when"};
    const config_setting_t *list;
    unsigned count = section_list(profile, "must_state", ARRAY_LENGTH(keys), &list);
    for (unsigned i = 0; i < count; i++) {
        const char *key = config_setting_get_string_elem(list, (int)i);
        size_t k = 0;
        while (k < ARRAY_LENGTH(keys) && !(key && strcasecmp(key, keys[k]) == 0))
            k++;
        if (k == ARRAY_LENGTH(keys))
            section_refuse(profile, "must_state",
                           "a list of \"scale\", \"offset\", \"unit\", \"valid\", "
                           "\"register_offset\" or \"channel_open_when\"");
        else if (!section_get(own, keys[k]))
            section_error(own, keys[k],
                          "the device does not tell this, so the module must state it; the top "
                          "of %s says how",
                          path);
    }
}

static int is_profile_file(const struct dirent *entry) {
    return fnmatch("[!.]*.conf", entry->d_name, 0) == 0;
}

/* Adds the name that `name` is probably a typo of, if the folder has one. */
static void suggest_profile(const char *folder, const char *name, char *hint, size_t size) {
    AUTO_FREE char *path = path_resolve(folder, "profiles");
    struct dirent **entries = NULL;
    int count = path ? scandir(path, &entries, is_profile_file, alphasort) : 0;
    AUTO_FREE const char **names = count > 0 ? calloc((size_t)count, sizeof *names) : NULL;
    for (int i = 0; names && i < count; i++) {
        *strrchr(entries[i]->d_name, '.') = '\0';
        names[i] = entries[i]->d_name;
    }
    const char *closest = names ? text_closest(name, names, (size_t)count) : NULL;
    if (closest && text_is_printable(closest))
        text_append(hint, size, "; did you mean \"%s\"?", closest);
    for (int i = 0; i < count; i++)
        free(entries[i]);
    free(entries);
}

/* A name is looked for among the user's profiles first. Returns a path to free, or NULL. */
static char *find_profile(struct section *section, const struct profile_folders *where,
                          const char *name) {
    if (strpbrk(name, "/."))
        return path_resolve(where->config_dir, name);
    const char *folders[] = {where->config_dir, where->data_dir};
    for (size_t i = 0; i < 2 * ARRAY_LENGTH(folders); i++) {
        char path[PATH_MAX];
        int length = snprintf(path, sizeof path, "%s/profiles/%s.conf", folders[i / 2], name);
        for (int at = (int)strlen(folders[i / 2]); i % 2 && at < MIN(length, PATH_MAX); at++)
            path[at] = (char)tolower((uint8_t)path[at]);
        if (access(path, F_OK) == 0)
            return strdup(path);
    }
    char hint[2 * NAME_MAX] = "";
    for (size_t i = 0; i < ARRAY_LENGTH(folders) && !hint[0]; i++)
        suggest_profile(folders[i], name, hint, sizeof hint);
    section_error(section, "profile", "there is no %s.conf in %s/profiles or %s/profiles%s", name,
                  folders[0], folders[1], hint[0] ? hint : "; mtl838d-profile(5) lists ours");
    return NULL;
}

static void copy_diagnostics(const struct diagnostics *from, struct diagnostics *to) {
    const char *own_file = to->file;
    for (size_t i = 0; i < from->count; i++) {
        to->file = from->items[i].file;
        diagnostics_add(to, from->items[i].severity, from->items[i].line, "%s",
                        from->items[i].message);
    }
    to->file = own_file;
}

static void read_with_profile(struct reader *reader, struct section *own,
                              const struct profile_folders *where, const char *name) {
    const char *path = reader->module->profile_path = find_profile(own, where, name);
    AUTO(diagnostics_clear) struct diagnostics diagnostics = {.file = path};
    AUTO(document_free) config_t *document = NULL;
    struct section profile;
    if (path && document_load(path, &diagnostics, &document) == 0) {
        section_begin(&profile, config_root_setting(document), "a profile", &diagnostics);
        read_profile_and_module(reader, own, &profile);
        check_must_state(own, &profile, path);
        module_check_overrides(own, profile.group, path);
        section_finish(&profile);
        section_finish(own);
    }
    copy_diagnostics(&diagnostics, own->diagnostics);
    if (diagnostics.errors > 0)
        section_error(own, "profile", "%s cannot be used as it is", path);
}

void section_module(struct section *section, const struct profile_folders *where, bool tcp,
                    struct module *module) {
    struct reader reader = {.module = module,
                            .transmitter = 1,
                            .first_channel = 1,
                            .max_registers = REGISTERS_PER_READ_DEFAULT,
                            .defaults = point_defaults()};
    unsigned address = 1;
    if (section_require(section, "address", "its Modbus address, or over TCP its unit id"))
        section_unsigned(section, "address", tcp ? 0 : 1, tcp ? UINT8_MAX : ADDRESS_MAX, &address);
    module->address = (uint8_t)address;
    module->line = section_line(section, "address");
    section_unsigned(section, "transmitter", 1, MTL838D_TRANSMITTER_MAX, &reader.transmitter);
    section_unsigned(section, "first_channel", 1, MTL838D_CHANNELS, &reader.first_channel);

    const char *name;
    if (section_text(section, "profile", NAME_MAX, &name)) {
        read_with_profile(&reader, section, where, name);
    } else {
        read_profile_and_module(&reader, section, NULL);
        section_finish(section);
    }
    if (reader.out_of_memory || module_plan_reads(module, reader.max_registers, reader.max_gap) < 0)
        section_error(section, "address", "out of memory");
}

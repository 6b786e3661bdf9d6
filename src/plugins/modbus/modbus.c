/* The `modbus` plugin: the registers of any RTU, ASCII or TCP device, mapped to channels. */
#include "config/warnings.h"
#include "plugins/modbus/module_wiring.h"
#include "plugins/modbus/scanner.h"
#include "profile/module_keys.h"

#include <errno.h>

static bool overlap(const struct part *a, const struct part *b) {
    bool shared = a->cold_junction && b->cold_junction;
    for (unsigned channel = 0; channel < MTL838D_CHANNELS; channel++)
        shared |= a->channels[channel] && b->channels[channel];
    return shared && a->transmitter == b->transmitter;
}

static void check_against_earlier(struct section *section, const struct module *first,
                                  const struct module *module) {
    for (const struct module *other = first; other < module; other++)
        for (unsigned i = 0; i < module->part_count; i++)
            for (unsigned k = 0; k < other->part_count; k++)
                if (overlap(module->parts[i], other->parts[k]))
                    section_error(section, "transmitter",
                                  "the module on line %u gives transmitter %u some of "
                                  "the same channels, or a cold junction too; see 'first_channel'",
                                  other->line, module->parts[i]->transmitter);
}

/* Only what every round must carry, so that this never warns of settings that can work. */
static usec_t least_round_time(const struct scanner *scanner) {
    usec_t round_time = 0;
    for (unsigned i = 0; i < scanner->module_count; i++) {
        const struct module *module = &scanner->modules[i];
        for (unsigned k = 0; k < module->block_count; k++) {
            const struct block *block = &module->blocks[k];
            struct frame request = block_request(module, block);
            if (!block_holds_settings(module, block))
                round_time += rounds_request_time(&scanner->rounds, &request);
        }
    }
    return round_time;
}

static void read_modules(struct section *section, struct scanner *scanner) {
    const struct profile_folders where = {scanner->host->config_dir, scanner->host->data_dir};
    const config_setting_t *list;
    unsigned count = section_list(section, "modules", LINE_MODULES_MAX, &list);
    if (count == 0 && (!list || config_setting_length(list) == 0))
        section_error(section, "modules",
                      "there must be at least one, such as "
                      "modules = ( { address = 247; profile = \"acromag-934mb\"; } );");
    scanner->modules = calloc(count + 1, sizeof *scanner->modules);
    if (!scanner->modules)
        return;
    bool sound[LINE_MODULES_MAX] = {0};
    for (unsigned i = 0; i < count; i++) {
        struct section entry;
        if (!section_begin(&entry, config_setting_get_elem(list, i), "a module",
                           section->diagnostics))
            continue;
        struct module *module = &scanner->modules[scanner->module_count++];
        unsigned intended = section_intended(&entry, DOUBTS_OF_MODULE);
        unsigned errors = section->diagnostics->errors;
        section_module(&entry, &where, section_get(section, "connect"), module);
        sound[module - scanner->modules] = section->diagnostics->errors == errors;
        if (module->profile_path)
            scanner->host->depend_on_file(scanner->host, module->profile_path);
        check_against_earlier(&entry, scanner->modules, module);
        if (section->diagnostics->errors > 0 || !scanner->rounds.location)
            continue;
        if (2 * module->warm_up_ms >= scanner->host->stale_after_ms)
            section_warning(&entry, "warm_up_ms",
                            "one failed scan can flag this module's inputs; make stale_after_ms "
                            "(%u) more than twice its warm-up of %u ms",
                            scanner->host->stale_after_ms, module->warm_up_ms);
        module_check_wiring(&entry, scanner->host, scanner->modules, module, intended);
        publisher_claim(scanner->host, module, scanner->rounds.wiring);
    }
    /* Also beside a module with errors, for a report on a computer that lacks its profile. */
    unsigned round_ms = rounds_period_ms(&scanner->rounds, least_round_time(scanner));
    for (unsigned i = 0; i < scanner->module_count; i++)
        if (sound[i])
            module_claim_terminals(scanner->host, &scanner->modules[i], round_ms);
}

static void destroy(void *instance) {
    scanner_clear(instance);
    free(instance);
}

static int create(struct mtl838d_host *host, const config_setting_t *settings, void **instance) {
    struct scanner *scanner = calloc(1, sizeof *scanner);
    if (!scanner)
        return -ENOMEM;
    scanner->host = scanner->rounds.host = host;
    struct diagnostics diagnostics = {0};
    struct section section;
    plugin_keys_begin(&section, settings, "a modbus source", &diagnostics);
    rounds_read_keys(&scanner->rounds, &section);
    read_modules(&section, scanner);
    if (diagnostics.errors == 0)
        rounds_check_time(&scanner->rounds, &section, least_round_time(scanner));
    int r = plugin_keys_finish(&section, host);
    if (r == 0 && (!scanner->rounds.location || !scanner->modules))
        r = -ENOMEM;
    if (r < 0)
        destroy(scanner);
    else
        *instance = scanner;
    return r;
}

static int start(void *instance, sd_event *loop) {
    return scanner_start(instance, loop);
}

const struct mtl838d_plugin mtl838d_plugin = {MTL838D_PLUGIN_VERSION, create, start, destroy};

/* The plugins are linked in, and each source is created as for the check, but never started. */
#include "ctl/source_terminals.h"

#include "config/terminals.h"

#include <string.h>

extern const struct mtl838d_plugin highway_plugin, iio_plugin, modbus_plugin, mtl838b_plugin;

struct claimant {
    struct mtl838d_host host; /* first, so that its calls can find the configuration */
    struct configuration *configuration;
};

static void claim_terminal(struct mtl838d_host *host, unsigned number, unsigned channel,
                           const struct mtl838d_terminal *terminal) {
    terminal_claim(((struct claimant *)host)->configuration, host->name, number, channel, terminal);
}

/* The other calls that `create` may make serve only the daemon and its check. */

static void report(UNUSED struct mtl838d_host *host, UNUSED enum mtl838d_level level,
                   UNUSED const char *file, UNUSED unsigned line, UNUSED const char *message) {
}

static void claim_device(UNUSED struct mtl838d_host *host, UNUSED unsigned line,
                         UNUSED const char *path) {
}

static void depend_on_file(UNUSED struct mtl838d_host *host, UNUSED const char *path) {
}

static bool claim_channel(UNUSED struct mtl838d_host *host, UNUSED unsigned number,
                          UNUSED unsigned channel, UNUSED bool millivolts) {
    return true;
}

static void claim_feed(UNUSED struct mtl838d_host *host, UNUSED unsigned number,
                       UNUSED const struct mtl838d_feed *feed) {
}

static bool claim_server(UNUSED struct mtl838d_host *host, UNUSED const char *endpoint) {
    return true;
}

static const struct mtl838d_plugin *find_plugin(const char *name) {
    static const struct {
        const char *name;
        const struct mtl838d_plugin *plugin;
    } plugins[] = {{"highway", &highway_plugin},
                   {"iio", &iio_plugin},
                   {"modbus", &modbus_plugin},
                   {"mtl838b", &mtl838b_plugin}};
    for (size_t i = 0; i < ARRAY_LENGTH(plugins); i++)
        if (strcasecmp(name, plugins[i].name) == 0)
            return plugins[i].plugin;
    return NULL;
}

void source_terminals_find(struct configuration *configuration, const char *data_dir) {
    for (size_t i = 0; i < configuration->source_count; i++) {
        const struct source_settings *source = &configuration->sources[i];
        const struct mtl838d_plugin *plugin = find_plugin(source->plugin);
        struct claimant claimant = {{.name = source->name,
                                     .config_dir = configuration->folder,
                                     .data_dir = data_dir,
                                     .stale_after_ms = source->stale_after_ms,
                                     .link_grace_ms = source->link_grace_ms,
                                     .report = report,
                                     .claim_device = claim_device,
                                     .depend_on_file = depend_on_file,
                                     .claim_channel = claim_channel,
                                     .claim_feed = claim_feed,
                                     .claim_server = claim_server,
                                     .claim_terminal = claim_terminal},
                                    configuration};
        void *instance;
        if (plugin && plugin->create(&claimant.host, source->keys, &instance) >= 0)
            plugin->destroy(instance);
    }
}

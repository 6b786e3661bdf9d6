/* One entry of `sources`: a plugin's instance, and the host that it talks to. */
#pragma once

#include "base/json.h"
#include "config/configuration.h"
#include "daemon/log/limit.h"
#include "daemon/sources/field_lines.h"
#include "daemon/sources/kept_settings.h"
#include "daemon/sources/sample_cache.h"

struct source;

/* What the sources reach; shared. */
struct source_context {
    /* NULL while nobody listens. */
    void (*trace)(void *userdata, const struct source *source, unsigned line,
                  enum mtl838d_traffic kind, const uint8_t *bytes, size_t length);
    void *trace_userdata;
    struct kept_settings *kept_settings;
};

struct source {
    struct mtl838d_host host; /* first, so that the host's calls can find the source */
    struct source_settings settings;
    struct sample_cache cache;
    struct field_lines lines;
    const struct source_context *context; /* once it is started */

    const struct mtl838d_plugin *plugin;
    void *instance;
    bool created, started;
    char *folder;
    uint64_t fingerprint; /* of its keys and the files that it depends on */
    json_t *files;        /* those files, each with its outline_file() */
    struct log_limit log_limit;
    char problem[256]; /* empty for none */

    /* While it is being created. */
    struct configuration *configuration;
    struct diagnostics *diagnostics;
};

struct source_set {
    size_t count;
    struct source *items[SOURCES_MAX];
};

/* Has the plugin check its keys; NULL, with diagnostics, if it cannot serve. May block. */
struct source *source_new(struct configuration *configuration,
                          const struct source_settings *settings, const char *plugin_dir,
                          const char *data_dir, struct diagnostics *diagnostics);
void source_free(struct source *source);

/* A source that cannot start logs why, and its transmitters fail. */
void source_start(struct source *source, sd_event *loop, const struct source_context *context);

bool source_equal(const struct source *a, const struct source *b);
void source_tick(struct source *source, usec_t now);

/* NULL if there is none. */
struct source *source_set_find(const struct source_set *set, const char *name);
void source_set_clear(struct source_set *set);

#include "daemon/sources/source.h"

#include "base/file.h"
#include "base/fingerprint.h"
#include "config/document.h"
#include "config/settings_json.h"
#include "config/terminals.h"
#include "daemon/log/frames.h"
#include "daemon/sources/plugin_loader.h"
#include "daemon/wiring.h"
#include "modbus/other_master.h"

#include <errno.h>
#include <string.h>

/* With an address, it starts the message of a plugin of version 1 or 2 about that module. */
#define MODULE_WORD "module "
#define LOG_BURST 50

static struct source *source_of(struct mtl838d_host *host) {
    return (struct source *)host;
}

static struct subject subject_of(const struct source *source) {
    return (struct subject){.source = source->settings.name};
}

static void add_to_fingerprint(struct source *source, const char *text) {
    source->fingerprint = fingerprint_add(source->fingerprint, text, strlen(text));
}

static void host_report(struct mtl838d_host *host, enum mtl838d_level level, const char *file,
                        unsigned line, const char *message) {
    struct diagnostics *diagnostics = source_of(host)->diagnostics;
    if (!diagnostics)
        return;
    const char *own_file = diagnostics->file;
    diagnostics->file = file ? file : own_file;
    diagnostics_add(diagnostics, level <= MTL838D_ERROR ? SEVERITY_ERROR : SEVERITY_WARNING, line,
                    "%s", message);
    diagnostics->file = own_file;
}

static void host_claim_device(struct mtl838d_host *host, unsigned line, const char *path) {
    struct source *source = source_of(host);
    if (source->configuration)
        configuration_claim_device(source->configuration, path, line, source->diagnostics);
}

static bool host_claim_channel(struct mtl838d_host *host, unsigned number, unsigned channel,
                               bool millivolts) {
    struct source *source = source_of(host);
    return source->configuration &&
           wiring_claim_channel(source->configuration, source->settings.name, number, channel,
                                millivolts);
}

static void host_depend_on_file(struct mtl838d_host *host, const char *path) {
    struct source *source = source_of(host);
    if (!source->configuration)
        return;
    /* mtl838ctl looks at it too, from another folder. A link is not followed, as it may be moved.
     */
    AUTO_FREE char *folder = getcwd(NULL, 0);
    AUTO_FREE char *whole_path = path_resolve(folder ? folder : ".", path);
    json_auto_t *content = outline_file(path);
    if (json_is_string(content))
        add_to_fingerprint(source, json_string_value(content));
    json_object_set(source->files, whole_path, content);
}

static void host_push(struct mtl838d_host *host, unsigned number,
                      const struct mtl838d_sample *sample) {
    if (source_of(host)->started)
        sample_cache_update(&source_of(host)->cache, number, UINT32_MAX, sample, 0);
}

static void host_claim_feed(struct mtl838d_host *host, unsigned number,
                            const struct mtl838d_feed *feed) {
    if (source_of(host)->configuration)
        sample_cache_claim_feed(&source_of(host)->cache, number, feed);
}

static void host_update(struct mtl838d_host *host, unsigned number, uint32_t channels,
                        const struct mtl838d_sample *sample, uint64_t age_us) {
    if (source_of(host)->started)
        sample_cache_update(&source_of(host)->cache, number, channels, sample, age_us);
}

static void host_update_from_hardware(struct mtl838d_host *host, unsigned number,
                                      const struct mtl838d_hardware_scan *scan, uint64_t age_us) {
    if (source_of(host)->started)
        sample_cache_update_from_hardware(&source_of(host)->cache, number, scan, age_us);
}

static void host_keep_settings(struct mtl838d_host *host, uint64_t wiring,
                               const struct mtl838d_hardware_settings *settings) {
    if (source_of(host)->started)
        kept_settings_keep(source_of(host)->context->kept_settings, wiring, settings);
}

static bool host_recall_settings(struct mtl838d_host *host, uint64_t wiring,
                                 struct mtl838d_hardware_settings *settings) {
    return source_of(host)->started &&
           kept_settings_recall(source_of(host)->context->kept_settings, wiring, settings);
}

static void host_lose(struct mtl838d_host *host, unsigned number, uint32_t channels,
                      enum mtl838d_outage outage, const char *reason) {
    if (source_of(host)->started)
        sample_cache_lose(&source_of(host)->cache, number, channels, outage, reason);
}

static bool host_claim_server(struct mtl838d_host *host, const char *endpoint) {
    struct source *source = source_of(host);
    return !source->configuration || configuration_claim_server(source->configuration, endpoint);
}

static void host_set_highways(struct mtl838d_host *host, unsigned number,
                              struct mtl838d_highways highways) {
    if (source_of(host)->started)
        sample_cache_set_highways(&source_of(host)->cache, number, highways);
}

static void host_fail(struct mtl838d_host *host, unsigned number, const char *reason) {
    if (source_of(host)->started)
        sample_cache_fail(&source_of(host)->cache, number, reason ? reason : "its source says so");
}

static bool host_describe(struct mtl838d_host *host, unsigned number,
                          struct mtl838d_transmitter *transmitter) {
    const struct subscription *subscription =
        sample_cache_first_subscription(&source_of(host)->cache, number);
    if (subscription)
        *transmitter = subscription->expected;
    return subscription;
}

static struct expected_sensor sensor_at(struct mtl838d_host *host, unsigned number,
                                        unsigned channel) {
    const struct subscription *subscription =
        sample_cache_first_subscription(&source_of(host)->cache, number);
    return subscription ? subscription->sensor(subscription, channel) : (struct expected_sensor){0};
}

static char host_input_thermocouple(struct mtl838d_host *host, unsigned number, unsigned channel) {
    return sensor_at(host, number, channel).thermocouple;
}

static void host_claim_terminal(struct mtl838d_host *host, unsigned number, unsigned channel,
                                const struct mtl838d_terminal *terminal) {
    struct source *source = source_of(host);
    if (source->configuration)
        terminal_claim(source->configuration, source->settings.name, number, channel, terminal);
}

static const char *host_input_sensor(struct mtl838d_host *host, unsigned number, unsigned channel,
                                     const char **tag) {
    struct expected_sensor sensor = sensor_at(host, number, channel);
    *tag = sensor.tag;
    return sensor.name;
}

static void host_set_problem(struct mtl838d_host *host, const char *problem) {
    struct source *source = source_of(host);
    snprintf(source->problem, sizeof source->problem, "%s", problem ? problem : "");
}

static void log_for_plugin(struct source *source, enum mtl838d_level level, unsigned module,
                           const char *message) {
    enum event event = level <= MTL838D_ERROR     ? EVENT_SOURCE_ERROR
                       : level == MTL838D_WARNING ? EVENT_SOURCE_WARNING
                       : level < MTL838D_DEBUG    ? EVENT_SOURCE_NEWS
                                                  : EVENT_DEBUG;
    struct subject subject = subject_of(source);
    subject.module = module;
    subject.suppressed =
        event != EVENT_DEBUG && !log_limit_allow(&source->log_limit, LOG_BURST, clock_now());
    log_event(event, subject, "source %s: %s", source->settings.name, message);
}

static void host_log(struct mtl838d_host *host, enum mtl838d_level level, const char *message) {
    struct source *source = source_of(host);
    bool names_module =
        source->plugin->version < 3 && strncmp(message, MODULE_WORD, strlen(MODULE_WORD)) == 0;
    log_for_plugin(source, level,
                   names_module ? (unsigned)strtoul(message + strlen(MODULE_WORD), NULL, 10) : 0,
                   message);
}

static void host_log_module(struct mtl838d_host *host, enum mtl838d_level level, uint8_t address,
                            const char *message) {
    char text[LOG_MESSAGE_SIZE];
    snprintf(text, sizeof text, MODULE_WORD "%u %s", address, message);
    log_for_plugin(source_of(host), level, address, text);
}

static struct field_line *line_of(struct mtl838d_host *host, unsigned number) {
    return source_of(host)->started ? field_lines_find(&source_of(host)->lines, number) : NULL;
}

static void host_set_cause(struct mtl838d_host *host, unsigned number, uint8_t address,
                           enum mtl838d_cause cause) {
    struct field_line *line = line_of(host, number);
    if (line)
        field_line_set_cause(line, address, cause);
}

static void host_set_line(struct mtl838d_host *host, unsigned number, const char *location,
                          const char *mode, const char *problem) {
    struct source *source = source_of(host);
    if (source->started)
        field_lines_describe(&source->lines, number, location, mode, problem, clock_now());
    if (source->plugin->version < 3 && problem && strcmp(problem, OTHER_MASTER_PROBLEM) == 0)
        host_set_cause(host, number, 0, MTL838D_OTHER_MASTER);
}

static void host_set_module(struct mtl838d_host *host, unsigned number, uint8_t address,
                            const char *problem) {
    struct field_line *line = line_of(host, number);
    if (line)
        field_line_set_module(line, address, problem);
}

static void host_traffic(struct mtl838d_host *host, unsigned number, enum mtl838d_traffic kind,
                         const uint8_t *bytes, size_t length) {
    static const char *const verbs[] = {[MTL838D_REQUEST] = "sent",
                                        [MTL838D_REPLY] = "heard",
                                        [MTL838D_TIMEOUT] = "no reply to",
                                        [MTL838D_STRAY_FRAME] = "heard a stray frame",
                                        [MTL838D_BAD_FRAME] = "heard a bad frame"};
    const struct source *source = source_of(host);
    struct field_line *line = line_of(host, number);
    if (!line || (size_t)kind >= ARRAY_LENGTH(verbs))
        return;
    field_line_count_traffic(line, kind, bytes, length, clock_now());
    log_frame(subject_of(source), number, verbs[kind], bytes, length);
    if (source->context->trace)
        source->context->trace(source->context->trace_userdata, source, number, kind, bytes,
                               length);
}

static void host_end_round(struct mtl838d_host *host, unsigned number, uint64_t microseconds) {
    struct field_line *line = line_of(host, number);
    if (line)
        field_line_count_round(line, microseconds, clock_now());
}

static void host_explain(struct mtl838d_host *host, unsigned number, unsigned channel,
                         const char *reason) {
    if (source_of(host)->started)
        sample_cache_explain(&source_of(host)->cache, number, channel, reason);
}

static int create_instance(struct source *source, const config_setting_t *keys) {
    AUTO_FREE char *text = document_fingerprint(keys);
    if (!text || !source->folder)
        return -ENOMEM;
    add_to_fingerprint(source, text);
    int r = source->plugin->create(&source->host, keys, &source->instance);
    source->created = r >= 0;
    return r;
}

struct source *source_new(struct configuration *configuration,
                          const struct source_settings *settings, const char *plugin_dir,
                          const char *data_dir, struct diagnostics *diagnostics) {
    const struct mtl838d_plugin *plugin =
        plugin_load(plugin_dir, settings->plugin, settings->plugin_line, diagnostics);
    if (!plugin)
        return NULL;
    unsigned errors = diagnostics->errors;
    int r = -ENOMEM;
    struct source *source = malloc(sizeof *source);
    if (source) {
        *source = (struct source){.settings = *settings,
                                  .plugin = plugin,
                                  .fingerprint = FINGERPRINT_EMPTY,
                                  .files = json_object(),
                                  .cache = {.stale_after = settings->stale_after_ms * USEC_PER_MS,
                                            .link_grace = settings->link_grace_ms * USEC_PER_MS},
                                  .folder = strdup(configuration->folder),
                                  .configuration = configuration,
                                  .diagnostics = diagnostics};
        source->host = (struct mtl838d_host){source->settings.name,
                                             source->folder,
                                             data_dir,
                                             settings->stale_after_ms,
                                             host_report,
                                             host_claim_device,
                                             host_depend_on_file,
                                             host_push,
                                             host_set_highways,
                                             host_fail,
                                             host_describe,
                                             host_set_problem,
                                             host_log,
                                             host_set_line,
                                             host_set_module,
                                             host_traffic,
                                             host_end_round,
                                             host_explain,
                                             host_claim_channel,
                                             host_input_thermocouple,
                                             settings->link_grace_ms,
                                             host_claim_feed,
                                             host_update,
                                             host_lose,
                                             host_claim_server,
                                             host_claim_terminal,
                                             host_input_sensor,
                                             host_log_module,
                                             host_set_cause,
                                             host_update_from_hardware,
                                             host_keep_settings,
                                             host_recall_settings};
        r = create_instance(source, settings->keys);
        source->settings.keys = NULL;
        source->configuration = NULL;
        source->diagnostics = NULL;
    }
    if (r >= 0)
        return source;
    if (diagnostics->errors == errors)
        diagnostics_error(diagnostics, settings->plugin_line,
                          "plugin: \"%s\" cannot serve this source: %s", settings->plugin,
                          strerror(-r));
    source_free(source);
    return NULL;
}

static void report_suppressed(struct source *source, usec_t now) {
    unsigned count = log_limit_collect(&source->log_limit, now);
    if (count > 0)
        log_event(EVENT_SUPPRESSED, subject_of(source),
                  "source %s: %u more messages were suppressed", source->settings.name, count);
}

void source_free(struct source *source) {
    if (!source)
        return;
    source->started = false;
    if (source->created)
        source->plugin->destroy(source->instance);
    report_suppressed(source, USEC_NEVER);
    sample_cache_clear(&source->cache);
    field_lines_clear(&source->lines);
    json_decref(source->files);
    free(source->folder);
    free(source);
}

void source_start(struct source *source, sd_event *loop, const struct source_context *context) {
    source->context = context;
    source->started = true;
    int r = sample_cache_start(&source->cache, loop);
    if (r >= 0)
        r = source->plugin->start(source->instance, loop);
    if (r >= 0)
        return;
    log_event(EVENT_SOURCE_ERROR, subject_of(source),
              "source %s cannot start: %s; a reload tries again", source->settings.name,
              strerror(-r));
    source->started = false;
    for (unsigned number = 1; number <= MTL838D_TRANSMITTER_MAX; number++)
        sample_cache_fail(&source->cache, number, "its source could not start");
}

bool source_equal(const struct source *a, const struct source *b) {
    return a->plugin == b->plugin && a->fingerprint == b->fingerprint &&
           a->settings.stale_after_ms == b->settings.stale_after_ms &&
           a->settings.link_grace_ms == b->settings.link_grace_ms &&
           strcmp(a->settings.name, b->settings.name) == 0;
}

void source_tick(struct source *source, usec_t now) {
    field_lines_tick(&source->lines, now);
    report_suppressed(source, now);
}

struct source *source_set_find(const struct source_set *set, const char *name) {
    for (size_t i = 0; i < set->count; i++)
        if (set->items[i] && strcmp(set->items[i]->settings.name, name) == 0)
            return set->items[i];
    return NULL;
}

void source_set_clear(struct source_set *set) {
    while (set->count > 0)
        source_free(set->items[--set->count]);
}

#include "daemon/plan.h"

#include "base/file.h"

#include <errno.h>

void plan_read_configuration(struct plan *plan, const struct locations *locations) {
    plan->diagnostics.file = locations->config_file;
    if (configuration_load(locations->config_file, CONFIGURATION_WHOLE, &plan->diagnostics,
                           &plan->configuration) < 0)
        return;
    struct configuration *configuration = plan->configuration;
    for (size_t i = 0; i < configuration->source_count; i++)
        if (configuration->sources[i].plugin[0])
            plan->sources.items[plan->sources.count++] =
                source_new(configuration, &configuration->sources[i], locations->plugin_dir,
                           locations->data_dir, &plan->diagnostics);
    configuration_drop_document(configuration);
}

static void read_stored(struct plan *plan, const struct store *store,
                        const struct receiver_settings *receiver, struct stored *stored) {
    char name[STORE_NAME_SIZE];
    uint32_t version = 0;
    store_file_name(receiver->address, name);
    int r = store_load(store, receiver->address, &stored->record, &version);
    stored->kind = r == 0 ? STORED_RECORD : r == -EBADMSG ? STORED_DAMAGE : STORED_NOTHING;
    if (r == -EPROTONOSUPPORT)
        diagnostics_error(
            &plan->diagnostics, receiver->line,
            "%s/%s has store format version %u, and this "
            "release reads up to %d; run the later release that wrote it, or move the file away",
            store->path, name, version, RECORD_VERSION);
    else if (r < 0 && r != -EBADMSG && r != -ENOENT)
        diagnostics_error(&plan->diagnostics, receiver->line,
                          "cannot read the stored database %s/%s: %s", store->path, name,
                          file_strerror(r));
}

void plan_read_store(struct plan *plan, const struct store *store,
                     const bool in_service[ADDRESS_MAX + 1]) {
    if (plan->diagnostics.errors > 0)
        return;
    const struct configuration *configuration = plan->configuration;
    plan->stored = calloc(configuration->receiver_count, sizeof *plan->stored);
    if (!plan->stored) {
        diagnostics_error(&plan->diagnostics, 0, "out of memory");
        return;
    }
    for (size_t i = 0; i < configuration->receiver_count; i++)
        if (!in_service[configuration->receivers[i].address])
            read_stored(plan, store, &configuration->receivers[i], &plan->stored[i]);
}

void plan_log_diagnostics(const struct plan *plan) {
    for (size_t i = 0; i < plan->diagnostics.count; i++) {
        const struct diagnostic *item = &plan->diagnostics.items[i];
        char text[DIAGNOSTIC_TEXT_SIZE];
        diagnostic_text(item, text);
        log_event(item->severity == SEVERITY_ERROR ? EVENT_CONFIG_ERROR : EVENT_CONFIG_WARNING,
                  NO_SUBJECT, "%s", text);
    }
}

void plan_clear(struct plan *plan) {
    source_set_clear(&plan->sources);
    configuration_free(&plan->configuration);
    diagnostics_clear(&plan->diagnostics);
    free_pointer(&plan->stored);
}

#include "plugins/modbus/scanner.h"

#include "base/text.h"
#include "base/timer.h"

#include <errno.h>
#include <stdio.h>

#define ONLY_LINE 1

static bool is_no_answer(int result) {
    return result < 0 || exception_is_from_gateway((unsigned)result);
}

static void next_module(struct scanner *scanner) {
    struct module *module = &scanner->modules[scanner->module_index];
    publisher_end_turn(scanner->publisher, module);
    for (unsigned tried = 0; tried < module->block_count; tried++) {
        module->settings_index = (module->settings_index + 1) % module->block_count;
        if (block_holds_settings(module, &module->blocks[module->settings_index]))
            break;
    }
    scanner->module_index++;
    scanner->block_index = 0;
    scanner->error = 0;
    scanner->reading_again = false;
}

/* Also after any error, since the module may have been set up anew. */
static bool reads_all_settings(const struct module *module) {
    return !module->polled || module->error != 0 || module->settings_changed;
}

static void skip_settings(struct scanner *scanner, const struct module *module) {
    while (scanner->block_index < module->block_count && !reads_all_settings(module) &&
           block_holds_settings(module, &module->blocks[scanner->block_index]) &&
           scanner->block_index != module->settings_index)
        scanner->block_index++;
}

static void ask_next(struct scanner *scanner) {
    for (; scanner->module_index < scanner->module_count; next_module(scanner)) {
        const struct module *module = &scanner->modules[scanner->module_index];
        if (silent_modules_skip(&scanner->silent, scanner->module_index))
            continue;
        if (scanner->block_index == 0) {
            scanner->module_began = clock_now();
            skip_settings(scanner, module);
        }
        struct frame request = block_request(module, &module->blocks[scanner->block_index]);
        /* Where one has just gone silent more may have, as in a cabinet that has lost its power. */
        (scanner->new_timeout ? master_ask_once : master_ask)(scanner->master, &request);
        return;
    }
    scanner->host->end_round(scanner->host, ONLY_LINE, clock_now() - scanner->round_began);
    timer_set(scanner->timer, scanner->round_began + scanner->scan_interval);
}

static void report_problem(struct scanner *scanner) {
    char problem[224] = "";
    unsigned count = 0;
    for (const struct module *module = scanner->modules;
         module < scanner->modules + scanner->module_count; module++)
        if (module_problem(module) && count++ == 0)
            text_append(problem, sizeof problem, "module %u: %s", module->address,
                        module_problem(module));
    if (count > 1)
        text_append(problem, sizeof problem, "; and %u more", count - 1);
    if (scanner->lookup_failing)
        text_append(problem, sizeof problem, "%sits host name cannot be looked up",
                    count ? "; " : "");
    scanner->host->set_problem(scanner->host, problem[0] ? problem : NULL);
}

/* The terminals of a rack are several modules at one address, which fails with any of them. */
static void report_module(struct scanner *scanner, uint8_t address) {
    const char *problem = NULL;
    for (unsigned i = 0; i < scanner->module_count && !problem; i++) {
        const struct module *module = &scanner->modules[i];
        if (module->address != address)
            continue;
        problem = module_problem(module);
        if (!problem && module->reports_failure)
            problem = "it reports a failure, or is not set up as the profile needs";
    }
    scanner->host->set_module(scanner->host, ONLY_LINE, address, problem);
}

static void set_module_result(struct scanner *scanner, struct module *module, int error) {
    bool reports_fault = module_reports_fault(module);
    bool reports_failure = module_reports_failure(module);
    bool changed = error != module->error || reports_fault != module->reports_fault;
    bool state_is_new = changed || !module->polled || reports_failure != module->reports_failure;
    module->polled = true;
    module->error = error;
    module->reports_fault = reports_fault;
    module->reports_failure = reports_failure;
    if (state_is_new)
        report_module(scanner, module->address);
    if (!changed)
        return;
    scanner->new_timeout |= error == -ETIMEDOUT;
    if (!module_problem(module))
        plugin_log(scanner->host, MTL838D_INFO, "module %u is back", module->address);
    else if (error != -ENODEV) /* the line has its own message */
        plugin_log(scanner->host, MTL838D_WARNING, "module %u gives no readings: %s",
                   module->address, module_problem(module));
    report_problem(scanner);
}

static void end_turn(struct scanner *scanner, int result) {
    bool silent = is_no_answer(result) && result != -ENODEV;
    silent_modules_end_turn(&scanner->silent, scanner->module_index, !silent, scanner->module_began,
                            clock_now());
    next_module(scanner);
}

static void end_scan(struct scanner *scanner, struct module *module, int result) {
    set_module_result(scanner, module, result);
    publisher_take_scan(scanner->publisher, module, scanner->module_began);
    end_turn(scanner, result);
}

/* A module that is saving its settings keeps its values, for as long as they count as fresh. */
static bool busy_within_grace(const struct scanner *scanner, struct module *module) {
    if (!module->busy_since)
        module->busy_since = clock_now();
    /* One that has no values yet holds up its transmitter, which must not go stale meanwhile. */
    usec_t grace = scanner->host->stale_after_ms * USEC_PER_MS / (module->polled ? 1 : 2);
    return clock_now() - module->busy_since < grace;
}

static void save_error_text(const struct scanner *scanner, struct module *module, int result) {
    snprintf(module->error_text, sizeof module->error_text, "%s",
             master_explain(scanner->master, result));
}

/* The module's own message names its first refused read, and the others have one each. */
static void take_reply(struct scanner *scanner, struct module *module, int result,
                       const struct frame *reply) {
    struct block *block = &module->blocks[scanner->block_index++];
    block_fill(block, result == 0 ? reply : NULL);
    if (result && result != block->exception && (scanner->error || result == module->error))
        plugin_log(scanner->host, MTL838D_WARNING, "module %u refuses another read: %s",
                   module->address, master_explain(scanner->master, result));
    block->exception = result;
    if (result && !scanner->error) {
        scanner->error = result;
        save_error_text(scanner, module, result);
    }
}

static void finish_scan(struct scanner *scanner, struct module *module) {
    module_note_checksum(module);
    if ((!module_convert(module) || module->settings_changed) && !scanner->reading_again) {
        scanner->reading_again = true;
        scanner->block_index = 0;
        scanner->error = 0;
        return;
    }
    module->busy_since = 0;
    if (module->settings_changed) /* again; its last readings stand until they are stale */
        end_turn(scanner, scanner->error);
    else
        end_scan(scanner, module, scanner->error);
}

static void on_answered(void *userdata, int result, const struct frame *reply) {
    struct scanner *scanner = userdata;
    struct module *module = &scanner->modules[scanner->module_index];
    bool busy = result == EXCEPTION_DEVICE_BUSY;
    if (busy && busy_within_grace(scanner, module)) {
        end_turn(scanner, result);
    } else if (busy || is_no_answer(result)) {
        for (unsigned i = 0; i < module->block_count; i++)
            block_fill(&module->blocks[i], NULL);
        if (result != module->error)
            save_error_text(scanner, module, result);
        end_scan(scanner, module, result);
    } else {
        take_reply(scanner, module, result, reply);
        skip_settings(scanner, module);
        if (scanner->block_index == module->block_count)
            finish_scan(scanner, module);
    }
    ask_next(scanner);
}

static void on_changed(void *userdata, const char *problem) {
    struct scanner *scanner = userdata;
    plugin_log_link(scanner->host, scanner->location, problem, &scanner->line_down);
    scanner->host->set_line(scanner->host, ONLY_LINE, scanner->location, scanner->mode, problem);
}

static void on_traffic(void *userdata, enum mtl838d_traffic kind, const uint8_t *bytes,
                       size_t length) {
    struct scanner *scanner = userdata;
    scanner->host->traffic(scanner->host, ONLY_LINE, kind, bytes, length);
}

static void on_name_changed(void *userdata, const char *problem) {
    struct scanner *scanner = userdata;
    field_line_log_name(scanner->host, scanner->location, problem);
    scanner->lookup_failing = problem;
    report_problem(scanner);
}

static int on_round(UNUSED sd_event_source *timer, UNUSED uint64_t due, void *userdata) {
    struct scanner *scanner = userdata;
    scanner->round_began = clock_now();
    scanner->module_index = 0;
    scanner->new_timeout = false;
    silent_modules_begin_round(&scanner->silent, scanner->round_began);
    ask_next(scanner);
    return 0;
}

int scanner_start(struct scanner *scanner, sd_event *loop, const struct master_settings *settings) {
    static const struct master_hooks hooks = {on_answered, on_changed, on_name_changed, on_traffic};
    scanner->silent =
        (struct silent_modules){.module_count = scanner->module_count,
                                .scan_interval = scanner->scan_interval,
                                .stale_after = scanner->host->stale_after_ms * USEC_PER_MS};
    field_line_describe_mode(settings, scanner->mode);
    scanner->host->set_line(scanner->host, ONLY_LINE, scanner->location, scanner->mode, NULL);
    int r = publisher_new(loop, scanner->host, scanner->modules, scanner->module_count,
                          &scanner->publisher);
    if (r >= 0)
        r = master_new(loop, settings, &hooks, scanner, &scanner->master);
    if (r >= 0)
        r = timer_new(loop, on_round, scanner, &scanner->timer);
    if (r >= 0)
        timer_set(scanner->timer, 0);
    return r;
}

void scanner_clear(struct scanner *scanner) {
    master_free(scanner->master);
    publisher_free(scanner->publisher);
    sd_event_source_disable_unref(scanner->timer);
    for (unsigned i = 0; i < scanner->module_count; i++)
        module_clear(&scanner->modules[i]);
    free(scanner->modules);
    free(scanner->location);
}

#include "plugins/modbus/scanner.h"

#include "base/text.h"
#include "plugins/modbus/module_wiring.h"

#include <errno.h>
#include <stdio.h>

static usec_t stale_after(const struct scanner *scanner) {
    return scanner->host->stale_after_ms * USEC_PER_MS;
}

/* Also after any error, since the module may have been set up anew. */
static bool reads_all_settings(const struct module *module) {
    return !module->polled || module->error != 0 || module->settings_changed;
}

static void skip_settings(struct scan *scan) {
    const struct module *module = scan->module;
    while (scan->block_index < module->block_count && !reads_all_settings(module) &&
           block_holds_settings(module, &module->blocks[scan->block_index]) &&
           scan->block_index != module->settings_index)
        scan->block_index++;
}

static void ask_block(struct scanner *scanner) {
    struct scan *scan = &scanner->scan;
    const struct block *block = &scan->module->blocks[scan->block_index];
    if (!scan->values_asked_at && !block_holds_settings(scan->module, block))
        scan->values_asked_at = clock_now();
    struct frame request = block_request(scan->module, block);
    rounds_ask(&scanner->rounds, &request);
}

static void begin_scan(void *userdata, unsigned index) {
    struct scanner *scanner = userdata;
    struct module *module = &scanner->modules[index];
    for (unsigned tried = 0; tried < module->block_count; tried++) {
        module->settings_index = (module->settings_index + 1) % module->block_count;
        if (block_holds_settings(module, &module->blocks[module->settings_index]))
            break;
    }
    scanner->scan = (struct scan){.module = module};
    skip_settings(&scanner->scan);
    ask_block(scanner);
}

/* Also after each round, since a module or an input may have another sensor now. */
static void report_problem(void *userdata) {
    struct scanner *scanner = userdata;
    char problem[224] = "";
    unsigned count = 0;
    for (const struct module *module = scanner->modules;
         module < scanner->modules + scanner->module_count; module++)
        if (module_problem(module) && count++ == 0)
            text_append(problem, sizeof problem, "module %u: %s", module->address,
                        module_problem(module));
    rounds_sum_up(&scanner->rounds, count, problem, sizeof problem);
    modules_check_sensors(scanner->host, scanner->modules, scanner->module_count, problem,
                          sizeof problem);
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
            problem = MODULE_REPORTS_FAILURE;
    }
    scanner->host->set_module(scanner->host, ONLY_LINE, address, problem);
}

static void PRINTF_LIKE(4, 5) log_module(const struct scanner *scanner, enum mtl838d_level level,
                                         const struct module *module, const char *format, ...) {
    char message[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    scanner->host->log_module(scanner->host, level, module->address, message);
}

static void set_module_result(struct scanner *scanner, struct module *module, int error) {
    bool reports_fault = module_reports_fault(module);
    bool reports_failure = module_reports_failure(module);
    bool stopped = heartbeat_has_stopped(&module->heartbeat, stale_after(scanner));
    bool changed = error != module->error || reports_fault != module->reports_fault ||
                   stopped != module->heartbeat_stopped;
    bool state_is_new = changed || !module->polled || reports_failure != module->reports_failure;
    module->polled = true;
    module->error = error;
    module->heartbeat_stopped = stopped;
    module->reports_fault = reports_fault;
    module->reports_failure = reports_failure;
    if (state_is_new)
        report_module(scanner, module->address);
    if (!changed)
        return;
    if (!module_problem(module))
        log_module(scanner, MTL838D_INFO, module, "is back");
    else if (error != -ENODEV) /* the line has its own message */
        log_module(scanner, MTL838D_WARNING, module, "gives no readings: %s",
                   module_problem(module));
    report_problem(scanner);
}

static void save_error_text(const struct scanner *scanner, struct module *module, int result) {
    snprintf(module->error_text, sizeof module->error_text, "%s",
             master_explain(scanner->rounds.master, result));
}

/* The module's own message names its first refused read, and the others have one each. */
static void take_reply(struct scanner *scanner, int result, const struct frame *reply) {
    struct scan *scan = &scanner->scan;
    struct module *module = scan->module;
    struct block *block = &module->blocks[scan->block_index++];
    block_fill(block, result == 0 ? reply : NULL);
    if (result && result != block->exception && (scan->error || result == module->error))
        log_module(scanner, MTL838D_WARNING, module, "refuses another read: %s",
                   master_explain(scanner->rounds.master, result));
    block->exception = result;
    if (result && !scan->error) {
        scan->error = result;
        save_error_text(scanner, module, result);
    }
}

static void publish_scan(struct scanner *scanner) {
    const struct scan *scan = &scanner->scan;
    struct module *module = scan->module;
    struct mtl838d_host *host = scanner->host;
    usec_t now = clock_now(), age = 0;
    uint64_t beat;
    bool beat_read = module_read_heartbeat(module, &beat);
    if (module->heartbeat_count > 0 && beat_read)
        age = heartbeat_note(&module->heartbeat, beat, stale_after(scanner), now);
    struct pace pace = module->pace; /* exceptions are quicker than any whole scan */
    usec_t delay = pace_delay(
        scan->error ? &pace : &module->pace,
        now - (scan->values_asked_at ? scan->values_asked_at : scanner->rounds.turn.began_at));
    module->refusing_since = !scan->error             ? 0
                             : module->refusing_since ? module->refusing_since
                                                      : now;
    set_module_result(scanner, module, scan->error);

    if (!beat_read || module->heartbeat_stopped)
        publisher_lose(host, module, beat_read ? MTL838D_FAILED : MTL838D_REFUSED,
                       module_problem(module));
    else if (age == USEC_NEVER)
        publisher_lose(host, module, MTL838D_BUSY, "its heartbeat has not changed yet");
    else
        publisher_take_scan(host, module, MAX(age, delay));
}

static void finish_scan(struct scanner *scanner) {
    struct scan *scan = &scanner->scan;
    module_note_checksum(scan->module);
    if ((!module_convert(scan->module) || scan->module->settings_changed) && !scan->reading_again) {
        *scan = (struct scan){scan->module, .reading_again = true};
        skip_settings(scan);
        ask_block(scanner);
        return;
    }
    if (scan->module->settings_changed) /* again */
        publisher_lose(scanner->host, scan->module, MTL838D_BUSY, "its settings are being changed");
    else
        publish_scan(scanner);
    rounds_end_turn(&scanner->rounds, scan->error);
}

static void lose_module(void *userdata, unsigned index, int result, enum mtl838d_outage outage) {
    struct scanner *scanner = userdata;
    struct module *module = &scanner->modules[index];
    for (unsigned i = 0; i < module->block_count; i++)
        block_fill(&module->blocks[i], NULL);
    module->heartbeat.was_away = true;
    if (result != module->error)
        save_error_text(scanner, module, result);
    set_module_result(scanner, module, result);
    publisher_lose(scanner->host, module, outage, module->error_text);
}

static void on_answered(void *userdata, int result, const struct frame *reply) {
    struct scanner *scanner = userdata;
    struct scan *scan = &scanner->scan;
    take_reply(scanner, result, reply);
    skip_settings(scan);
    if (scan->block_index == scan->module->block_count)
        finish_scan(scanner);
    else
        ask_block(scanner);
}

static void on_deceived(void *userdata, uint8_t address) {
    struct scanner *scanner = userdata;
    for (unsigned i = 0; i < scanner->module_count; i++)
        if (scanner->modules[i].address == address)
            publisher_lose(scanner->host, &scanner->modules[i], MTL838D_FAILED, DECEIVED_REASON);
}

int scanner_start(struct scanner *scanner, sd_event *loop) {
    static const struct rounds_hooks hooks = {begin_scan, on_answered, lose_module, on_deceived,
                                              report_problem};
    bool several_addresses = false;
    for (unsigned i = 1; i < scanner->module_count; i++)
        several_addresses |= scanner->modules[i].address != scanner->modules[0].address;
    publisher_start(scanner->host, scanner->modules, scanner->module_count);
    return rounds_start(&scanner->rounds, loop, scanner->module_count, several_addresses, &hooks,
                        scanner);
}

void scanner_clear(struct scanner *scanner) {
    rounds_clear(&scanner->rounds);
    for (unsigned i = 0; i < scanner->module_count; i++)
        module_clear(&scanner->modules[i]);
    free(scanner->modules);
}

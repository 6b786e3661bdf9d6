/* Also takes the place of the daemon's log and of its plugin loader. */
#include "machine/box.h"

#include "daemon/log/log.h"
#include "daemon/service.h"
#include "daemon/sources/plugin_loader.h"
#include "machine/descriptors.h"

#include <signal.h>
#include <stdarg.h>
#include <string.h>

struct box boxes[2];
struct process *running;

static void end_process(struct process *process) {
    process->alive = false;
    process->box->process = NULL;
    process->box->stalled_until = 0;
    process->box->disk.calls_to_power_cut = 0;
    descriptors_close_all(process);
    process->box->ended(process->box);
}

static void run_daemon(void *userdata) {
    struct process *process = userdata;
    struct box *box = process->box;
    const struct locations locations = {box->config_file, box->state_dir, box->runtime_dir, "", ""};
    box->loaded(box);
    int status = service_run(&locations, false, false);
    if (status != 0)
        broken("exit", "the daemon ended with status %d", status);
    end_process(process);
}

void box_start(struct box *box) {
    tell(TELL_STORY, "%s starts", box->name);
    box->process = calloc(1, sizeof *box->process);
    *box->process = (struct process){.box = box, .alive = true};
    box->process->main_thread = thread_new(box->process, run_daemon, box->process);
}

void box_stop(struct box *box) {
    process_signal(box->process, SIGTERM);
}

void box_kill(struct box *box) {
    if (box->process)
        end_process(box->process);
}

void box_cut_power(struct box *box) {
    box_kill(box);
    disk_lose_unsynced(box);
}

int log_open(UNUSED bool verbose) {
    return 0;
}

void log_close(void) {
}

bool log_is_verbose(void) {
    return false;
}

const char *log_run_id(void) {
    return "";
}

void log_event(enum event event, struct subject subject, const char *format, ...) {
    char message[LOG_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    if (event == EVENT_CONFIG_ERROR)
        broken("configuration", "%s", message);
    if (event != EVENT_DEBUG && event != EVENT_CONFIG_WARNING && !subject.suppressed)
        tell(TELL_STORY, "  %s: %s", running->box->name, message);
}

extern const struct mtl838d_plugin modbus_plugin, highway_plugin, mtl838b_plugin;

const struct mtl838d_plugin *plugin_load(UNUSED const char *folder, const char *name,
                                         UNUSED unsigned line,
                                         UNUSED struct diagnostics *diagnostics) {
    return strcmp(name, "modbus") == 0    ? &modbus_plugin
           : strcmp(name, "mtl838b") == 0 ? &mtl838b_plugin
                                          : &highway_plugin;
}

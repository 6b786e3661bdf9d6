#include "daemon/sources/field_lines.h"

#include "base/macros.h"
#include "modbus/protocol.h"

#include <stdio.h>
#include <string.h>

#define LOAD_WINDOW (10 * USEC_PER_S)

static bool is_line_number(unsigned number) {
    return number >= 1 && number <= MTL838D_LINE_MAX;
}

struct field_line *field_lines_find(const struct field_lines *lines, unsigned number) {
    return is_line_number(number) ? lines->items[number - 1] : NULL;
}

void field_lines_describe(struct field_lines *lines, unsigned number, const char *location,
                          const char *mode, const char *problem, usec_t now) {
    if (!is_line_number(number))
        return;
    struct field_line *line = lines->items[number - 1];
    if (!line) {
        if (!(line = lines->items[number - 1] = calloc(1, sizeof *line)))
            return;
        line->window_began_at = line->round_ended_at = now;
    }
    snprintf(line->location, sizeof line->location, "%s", location ? location : "");
    snprintf(line->mode, sizeof line->mode, "%s", mode ? mode : "");
    snprintf(line->problem, sizeof line->problem, "%s", problem ? problem : "");
    line->other_master = false;
    if (problem)
        line->waiting = false;
}

static void update_load(struct field_line *line, usec_t now) {
    usec_t window = now - line->window_began_at;
    usec_t busy_time = line->busy_time + (line->waiting ? now - line->asked_at : 0);
    busy_time = MAX(busy_time, line->busy_before_window); /* a wait may have been abandoned */
    /* Until the first window is whole, the time so far stands in for it. */
    if (window >= LOAD_WINDOW || (window > 0 && line->busy_before_window == 0))
        line->load = (double)(busy_time - line->busy_before_window) / (double)window;
    if (window >= LOAD_WINDOW) {
        line->window_began_at = now;
        line->busy_before_window = busy_time;
    }
}

void field_lines_tick(struct field_lines *lines, usec_t now) {
    for (size_t i = 0; i < MTL838D_LINE_MAX; i++)
        if (lines->items[i])
            update_load(lines->items[i], now);
}

usec_t field_lines_period(const struct field_lines *lines, usec_t now) {
    usec_t period = 0;
    for (size_t i = 0; i < MTL838D_LINE_MAX; i++) {
        const struct field_line *line = lines->items[i];
        if (!line)
            continue;
        usec_t last_two = MAX(line->periods[0], line->periods[1]);
        period = MAX(period, MAX(last_two, now - line->round_ended_at));
    }
    return period;
}

void field_lines_clear(struct field_lines *lines) {
    for (size_t i = 0; i < MTL838D_LINE_MAX; i++) {
        if (lines->items[i])
            free(lines->items[i]->modules);
        free(TAKE(lines->items[i]));
    }
}

/* Adds it if it is new. NULL without memory. */
static struct field_module *module_at(struct field_line *line, uint8_t address) {
    size_t at = 0;
    while (at < line->module_count && line->modules[at].address < address)
        at++;
    if (at < line->module_count && line->modules[at].address == address)
        return &line->modules[at];
    struct field_module *modules =
        reallocarray(line->modules, line->module_count + 1, sizeof *modules);
    if (!modules)
        return NULL;
    line->modules = modules;
    memmove(modules + at + 1, modules + at, (line->module_count++ - at) * sizeof *modules);
    modules[at] = (struct field_module){.address = address};
    return &modules[at];
}

void field_line_set_module(struct field_line *line, uint8_t address, const char *problem) {
    struct field_module *module = module_at(line, address);
    if (!module)
        return;
    module->failures += problem && module->state != MODULE_FAILED;
    module->state = problem ? MODULE_FAILED : MODULE_LIVE;
    module->gate_closed = false;
    snprintf(module->problem, sizeof module->problem, "%s", problem ? problem : "");
}

void field_line_set_cause(struct field_line *line, uint8_t address, enum mtl838d_cause cause) {
    struct field_module *module = cause == MTL838D_GATE_CLOSED ? module_at(line, address) : NULL;
    if (module)
        module->gate_closed = module->state == MODULE_FAILED;
    line->other_master |= cause == MTL838D_OTHER_MASTER && line->problem[0];
}

/* The module that was asked, or NULL if none was. */
static struct field_module *end_wait(struct field_line *line, usec_t now) {
    if (!line->waiting)
        return NULL;
    line->waiting = false;
    line->busy_time += now - line->asked_at;
    return module_at(line, line->asked_address);
}

static void count_request(struct field_line *line, uint8_t address, usec_t now) {
    end_wait(line, now);
    line->waiting = true;
    line->asked_address = address;
    line->asked_at = now;
    struct field_module *module = module_at(line, address);
    if (module)
        module->requests++;
}

static void count_reply(struct field_line *line, uint8_t function, usec_t now) {
    struct field_module *module = end_wait(line, now);
    if (!module)
        return;
    module->replies++;
    module->exceptions += (function & FUNCTION_EXCEPTION) != 0;
    module->reply_time_last = now - line->asked_at;
    module->reply_time_worst = MAX(module->reply_time_worst, module->reply_time_last);
    module->reply_time_total += module->reply_time_last;
}

static void count_timeout(struct field_line *line, usec_t now) {
    struct field_module *module = end_wait(line, now);
    if (module)
        module->timeouts++;
}

void field_line_count_traffic(struct field_line *line, enum mtl838d_traffic kind,
                              const uint8_t *bytes, size_t length, usec_t now) {
    if (kind == MTL838D_REQUEST && length >= 2)
        count_request(line, bytes[0], now);
    else if (kind == MTL838D_REPLY && length >= 2)
        count_reply(line, bytes[1], now);
    else if (kind == MTL838D_TIMEOUT)
        count_timeout(line, now);
    line->stray_frames += kind == MTL838D_STRAY_FRAME;
    line->bad_frames += kind == MTL838D_BAD_FRAME;
}

void field_line_count_round(struct field_line *line, usec_t duration, usec_t now) {
    line->periods[line->rounds % 2] = now - line->round_ended_at;
    line->round_ended_at = now;
    line->rounds++;
    line->round_time_last = duration;
    line->round_time_worst = MAX(line->round_time_worst, duration);
    line->round_time_total += duration;
}

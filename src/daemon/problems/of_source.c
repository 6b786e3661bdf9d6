#include "daemon/problems/of_source.h"

#include <stdio.h>

#define DETAIL_SIZE 480

/* Leaves `detail` as it is for a line on which something works. */
static bool line_has_failed(const struct field_line *line, char detail[DETAIL_SIZE]) {
    bool failed = line->problem[0] || line->module_count > 0;
    for (size_t i = 0; i < line->module_count && !line->problem[0]; i++)
        failed &= line->modules[i].state == MODULE_FAILED && !line->modules[i].gate_closed;
    if (line->problem[0])
        snprintf(detail, DETAIL_SIZE, "%s: %s", line->location, line->problem);
    else if (failed)
        snprintf(detail, DETAIL_SIZE, "%s: module %u%s: %s", line->location,
                 line->modules[0].address, line->module_count > 1 ? " and all others" : "",
                 line->modules[0].problem);
    return failed;
}

static problem_id find_other_master(struct problem_table *table, const struct source *source) {
    problem_id found = 0;
    for (unsigned number = 1; number <= MTL838D_LINE_MAX; number++) {
        const struct field_line *line = field_lines_find(&source->lines, number);
        if (line && line->other_master)
            found = problem_add(
                table, PROBLEM_OTHER_MASTER, 0,
                (struct problem_subject){.source = source->settings.name, .line = number},
                "source %s: another master is polling on %s; each box needs its own line",
                source->settings.name, line->location);
    }
    return found;
}

/* Where one module of several has failed, that is the cause, even of all the transmitters in use.
 */
static problem_id find_whole(struct problem_table *table, const struct source *source,
                             problem_id cause, unsigned *line_count) {
    char detail[DETAIL_SIZE] = "";
    bool lines_failed = true, module_failed = false, closed = false;
    for (unsigned number = MTL838D_LINE_MAX; number >= 1; number--) {
        const struct field_line *line = field_lines_find(&source->lines, number);
        *line_count += line != NULL;
        closed |= line && line->problem[0];
        lines_failed &= !line || line_has_failed(line, detail);
        for (size_t i = 0; line && i < line->module_count; i++)
            module_failed |= line->modules[i].state == MODULE_FAILED;
    }
    struct transmitter_totals totals = sample_cache_totals(&source->cache);
    bool none_live = totals.failed > 0 && totals.live + totals.awaited == 0;
    if (!(*line_count > 0 && lines_failed) && (!none_live || (module_failed && *line_count == 1)))
        return 0;
    problem_id id = problem_add(table, PROBLEM_SOURCE_FAILED, cause,
                                (struct problem_subject){.source = source->settings.name},
                                "source %s has failed", source->settings.name);
    problem_explain(table, id,
                    source->problem[0] && !closed ? source->problem
                    : detail[0]                   ? detail
                                                  : totals.first_failure);
    return id;
}

static void find_on_line(struct problem_table *table, const struct source *source, unsigned number,
                         bool is_only_line, problem_id other_master,
                         struct source_problems *found) {
    const struct field_line *line = field_lines_find(&source->lines, number);
    struct problem_subject subject = {.source = source->settings.name, .line = number};
    char detail[DETAIL_SIZE];
    problem_id cause = found->whole;
    if (!is_only_line && line_has_failed(line, detail)) {
        cause = problem_add(table, PROBLEM_LINE_FAILED, cause ? cause : other_master, subject,
                            "source %s: line %u has failed", subject.source, number);
        problem_explain(table, cause, detail);
        if (number <= ARRAY_LENGTH(found->highways))
            found->highways[number - 1] = cause;
    }
    for (const struct field_module *module = line->modules;
         module < line->modules + line->module_count; module++) {
        subject.module = module->address;
        if (module->state == MODULE_FAILED)
            problem_add(table,
                        module->gate_closed ? PROBLEM_UNIT_GATE_CLOSED : PROBLEM_MODULE_FAILED,
                        cause, subject, "source %s: module %u: %s", subject.source, module->address,
                        module->problem);
    }
}

struct source_problems find_problems_of_source(struct problem_table *table,
                                               const struct source *source) {
    unsigned line_count = 0;
    problem_id other_master = find_other_master(table, source);
    struct source_problems found = {.whole = find_whole(table, source, other_master, &line_count)};
    found.first = (problem_id)table->count + 1;
    for (unsigned number = 1; number <= MTL838D_LINE_MAX; number++)
        if (field_lines_find(&source->lines, number))
            find_on_line(table, source, number, line_count == 1, other_master, &found);
    found.end = (problem_id)table->count + 1;
    /* A plugin's own words repeat what it has said of its lines and modules. */
    problem_id cause = found.whole ? found.whole : found.first < found.end ? found.first : 0;
    if (source->problem[0])
        found.reported = problem_add(table, PROBLEM_OF_SOURCE, cause,
                                     (struct problem_subject){.source = source->settings.name},
                                     "source %s: %s", source->settings.name, source->problem);
    for (problem_id id = found.first; id < found.end && found.reported; id++)
        table->items[id - 1].has_listed_effect = true;
    return found;
}

problem_id source_problem_of_module(const struct problem_table *table,
                                    const struct source_problems *found, unsigned address) {
    for (problem_id id = found->first; id < found->end; id++)
        if (table->items[id - 1].kind != PROBLEM_LINE_FAILED &&
            table->items[id - 1].subject.module == address)
            return id;
    return 0;
}

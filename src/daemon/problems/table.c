#include "daemon/problems/table.h"

#include "base/duration.h"
#include "base/fingerprint.h"
#include "base/intern.h"
#include "base/text.h"
#include "daemon/log/log.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

/* Until then a cause may yet turn out to be the first sign of a larger one. */
#define ANNOUNCE_AFTER (2 * USEC_PER_S)
#define LOG_BURST 70
#define SUMMARY_CAUSE_SIZE 160
#define TEXT_SIZE 1400

static struct problem *item(const struct problem_table *table, problem_id id) {
    return id ? &table->items[id - 1] : NULL;
}

static problem_id root_of(const struct problem_table *table, problem_id id) {
    return id && item(table, id)->cause ? item(table, id)->cause : id;
}

void problem_table_begin(struct problem_table *table) {
    table->before = TAKE(table->items);
    table->count_before = table->count;
    table->count = table->room = 0;
}

static const char *keep(const char *name) {
    return name && name[0] ? intern(name) : NULL;
}

problem_id problem_add(struct problem_table *table, enum problem_kind kind, problem_id cause,
                       struct problem_subject subject, const char *format, ...) {
    if (table->count == table->room) {
        size_t room = MAX(2 * table->room, table->count_before + 4);
        struct problem *items = reallocarray(table->items, room, sizeof *items);
        if (!items)
            return 0;
        table->items = items;
        table->room = room;
    }
    char text[TEXT_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    subject.port = keep(subject.port);
    subject.source = keep(subject.source);
    subject.label = keep(subject.label);
    struct problem problem = {
        kind, subject, strdup(text), strlen(text), root_of(table, cause), .since = clock_now()};
    if (!problem.text)
        return 0;
    if (problem.cause) {
        item(table, problem.cause)->effects++;
        item(table, problem.cause)->has_listed_effect |= problem_is_listed(&problem);
    }
    table->items[table->count++] = problem;
    return (problem_id)table->count;
}

void problem_explain(struct problem_table *table, problem_id id, const char *detail) {
    char *text;
    if (!id || !detail || !detail[0] ||
        asprintf(&text, "%s: %s", item(table, id)->text, detail) < 0)
        return;
    free(item(table, id)->text);
    item(table, id)->text = text;
}

void problem_affects(struct problem_table *table, problem_id id, unsigned inputs) {
    if (id)
        item(table, root_of(table, id))->affected_inputs += inputs;
}

problem_id problem_find(const struct problem_table *table, enum problem_kind kind,
                        unsigned receiver) {
    for (size_t i = 0; i < table->count; i++)
        if (table->items[i].kind == kind &&
            (!receiver || table->items[i].subject.receiver == receiver))
            return (problem_id)i + 1;
    return 0;
}

bool problem_is_listed(const struct problem *problem) {
    const struct problem_kind_row *row = &problem_kinds[problem->kind];
    if (row->flags & KIND_SUMMARY)
        return !problem->cause && !problem->has_listed_effect;
    return row->severity != PROBLEM_NOTICE;
}

int problem_compare(const struct problem *a, const struct problem *b) {
    int order = (int)problem_kinds[a->kind].severity - (int)problem_kinds[b->kind].severity;
    return order ? order : (int)b->affected_inputs - (int)a->affected_inputs;
}

static uint64_t identity_of_problem(const struct problem *problem) {
    const struct problem_subject *subject = &problem->subject;
    const uintptr_t parts[] = {
        problem->kind,        (uintptr_t)subject->port, (uintptr_t)subject->source,
        subject->line,        subject->module,          subject->receiver,
        subject->transmitter, subject->input,           subject->variant};
    return fingerprint_add(FINGERPRINT_EMPTY, (const char *)parts, sizeof parts);
}

static void log_problem(struct problem_table *table, const struct problem *problem,
                        const char *end) {
    const struct problem_kind_row *row = &problem_kinds[problem->kind];
    const struct problem_subject *own = &problem->subject;
    struct subject subject = {own->port,
                              own->source,
                              own->label,
                              own->receiver,
                              own->transmitter,
                              own->input,
                              own->module,
                              .cause = row->id,
                              .line = own->line,
                              .affected_inputs = problem->most_affected,
                              .lasted_s = (uint32_t)((clock_now() - problem->since) / USEC_PER_S)};
    subject.suppressed =
        !(row->flags & KIND_LOGGED) || !log_limit_allow(&table->log_limit, LOG_BURST, clock_now());
    char affected[48] = "", lasted[DURATION_TEXT_SIZE];
    if (problem->most_affected > 1)
        snprintf(affected, sizeof affected, "; it affect%s %u inputs", end ? "ed" : "s",
                 problem->most_affected);
    duration_text(subject.lasted_s, lasted);
    if (end)
        log_event(EVENT_PROBLEM_ENDED, subject, "%s after %s: %s%s", end, lasted, problem->text,
                  affected);
    else
        log_event(EVENT_FAULT_BEGAN + (unsigned)row->severity, subject, "problem: %s%s",
                  problem->text, affected);
}

struct sorted {
    uint64_t identity;
    struct problem *problem;
};

static int compare_sorted(const void *first, const void *second) {
    const struct sorted *a = first, *b = second;
    return (a->identity > b->identity) - (a->identity < b->identity);
}

static void carry_over(struct problem_table *table) {
    AUTO_FREE struct sorted *earlier = calloc(table->count_before, sizeof *earlier);
    for (size_t i = 0; earlier && i < table->count_before; i++)
        earlier[i] = (struct sorted){identity_of_problem(&table->before[i]), &table->before[i]};
    if (!earlier)
        return;
    qsort(earlier, table->count_before, sizeof *earlier, compare_sorted);
    for (struct problem *problem = table->items; problem < table->items + table->count; problem++) {
        struct sorted wanted = {identity_of_problem(problem), NULL};
        struct sorted *found =
            bsearch(&wanted, earlier, table->count_before, sizeof wanted, compare_sorted);
        if (!found)
            continue;
        struct problem *before = found->problem;
        problem->since = before->since;
        problem->most_affected = before->most_affected;
        problem->announced = before->announced && !problem->cause;
        if (before->announced && problem->cause)
            log_problem(table, before, "part of a larger problem");
        before->announced = false;
    }
}

void problem_table_end(struct problem_table *table) {
    if (table->count > 0 && table->count_before > 0)
        carry_over(table);
    for (size_t i = 0; i < table->count; i++)
        table->items[i].most_affected =
            MAX(table->items[i].most_affected, table->items[i].affected_inputs);
    for (size_t i = 0; i < table->count_before; i++) {
        if (table->before[i].announced)
            log_problem(table, &table->before[i], "ended");
        free(table->before[i].text);
    }
    free_pointer(&table->before);
    table->count_before = 0;
}

void problem_table_announce(struct problem_table *table) {
    unsigned left_out = log_limit_collect(&table->log_limit, clock_now());
    if (left_out > 0)
        log_event(EVENT_SUPPRESSED, NO_SUBJECT, "%u more problems began or ended", left_out);
    for (size_t i = 0; i < table->count; i++) {
        struct problem *problem = &table->items[i];
        if (problem->cause || problem->announced || clock_now() < problem->since + ANNOUNCE_AFTER)
            continue;
        problem->announced = true;
        log_problem(table, problem, NULL);
    }
}

void problem_table_sum_up(const struct problem_table *table, char *text, size_t size) {
    const struct problem *worst = NULL;
    unsigned causes = 0, counts[PROBLEM_KIND_COUNT] = {0};
    for (size_t i = 0; i < table->count; i++) {
        const struct problem *problem = &table->items[i];
        counts[problem->kind]++;
        if (!problem->announced || problem_kinds[problem->kind].severity == PROBLEM_NOTICE)
            continue;
        causes++;
        worst = !worst || problem_compare(problem, worst) < 0 ? problem : worst;
    }
    char escaped[SUMMARY_CAUSE_SIZE];
    if (worst) {
        text_escape(escaped, sizeof escaped, worst->text);
        text_append(text, size, "; %s", escaped);
    }
    if (causes > 1)
        text_append(text, size, "; more problems: %u", causes - 1);
    for (enum problem_kind kind = 0; kind < PROBLEM_KIND_COUNT; kind++)
        if (counts[kind] > 0 && problem_kinds[kind].tally)
            text_append(text, size, "; %s: %u", problem_kinds[kind].tally, counts[kind]);
}

void problem_table_clear(struct problem_table *table) {
    for (size_t i = 0; i < table->count; i++)
        free(table->items[i].text);
    free(table->items);
    *table = (struct problem_table){0};
}

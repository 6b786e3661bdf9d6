/* What the filters know of the sensors, and keep from the masters. */
#include "daemon/problems/detectors.h"
#include "daemon/served_receiver/open_reason.h"

#include <stdarg.h>
#include <stdio.h>

#define LISTED_MAX 100

struct search {
    struct problem_table *table;
    const struct served_receiver *served;
    unsigned input, found;
};

static void name_input(const struct served_receiver *served, unsigned input,
                       char name[LOG_INPUT_NAME_SIZE]) {
    log_input_name((struct subject){.label = served->settings.options.inputs[input].label,
                                    .receiver = served->settings.address,
                                    .input = input + 1},
                   name);
}

static void PRINTF_LIKE(3, 4)
    add(struct search *search, enum problem_kind kind, const char *format, ...) {
    if (search->found++ >= LISTED_MAX)
        return;
    const struct served_receiver *served = search->served;
    char name[LOG_INPUT_NAME_SIZE], text[LOG_INPUT_NAME_SIZE + OPEN_REASON_SIZE];
    name_input(served, search->input, name);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    struct problem_subject subject = {.receiver = served->settings.address,
                                      .input = search->input + 1,
                                      .label =
                                          served->settings.options.inputs[search->input].label};
    problem_affects(search->table,
                    problem_add(search->table, kind, 0, subject, "%s: %s", name, text), 1);
}

static void find_with_backup(struct search *search, const struct filter *filter,
                             const struct input_filters *keys) {
    const struct served_receiver *served = search->served;
    char backup[LOG_INPUT_NAME_SIZE], reason[OPEN_REASON_SIZE];
    name_input(served, keys->backup - 1, backup);
    if (filter->drifting)
        add(search, PROBLEM_DRIFT, "it differs by more than its drift_limit from its backup, %s",
            backup);
    if (!filter->on_backup)
        return;
    open_reason_of_input(&served->model, served->transmitters.subscriptions, search->input, reason);
    add(search, PROBLEM_ON_BACKUP, "it runs on its backup, %s: %s", backup, reason);
}

static void find_at_input(struct search *search) {
    const struct receiver *model = &search->served->model;
    const struct filter *filter = receiver_filter(model, search->input);
    const struct input_filters *keys = model->options->inputs[search->input].filters;
    if (!filter)
        return;
    if (filter->on_backup || filter->drifting)
        find_with_backup(search, filter, keys);
    if (filter_is_intermittent(filter, clock_now()))
        add(search, PROBLEM_INTERMITTENT,
            "intermittent sensor: %d or more spikes or short faults in %d minutes",
            INTERMITTENT_COUNT, INTERMITTENT_WINDOW_S / 60);
    if (filter_is_frozen(filter, keys, clock_now()))
        add(search, PROBLEM_FROZEN, "frozen sensor: its reading has not changed for %u s or more",
            keys->frozen_after_s);
}

void find_problems_of_filters(struct problem_table *table,
                              struct served_receiver *const *receivers) {
    struct search search = {.table = table};
    for (unsigned address = 1; address <= ADDRESS_MAX; address++) {
        search.served = receivers[address];
        if (!search.served || !search.served->model.filters)
            continue;
        for (search.input = 0; search.input < search.served->model.layout.input_count;
             search.input++)
            find_at_input(&search);
    }
    unsigned more = search.found - MIN(search.found, LISTED_MAX);
    if (more > 0)
        problem_affects(table,
                        problem_add(table, PROBLEM_MORE_SENSORS, 0, (struct problem_subject){0},
                                    "%u more sensors are in doubt, or on their backups", more),
                        more);
}

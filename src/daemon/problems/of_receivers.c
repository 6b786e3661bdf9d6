#include "config/terminals.h"
#include "daemon/problems/detectors.h"
#include "daemon/problems/of_source.h"
#include "daemon/served_receiver/force_report.h"
#include "daemon/served_receiver/open_reason.h"
#include "daemon_client/force_text.h"
#include "receiver/changes.h"
#include "receiver/quality.h"

#include <string.h>

#define INPUT_NOTICES_MAX 100

struct search {
    struct problem_table *table;
    const struct source_set *sources;
    struct source_problems of_sources[SOURCES_MAX + 1]; /* the last is for no source */
    problem_id store;
    unsigned input_notices;
};

static struct source_problems *source_at(struct search *search,
                                         const struct served_receiver *served, unsigned position) {
    const struct source_set *sources = search->sources;
    for (size_t i = 0; i < sources->count; i++)
        if (strcmp(sources->items[i]->settings.name, served->settings.bindings[position].source) ==
            0)
            return &search->of_sources[i];
    return &search->of_sources[SOURCES_MAX];
}

static struct problem_subject subject_of_input(const struct served_receiver *served,
                                               unsigned input) {
    return (struct problem_subject){.receiver = served->settings.address,
                                    .input = input + 1,
                                    .label = served->settings.options.inputs[input].label};
}

static problem_id module_of(const struct search *search, const struct source_problems *source,
                            const struct served_receiver *served, unsigned input) {
    const struct terminal *terminal = served->settings.entries[input].terminal;
    return terminal && !terminal->chip
               ? source_problem_of_module(search->table, source, terminal->module)
               : 0;
}

/* What in its source keeps some of this transmitter's readings away. */
static problem_id cause_in_source(const struct search *search, const struct source_problems *source,
                                  const struct served_receiver *served,
                                  const struct layout_entry *entry) {
    problem_id cause = source->whole;
    for (unsigned channel = 0; channel < entry->channels && !cause; channel++)
        cause = module_of(search, source, served, entry->first_input + channel);
    bool reported_alone = source->reported && source->first == source->end;
    return cause ? cause : reported_alone ? source->reported : 0;
}

static void add_input_notice(struct search *search, const struct served_receiver *served,
                             unsigned input, enum problem_kind kind) {
    if (search->input_notices++ >= INPUT_NOTICES_MAX)
        return;
    struct problem_subject subject = subject_of_input(served, input);
    char name[LOG_INPUT_NAME_SIZE], reason[OPEN_REASON_SIZE];
    log_input_name((struct subject){.label = subject.label,
                                    .receiver = subject.receiver,
                                    .input = subject.input},
                   name);
    open_reason_of_input(&served->model, served->transmitters.subscriptions, input, reason);
    problem_affects(search->table,
                    problem_add(search->table, kind, 0, subject, "%s: %s", name, reason), 1);
}

static void find_at_input(struct search *search, const struct served_receiver *served,
                          unsigned input, const struct source_problems *source, problem_id shared) {
    struct quality quality = receiver_input_quality(&served->model, input);
    if (quality.state == INPUT_READING || quality.state == INPUT_SPARE ||
        (quality.unfed && !served->settings.options.inputs[input].label[0]))
        return;
    problem_id own = module_of(search, source, served, input), cause = own             ? own
                                                                       : quality.unfed ? 0
                                                                                       : shared;
    if (quality.on_backup || quality.in_grace) /* no master sees it, so it has no notice */
        problem_affects(search->table, quality.state == INPUT_SENSOR_FAULT ? own : cause, 1);
    else if (quality.state == INPUT_SENSOR_FAULT && !own)
        add_input_notice(search, served, input, PROBLEM_SENSOR_FAULT);
    else if (quality.state == INPUT_UNUSABLE)
        add_input_notice(search, served, input, PROBLEM_UNUSABLE_INPUT);
    else if (cause)
        problem_affects(search->table, cause, 1);
    else
        add_input_notice(search, served, input, PROBLEM_NO_DATA);
}

static void find_at_transmitter(struct search *search, const struct served_receiver *served,
                                unsigned position) {
    const struct layout_entry *entry = &served->model.layout.transmitters[position];
    const struct transmitter *transmitter = &served->model.transmitters[position];
    const struct source_problems *source = source_at(search, served, position);
    struct problem_subject subject = {.receiver = served->settings.address,
                                      .transmitter = position + 1};
    problem_id cause = cause_in_source(search, source, served, entry);
    if (transmitter->state != TRANSMITTER_LIVE) {
        bool failed = transmitter->state == TRANSMITTER_FAILED;
        cause = problem_add(search->table,
                            failed ? PROBLEM_TRANSMITTER_FAILED : PROBLEM_TRANSMITTER_AWAITED,
                            cause, subject, "receiver %u: transmitter %u %s", subject.receiver,
                            position + 1, failed ? "has failed" : "has not reported yet");
        problem_explain(search->table, cause,
                        subscription_failure(&served->transmitters.subscriptions[position]));
    }
    for (unsigned channel = 0; channel < entry->channels; channel++)
        find_at_input(search, served, entry->first_input + channel, source, cause);
}

static void find_lost_highway(struct search *search, const struct served_receiver *served,
                              unsigned highway) {
    int position = receiver_lost_highway(&served->model, highway);
    if (position < 0)
        return;
    struct source_problems *source = source_at(search, served, (unsigned)position);
    const char *name = served->settings.bindings[position].source;
    problem_id *cause = &source->highways[highway - 1];
    if (!*cause)
        *cause =
            problem_add(search->table, PROBLEM_HIGHWAY_CUT, source->whole,
                        (struct problem_subject){.source = name, .line = highway},
                        "source %s: not every transmitter is heard on highway %u", name, highway);
    problem_add(search->table, PROBLEM_HIGHWAY_LOST, *cause,
                (struct problem_subject){.receiver = served->settings.address, .line = highway},
                "receiver %u: highway %u is lost", served->settings.address, highway);
}

static void find_in_database(struct search *search, const struct served_receiver *served) {
    struct problem_table *table = search->table;
    const struct receiver *model = &served->model;
    unsigned address = served->settings.address;
    struct problem_subject subject = {.receiver = address};
    if (model->database.gate) {
        problem_id id = problem_add(table, PROBLEM_GATE_CLOSED, 0, subject,
                                    "receiver %u: the CONFIRM gate is closed", address);
        problem_explain(table, id, gate_cause(model->database.gate));
        for (unsigned input = 0; input < model->layout.input_count; input++)
            problem_affects(table, id, !model->options->inputs[input].spare);
    }
    if (model->save_failed && !search->store)
        search->store = problem_add(table, PROBLEM_STORE_FAILING, 0, (struct problem_subject){0},
                                    "the databases cannot be stored in %s",
                                    served->write_queue.context.store->path);
    if (model->save_failed)
        problem_add(table, PROBLEM_NOT_STORED, search->store, subject,
                    "receiver %u: its database cannot be stored", address);
    int worn = wear_register(&served->write_queue.wear, clock_now());
    if (worn >= 0)
        problem_add(table, PROBLEM_FLASH_WEAR, 0, subject,
                    "receiver %u: a master keeps changing register %d", address,
                    HOLDING_LOCATION + worn);
    if (served->settings.former_inputs)
        problem_add(table, PROBLEM_FORMER_READING, 0, subject,
                    "receiver %u: it keeps its former settings, though the I/O list is read "
                    "differently since the upgrade",
                    address);
}

/* Only for a receiver that stands in for a unit, and so begins with that unit's first transmitter.
 */
static void find_unit_difference(struct problem_table *table,
                                 const struct served_receiver *served) {
    const struct receiver *model = &served->model;
    const struct hardware_scan *scan = served->transmitters.hardware[0];
    if (!scan || scan->position != 0 || database_same_settings(&model->database, &scan->database))
        return;
    struct change first;
    unsigned cursor = HOLDING_SETTINGS, more = 0;
    changes_next(&scan->database, &model->database, model->options->coding, &cursor, &first);
    for (unsigned address = cursor; address < HOLDING_COUNT; address++)
        more += setting_start(address) == address &&
                setting_differs(&scan->database, &model->database, address);
    char rest[32] = "";
    if (more > 0)
        snprintf(rest, sizeof rest, ", and %u more", more);
    problem_add(table, PROBLEM_UNIT_DIFFERS, 0,
                (struct problem_subject){.receiver = served->settings.address},
                "receiver %u: its settings differ from those of the unit at address %u of source "
                "%s: %s is %s here and %s there%s",
                served->settings.address, scan->address, served->settings.bindings[0].source,
                first.name, first.after, first.before, rest);
}

static void find_force(struct problem_table *table, const struct served_receiver *served,
                       unsigned input) {
    const struct active_force *force = served->forces.active[input];
    struct problem_subject subject = subject_of_input(served, input);
    if (force->suspended_at) {
        problem_add(table, PROBLEM_FORCE_SUSPENDED, 0, subject,
                    "receiver %u: input %u has a suspended force, which returns with its settings",
                    subject.receiver, input + 1);
        return;
    }
    char text[FORCE_TEXT_SIZE];
    json_auto_t *report = report_force(force, &served->model);
    force_text(report, text);
    problem_affects(
        table,
        problem_add(table, PROBLEM_FORCED, 0, subject, "receiver %u: %s", subject.receiver, text),
        1);
}

static bool has_backup_serving(const struct receiver *model) {
    bool any = false;
    for (unsigned input = 0; model->filters && input < INPUT_COUNT; input++)
        any |= model->filters[input].on_backup;
    return any;
}

static void find_at_receiver(struct search *search, const struct served_receiver *served) {
    const struct receiver *model = &served->model;
    find_in_database(search, served);
    find_unit_difference(search->table, served);
    for (unsigned input = 0; input < INPUT_COUNT && served->forces.count > 0; input++)
        if (served->forces.active[input])
            find_force(search->table, served, input);
    for (unsigned position = 0; position < model->layout.count; position++) {
        const struct transmitter *transmitter = &model->transmitters[position];
        if (transmitter->state != TRANSMITTER_LIVE || transmitter->in_grace ||
            model->alarms[ALARM_OPEN] || model->forced || has_backup_serving(model))
            find_at_transmitter(search, served, position);
    }
    for (unsigned highway = 1; highway <= 2; highway++)
        find_lost_highway(search, served, highway);
}

void find_problems_of_field(struct problem_table *table, const struct source_set *sources,
                            struct served_receiver *const *receivers) {
    struct search search = {.table = table, .sources = sources};
    for (size_t i = 0; i < sources->count; i++)
        search.of_sources[i] = find_problems_of_source(table, sources->items[i]);
    for (unsigned address = 1; address <= ADDRESS_MAX; address++)
        if (receivers[address])
            find_at_receiver(&search, receivers[address]);
    unsigned more = search.input_notices - MIN(search.input_notices, INPUT_NOTICES_MAX);
    if (more > 0)
        problem_affects(table,
                        problem_add(table, PROBLEM_MORE_INPUTS, 0, (struct problem_subject){0},
                                    "%u more inputs have no measurement", more),
                        more);
}

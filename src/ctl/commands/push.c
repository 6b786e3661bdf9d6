/* Every unit is read and checked, and its settings are saved, before the first one is changed. */
#include "base/text.h"
#include "config/differences.h"
#include "ctl/address_range.h"
#include "ctl/config_file.h"
#include "ctl/former_settings.h"
#include "ctl/output/changes.h"

#define LISTEN_MAX_S 3600
#define DETAIL_ROWS_MAX 24
#define SUMMARY_SIZE 2048

static struct {
    struct address_range range;
    const char *save;
    unsigned listen_s;
    bool verbose;
} given = {.listen_s = 3};

/* One unit, and what it is to get. */
struct target {
    unsigned address;
    const struct receiver_settings *receiver;
    struct snapshot present;
    bool same;
    json_t *report;
};

struct push {
    struct unit unit;
    struct target *targets;
    size_t count, pending; /* the second leaves out those that need nothing */
    json_t *reports;
    char saved[PATH_MAX]; /* empty until there is such a file */
};

/* NOLINTBEGIN(bugprone-macro-parentheses): `target` is a name to declare */
#define FOR_EACH_TARGET(target, push)                                                              \
    for (struct target *target = (push)->targets; target < (push)->targets + (push)->count;        \
         target++)
/* NOLINTEND(bugprone-macro-parentheses) */

static bool is_pending(const struct target *target) {
    return !target->same || !target->present.gate_open;
}

static void set_aftermath(struct unit *unit, const char *state) {
    static char text[160];
    snprintf(text, sizeof text, "the unit at address %u %s", unit->address, state);
    unit->aftermath = text;
}

static const struct receiver_settings *choose_receiver(const struct configuration *configuration,
                                                       const struct options *options,
                                                       unsigned address) {
    if (options->receiver)
        return configuration_receiver(configuration, options->receiver);
    if (!given.range.given && configuration->receiver_count == 1)
        return &configuration->receivers[0];
    const struct receiver_settings *receiver = configuration_receiver(configuration, address);
    if (!receiver && address_is_offset(address))
        receiver = configuration_receiver(configuration, address - PORT_B_OFFSET);
    if (!receiver && given.range.given)
        usage_error("the file has no receiver for the unit at address %u", address);
    if (!receiver)
        usage_error("the file has several receivers, and none at %u; name one with --receiver N",
                    address);
    return receiver;
}

static bool warn_of_extras(const struct receiver_settings *receiver) {
    for (unsigned index = 0; index < INPUT_COUNT; index++) {
        const struct input_options *input = &receiver->options.inputs[index];
        if (input->spare || input->deadband > 0 || input->rtd_curve != RTD_PT100 || input->trim ||
            input->filters) {
            complain(
                "warning: the hardware has no spare, deadband, rtd_curve, trim, filter or backup, "
                "which input %u of receiver %u and perhaps others use",
                index + 1, receiver->address);
            return true;
        }
    }
    return false;
}

/*
 * The format goes first, since the rest is encoded in it. Changing it closes the unit's gate, which
 * keeps a master on its other port from reading through half-written scaling. So it is changed even
 * where it ends as it began.
 */
static void write_settings(struct unit *unit, const struct database *present,
                           const struct database *wanted) {
    const uint16_t *holding = wanted->holding;
    bool same_format = present->holding[HOLDING_DATAFMT] == holding[HOLDING_DATAFMT];
    if (same_format)
        unit_write(unit, HOLDING_DATAFMT, 1,
                   &formats[database_format(wanted) == &formats[0]].number);
    static const char closed[] = "is not confirmed, and gives no values until a push succeeds";
    if (same_format)
        set_aftermath(unit, closed);
    unit_write(unit, HOLDING_DATAFMT, 1, &holding[HOLDING_DATAFMT]);
    set_aftermath(unit, closed);
    unit_write(unit, HOLDING_TAG, HOLDING_COUNT - HOLDING_TAG, &holding[HOLDING_TAG]);
}

static void confirm(struct unit *unit, const struct database *wanted) {
    if (wanted->holding[HOLDING_CFGTEST]) {
        /* In manual mode the unit keeps its old CSUMREF, and only it knows its own checksum. */
        unit_write_coil(unit, COIL_CSTORE, true);
        unit_write_coil(unit, COIL_CSTORE, false);
    }
    unit_write_coil(unit, COIL_CONFIRM, true);
}

/* In degrees and by tag. NULL if the unit has values that the manual does not define. */
static json_t *differences_of(const struct target *target) {
    const struct database *present = &target->present.database;
    const struct receiver_settings *receiver = target->receiver;
    for (unsigned address = HOLDING_SETTINGS; address < HOLDING_COUNT; address++)
        if (!database_accepts(address, present->holding[address]))
            return NULL;
    json_auto_t *unit = outline_receiver(receiver, present);
    json_auto_t *file = outline_receiver(receiver, &receiver->database);
    json_t *changes = json_array();
    differences_of_receiver(changes, unit, file);
    differences_keep_registers(changes);
    return changes;
}

/* Returns whether it has left out the details. */
static bool show_changes(const struct target *target, const json_t *registers) {
    json_auto_t *changes = differences_of(target);
    size_t rows = changes ? differences_row_count(changes) : json_array_size(registers);
    if (given.verbose || (!given.range.given && rows <= DETAIL_ROWS_MAX)) {
        if (given.range.given)
            printf("\nAddress %u\n", target->address);
        if (changes)
            print_differences(changes, "UNIT", "FILE");
        else
            print_changes(registers, "unit", "file");
        return false;
    }
    char tag[VALUE_TEXT_SIZE], summary[SUMMARY_SIZE] = "it has values that are not in the manual";
    tag_text(&target->present.database, tag);
    if (changes)
        differences_sum_up(changes, summary, sizeof summary);
    printf("Address %u (%s) differs from receiver %u: %s.\n", target->address, tag,
           target->receiver->address, summary);
    return true;
}

static void show_plan(const struct push *push) {
    bool shortened = false;
    FOR_EACH_TARGET (target, push) {
        if (!target->same)
            shortened |= show_changes(target, json_object_get(target->report, "changes"));
        else if (given.range.given)
            printf("Address %u has the settings of receiver %u%s.\n", target->address,
                   target->receiver->address,
                   target->present.gate_open ? "" : ", but its gate is closed");
    }
    if (shortened)
        puts("--verbose lists each setting with both values.");
}

static json_t *question_for(const struct push *push) {
    if (given.range.given)
        return json_sprintf("Write to %zu of these %zu units, one after another? Each gives no "
                            "values meanwhile.",
                            push->pending, push->count);
    const struct target *target = push->targets;
    char ours[VALUE_TEXT_SIZE], theirs[VALUE_TEXT_SIZE];
    tag_text(&target->receiver->database, ours);
    tag_text(&target->present.database, theirs);
    if (target->same)
        return json_sprintf("The unit at address %u has the settings of the file's receiver %u, "
                            "but its gate is closed. Confirm them?",
                            target->address, target->receiver->address);
    return json_sprintf("Write the file's receiver %u (%s) to the unit at address %u (%s)? It "
                        "gives no values meanwhile.",
                        target->receiver->address, ours, target->address, theirs);
}

static void set_result(json_t *report, bool confirmed, const char *result) {
    json_object_update_new(report, json_pack("{sb ss}", "confirmed", confirmed, "result", result));
}

static int finish(const struct push *push, bool confirmed, const char *result) {
    json_auto_t *report = given.range.given ? json_pack("{sO}", "units", push->reports)
                                            : json_incref(push->targets->report);
    set_result(report, confirmed, result);
    json_object_set_new(report, "saved", json_text(push->saved[0] ? push->saved : NULL));
    if (push->unit.options->json)
        print_json(report);
    else
        printf("%s\n", result);
    return confirmed ? EXIT_OK : EXIT_NO;
}

static void require_only_master(struct unit *unit) {
    if (!unit->master_heard)
        return;
    complain(
        "another master is polling on %s, so nothing was written. Take it off this line; if it "
        "is mtl838d, stop that",
        unit_location(unit));
    unit_exit(unit, EXIT_UNREACHABLE);
}

static json_t *changes_of(const struct target *target) {
    return json_changes(&target->present.database, "unit", &target->receiver->database, "file",
                        target->receiver->options.coding);
}

static void read_units(struct push *push) {
    struct unit *unit = &push->unit;
    FOR_EACH_TARGET (target, push) {
        unit->address = target->address;
        snapshot_take(unit, &target->present);
        require_only_master(unit);
        json_t *changes = changes_of(target);
        target->same = json_array_size(changes) == 0;
        target->report = json_pack("{si si so s[]}", "address", target->address, "receiver",
                                   target->receiver->address, "changes", changes, "mismatches");
        set_result(target->report, !is_pending(target),
                   is_pending(target) ? "Nothing was written."
                                      : "The unit already has these settings.");
        json_array_append_new(push->reports, target->report);
        push->pending += is_pending(target);
    }
}

/* The answer may have taken long, and it holds only for what the user was shown. */
static bool any_has_changed(struct push *push) {
    FOR_EACH_TARGET (target, push) {
        if (!is_pending(target))
            continue;
        struct snapshot present;
        push->unit.address = target->address;
        snapshot_take(&push->unit, &present);
        if (!database_same_settings(&present.database, &target->present.database))
            return true;
    }
    return false;
}

/* All of them, so that the same range puts them back. */
static void save_units(struct push *push) {
    json_auto_t *entries = json_array();
    FOR_EACH_TARGET (target, push) {
        AUTO_FREE char *entry = former_settings_entry(target->address, &target->present);
        json_array_append_new(entries, json_string_nocheck(entry));
    }
    former_settings_save(entries, given.save, push->saved);
}

static bool any_is_locked(struct push *push) {
    bool any = false;
    FOR_EACH_TARGET (target, push) {
        push->unit.address = target->address;
        if (target->same || !unit_is_locked(&push->unit, &target->present.database))
            continue;
        complain("the unit at address %u is write-protected; set lever 7 of its switch 101 to OFF",
                 target->address);
        set_result(target->report, false, "The unit is write-protected.");
        any = true;
    }
    return any;
}

/* Reads the unit again, and reports where it is not as the file has it. */
static bool reads_back(struct unit *unit, struct target *target) {
    snapshot_take(unit, &target->present);
    json_t *mismatches = changes_of(target);
    json_object_set_new(target->report, "mismatches", mismatches);
    if (json_array_size(mismatches) > 0 && !unit->options->json)
        show_changes(target, mismatches);
    return json_array_size(mismatches) == 0;
}

/* Returns what went wrong, or NULL. */
static const char *write_unit(struct unit *unit, struct target *target) {
    const struct database *wanted = &target->receiver->database;
    unit->address = target->address;
    set_aftermath(unit, "has not been written to, nor has any after it");
    /* The units before it have taken time, in which the saved settings may have become old. */
    if (given.range.given && !snapshot_is_current(unit, &target->present))
        return "A master has changed its settings meanwhile, so it was not written to.";
    if (!target->same) {
        write_settings(unit, &target->present.database, wanted);
        if (!reads_back(unit, target))
            return "These did not read back as written, so the unit is NOT confirmed.";
    }
    confirm(unit, wanted);
    set_aftermath(unit, "was confirmed, but its settings could not be checked afterwards");
    if (!reads_back(unit, target))
        return "Another master changed these while the unit was being confirmed. The unit does NOT "
               "have the file's settings, and may be giving values.";
    return target->present.gate_open ? NULL
                                     : "Written and read back, but the unit's gate stays closed.";
}

static int write_units(struct push *push) {
    static const char success[] = "Written, read back and confirmed.";
    FOR_EACH_TARGET (target, push) {
        if (!is_pending(target))
            continue;
        fflush(stdout);
        const char *failure = write_unit(&push->unit, target),
                   *result = failure ? failure : success;
        if (!given.range.given)
            return finish(push, !failure, result);
        set_result(target->report, !failure, result);
        if (!push->unit.options->json)
            printf("Address %u: %s\n", target->address, result);
        if (failure)
            return finish(push, false, "Stopped there. The units after it were not written to.");
    }
    return finish(push, true, "All the units have the file's settings, and are confirmed.");
}

static int push_units(struct push *push, const struct options *options) {
    if (given.range.given)
        push->unit.aftermath = "no unit was changed";
    unit_listen(&push->unit, given.listen_s * USEC_PER_S);
    require_only_master(&push->unit);
    read_units(push);
    if (push->pending == 0)
        return finish(push, true,
                      given.range.given ? "The units already have these settings."
                                        : "The unit already has these settings.");
    if (options->json && !options->yes)
        return finish(push, false, "Nothing was written; with --json that takes --yes.");
    if (given.save)
        former_settings_require_new(given.save);
    if (!options->json)
        show_plan(push);
    json_auto_t *question = question_for(push);
    ask_or_exit(options, json_string_value(question));
    if (!options->yes && any_has_changed(push))
        return finish(push, false,
                      "A master has changed the unit's settings meanwhile, so nothing was written. "
                      "Run the command again.");
    require_only_master(&push->unit);

    save_units(push);
    if (any_is_locked(push)) {
        unlink(push->saved); /* so that the same command can be run again */
        push->saved[0] = '\0';
        return finish(push, false, "Nothing was changed, because a unit is write-protected.");
    }
    json_auto_t *saved = json_text(push->saved);
    /* Now, since a unit that fails from here on leaves no report. */
    fprintf(options->json ? stderr : stdout,
            "The former settings are in %s. To put them back, push that file.\n",
            json_string_value(saved));
    return write_units(push);
}

static void push_clear(struct push *push) {
    unit_close(&push->unit);
    free(push->targets);
    json_decref(push->reports);
}

static int run(const struct options *options) {
    AUTO(push_clear) struct push push = {.reports = json_array()};
    unit_open(&push.unit, options);
    if (options->receiver && given.range.given)
        usage_error("--receiver is for one address, not for a range");
    AUTO(configuration_free)
    struct configuration *configuration =
        config_file_load_or_exit(options->config_file, options->receiver);
    if (!(push.targets = calloc(ADDRESS_MAX, sizeof *push.targets)))
        fail(EXIT_NO, "out of memory");
    bool warned = false;
    for (unsigned address = 1; address <= ADDRESS_MAX; address++) {
        if (!given.range.has[address])
            continue;
        struct target *target = &push.targets[push.count++];
        target->address = address;
        target->receiver = choose_receiver(configuration, options, address);
        warned = warned || warn_of_extras(target->receiver);
    }
    return push_units(&push, options);
}

static const struct command_option own_options[] = {
    OPTION_ADDRESS_RANGE(&given.range),
    OPTION_RECEIVER,
    OPTION_CONFIG,
    {"save", "FILE", "a new file for the former settings (before-push-TIME.conf)", take_text,
     .value = &given.save},
    {"listen", "SECONDS", "how long to listen for another master first (3)", take_unsigned,
     &given.listen_s, 0, LISTEN_MAX_S},
    {"verbose", NULL, "list every setting that would change", take_switch, .value = &given.verbose},
    OPTION_YES,
    {0},
};

const struct command push_command = {
    .name = "push",
    .group = GROUP_UNIT,
    .summary = "write a file's receiver to it, check that, and confirm",
    .example = "push unit.conf --device /dev/ttyUSB0 --address 1",
    .operands = "[FILE]",
    .operand_option = "config",
    .options = own_options,
    .option_sets = {master_options, serial_options},
    .run = run,
};

/* The daemon ties these forces to our connection, so they end however this program does. */
#include "ctl/loop_step.h"
#include "ctl/output/loop_record.h"
#include "daemon_client/filter_text.h"

#include <errno.h>
#include <math.h>
#include <string.h>
#include <time.h>

#define STEPS_MAX 6
#define REFUSAL_SIZE (INPUT_NAME_SIZE + 96)
#define LOOPS_MAX (ADDRESS_MAX * INPUT_COUNT)

static struct {
    const char *record;
    double range[2]; /* NaN if none is given */
} given = {.range = {NAN, NAN}};

struct loop {
    struct named_input input;
    const json_t *entry; /* its part of the daemon's report */
    unsigned step_count;
    struct loop_step steps[STEPS_MAX];
};

struct check {
    struct loop_dialogue dialogue;
    FILE *record;
    struct loop_totals totals;
    json_t *results;
};

static bool is_serving_backup(const json_t *receiver, const struct named_input *input,
                              char why[REFUSAL_SIZE]) {
    char name[INPUT_NAME_SIZE];
    unsigned other = input_running_on(receiver, input);
    input_name(input, name);
    if (other)
        snprintf(why, REFUSAL_SIZE,
                 "cannot check %s: input %u runs on it as its backup, and would lose its value",
                 name, other);
    return other;
}

/* Exits for an input that cannot be checked, so that this is known before the first force. */
static struct loop plan_loop(const json_t *receivers, struct named_input input) {
    const json_t *receiver = receiver_in_reports(receivers, &input);
    const json_t *entry = input_in_report(receiver, &input);
    const char *state = text_at(entry, "state");
    char name[INPUT_NAME_SIZE];
    input_name(&input, name);
    if (!is_at(receiver, "allow_force"))
        fail(EXIT_NO, "cannot check %s: receiver %u does not have 'allow_force = true;'", name,
             input.address);
    if (!is_at(json_object_get(receiver, "gate"), "open"))
        fail(EXIT_NO, "cannot check %s: the CONFIRM gate is closed; see 'mtl838ctl status'", name);
    if (strcmp(state, "spare") == 0 || strcmp(state, "forced") == 0)
        fail(EXIT_NO, "cannot check %s: it is %s", name, state);
    char why[REFUSAL_SIZE];
    if (is_serving_backup(receiver, &input, why))
        fail(EXIT_NO, "%s", why);
    if (strcmp(text_at(entry, "type"), "switch") == 0)
        return (struct loop){input, entry, 2, {{"closed", 0}, {"open", 1}}};

    double range[2] = {given.range[0], given.range[1]};
    if (isnan(range[0]) && !input_signal_range(entry, range))
        fail(EXIT_NO, "cannot check %s: it has no range; give --low and --high", name);
    struct loop loop = {
        input, entry, STEPS_MAX, {{"0%", 0}, {"25%", .25}, {"50%", .5}, {"75%", .75}, {"100%", 1}}};
    for (unsigned i = 0; i + 1 < STEPS_MAX; i++)
        loop.steps[i].value = range[0] + loop.steps[i].value * (range[1] - range[0]);
    loop.steps[STEPS_MAX - 1] = (struct loop_step){"break", NAN};
    return loop;
}

/* Returns their number. */
static size_t plan_loops(const struct options *options, const json_t *receivers,
                         struct loop *loops) {
    size_t count = 0, index, place;
    for (; count < options->operand_count; count++)
        loops[count] =
            plan_loop(receivers, input_argument_in_reports(receivers, options->operands[count]));
    json_t *receiver, *entry;
    json_array_foreach (options->all ? receivers : NULL, index, receiver) {
        json_array_foreach (json_object_get(receiver, "inputs"), place, entry) {
            struct named_input input = {.address = (unsigned)integer_at(receiver, "address"),
                                        .input = (unsigned)place + 1};
            snprintf(input.label, sizeof input.label, "%s", text_at(entry, "label"));
            if (strcmp(text_at(entry, "state"), "spare") != 0)
                loops[count++] = plan_loop(receivers, input);
        }
    }
    if (count == 0)
        fail(EXIT_NO, "every input is spare");
    return count;
}

static FILE *create_record(void) {
    static char dated[64];
    strftime(dated, sizeof dated, "loop-check-%Y%m%d-%H%M%S.txt", localtime(&(time_t){time(NULL)}));
    given.record = given.record ? given.record : dated;
    FILE *file = fopen(given.record, "wxe");
    if (!file)
        fail(EX_CANTCREAT, "cannot create the record %s: %s; give another name with --record",
             given.record, strerror(errno));
    return file;
}

/* After each step, so that even a power cut loses no verdict. */
static void save_record(FILE *record) {
    if (fflush(record) != 0 || fsync(fileno(record)) < 0)
        fail(EX_IOERR, "cannot write the record %s: %s", given.record, strerror(errno));
}

static void release(struct loop_dialogue *dialogue, const struct named_input *input) {
    json_auto_t *request = input_request("release", input);
    json_object_set_new(request, "loop_check", json_true());
    json_decref(daemon_client_request(&dialogue->client, request));
}

static void check_loop(struct check *check, const struct loop *loop) {
    struct loop_dialogue *dialogue = &check->dialogue;
    json_auto_t *receiver = daemon_client_ask(&dialogue->client, "inputs", loop->input.address);
    if (!receiver) {
        memcpy(dialogue->stopped, dialogue->client.problem, sizeof dialogue->stopped);
        return;
    }
    if (is_serving_backup(receiver, &loop->input, dialogue->stopped))
        return;
    dialogue->planned = loop->entry;
    bool on_backup = input_is_on_backup(input_in_report(receiver, &loop->input));
    loop_record_input(dialogue->out, receiver, &loop->input);
    loop_record_input(check->record, receiver, &loop->input);
    loop_record_columns(check->record);
    json_t *steps = json_array(), *result;
    json_array_append_new(check->results,
                          json_pack("{si si ss so}", "address", loop->input.address, "input",
                                    loop->input.input, "label", loop->input.label, "steps", steps));
    for (unsigned i = 0;
         i < loop->step_count && (result = loop_step_run(dialogue, &loop->input, loop->steps[i]));
         i++) {
        check->totals.passed += strcmp(text_at(result, "verdict"), "pass") == 0;
        check->totals.failed += strcmp(text_at(result, "verdict"), "fail") == 0;
        on_backup |= is_at(result, "on_backup");
        loop_record_step(check->record, result);
        save_record(check->record);
        json_array_append_new(steps, result);
    }
    check->totals.on_backup += on_backup;
    release(dialogue, &loop->input);
}

static int conclude(const struct options *options, struct check *check) {
    const char *result = loop_totals_result(&check->totals), *stopped = check->dialogue.stopped;
    loop_record_result(check->record, &check->totals, stopped);
    loop_record_end(check->record);
    save_record(check->record);
    fclose(check->record);
    fputc('\n', check->dialogue.out);
    loop_record_result(check->dialogue.out, &check->totals, stopped);
    json_auto_t *report = json_pack("{ss so so so}", "result", result, "stopped",
                                    json_text(stopped[0] ? stopped : NULL), "record",
                                    json_text(given.record), "inputs", check->results);
    fprintf(check->dialogue.out, "%-10s %s\n", "Record:", text_at(report, "record"));
    if (options->json)
        print_json(report);
    return strcmp(result, "passed") == 0 ? EXIT_OK : EXIT_NO;
}

static int run(const struct options *options) {
    if (options->all == (options->operand_count > 0))
        usage_error("give the inputs to check, or --all");
    if (isnan(given.range[0]) != isnan(given.range[1]) || given.range[0] == given.range[1])
        usage_error("give both --low and --high, with different values");
    json_auto_t *reports = collect_or_exit(options, "inputs");
    AUTO_FREE struct loop *loops = calloc(LOOPS_MAX, sizeof *loops);
    if (!loops)
        fail(EX_OSERR, "out of memory");
    size_t count = plan_loops(options, json_object_get(reports, "receivers"), loops);

    setvbuf(stdin, NULL, _IONBF, 0); /* the verdicts are read without stdio */
    json_auto_t *question =
        json_sprintf("Masters will get false values and alarms from %zu input%s, and may act on "
                     "them. Go on?",
                     count, count == 1 ? "" : "s");
    ask_or_exit(options, json_string_value(question));
    struct check check = {.dialogue.out = options->json ? stderr : stdout,
                          .record = create_record(),
                          .results = json_array()};
    loop_step_catch_signals();
    loop_record_begin(check.record, text_at(reports, "version"), count);
    save_record(check.record);
    fputs("At each step, answer y (pass), n (fail), s (skip) or q (quit). A note may follow\n"
          "the letter. Enter alone shows the step again.\n",
          check.dialogue.out);

    daemon_client_open(&check.dialogue.client, options->runtime_dir);
    for (size_t i = 0; i < count; i++) {
        check.totals.steps += loops[i].step_count;
        if (!check.dialogue.stopped[0])
            check_loop(&check, &loops[i]);
    }
    daemon_client_close(&check.dialogue.client);
    return conclude(options, &check);
}

static const struct command_option own_options[] = {
    {"record", "FILE", "the record to sign; a new file (loop-check-DATE-TIME.txt)", take_text,
     .value = &given.record},
    {"all", NULL, "every input that is not spare", take_switch, .value = &shared_options.all},
    {"low", "X", "the value at 0%, in place of the input's range", take_number,
     .value = &given.range[0]},
    {"high", "X", "the value at 100%", take_number, .value = &given.range[1]},
    OPTION_ADDRESS,
    OPTION_YES,
    {0},
};

const struct command loop_check_command = {
    .name = "loop-check",
    .group = GROUP_DAEMON,
    .summary = "step inputs through their range and a break, and write a record to sign",
    .example = "loop-check TE-301 TE-302 --record reactor-3.txt",
    .operands = "INPUT...",
    .operands_max = LOOPS_MAX,
    .options = own_options,
    .run = run,
};

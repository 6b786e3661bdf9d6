#include "ctl/loop_step.h"

#include "base/clock.h"
#include "base/text.h"
#include "daemon_client/filter_text.h"
#include "daemon_client/force_text.h"

#include <math.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <termios.h>

#define POLL_MS 250
#define FIRST_READ_POLL_MS 50
#define FIRST_READ_PATIENCE (2 * USEC_PER_S)
#define ANSWER_MAX 200 /* bytes */
#define TEXT_SIZE 256

static volatile sig_atomic_t interrupted;

/* The step as the daemon last reported it. */
struct view {
    json_t *entry, *force, *reads; /* the first owns the others */
    char served[TEXT_SIZE];
};

static void on_signal(UNUSED int number) {
    interrupted = true;
}

void loop_step_catch_signals(void) {
    static const int ending[] = {SIGINT, SIGTERM, SIGHUP};
    /* A suspended check would keep its input forced. */
    static const int ignored[] = {SIGPIPE, SIGTSTP, SIGTTIN, SIGTTOU};
    for (size_t i = 0; i < ARRAY_LENGTH(ending); i++)
        sigaction(ending[i], &(struct sigaction){.sa_handler = on_signal}, NULL);
    for (size_t i = 0; i < ARRAY_LENGTH(ignored); i++)
        signal(ignored[i], SIG_IGN);
}

static bool stop(struct loop_dialogue *dialogue, const char *why) {
    snprintf(dialogue->stopped, sizeof dialogue->stopped, "%s", why);
    return false;
}

static void view_clear(struct view *view) {
    json_decref(view->entry);
}

static bool same_settings(const json_t *first, const json_t *second) {
    static const char *const keys[] = {"register", "type",      "unit",      "safety",
                                       "range",    "low_limit", "high_limit"};
    for (size_t i = 0; i < ARRAY_LENGTH(keys); i++)
        if (!json_equal(json_object_get(first, keys[i]), json_object_get(second, keys[i])))
            return false;
    return true;
}

static bool look(struct loop_dialogue *dialogue, const struct named_input *input,
                 struct view *view) {
    if (interrupted)
        return stop(dialogue, "it was interrupted");
    json_auto_t *receiver = daemon_client_ask(&dialogue->client, "inputs", input->address);
    if (!receiver)
        return stop(dialogue, dialogue->client.problem);
    json_t *entry = input_in_report(receiver, input), *force = json_object_get(entry, "force");
    if (!is_at(force, "loop_check") ||
        (view->force && integer_at(force, "since") != integer_at(view->force, "since")))
        return stop(dialogue, "the force was released, or has expired, before the verdict");
    if (!same_settings(entry, dialogue->planned))
        return stop(dialogue, "the input's settings have changed since the check began");
    view_clear(view);
    *view = (struct view){json_incref(entry), force, json_object_get(force, "reads"), ""};
    served_text(entry, view->served, sizeof view->served);
    return true;
}

static void show(FILE *out, struct loop_step step, const struct view *view) {
    char value[32], real[32], reads[TEXT_SIZE];
    force_value_text(view->force, value, sizeof value);
    force_real_text(view->force, real, sizeof real);
    reads_text(view->reads, reads, sizeof reads);
    fprintf(out, "\n  %s: forced %s%s (really %s%s)\n    Expect %s.\n", step.name,
            isnan(step.value) ? "" : "to ", value, real,
            input_is_on_backup(view->entry) ? ", from its backup" : "", view->served);
    if (reads[0])
        fprintf(out, "    Last read: %s.\n", reads);
    else
        fputs("    No master has read it yet.\n", out);
    fputs("    Does the master show that? [y/n/s/q] ", out);
    fflush(out);
}

/* Returns 1 once `line` is whole, 0 if nothing more comes for a moment, and -1 at the end. */
static int read_answer(char line[ANSWER_MAX + 2]) {
    while (!interrupted && poll(&(struct pollfd){STDIN_FILENO, POLLIN, 0}, 1, POLL_MS) > 0) {
        char byte;
        if (read(STDIN_FILENO, &byte, 1) != 1)
            return -1;
        if (byte == '\n')
            return 1;
        if (byte != '\r')
            text_append(line, ANSWER_MAX + 2, "%c", byte);
    }
    return 0;
}

/* NULL for a line that is no verdict. */
static const char *parse_verdict(const char *line, const char **note) {
    static const char *const words[][2] = {
        {"yes", "pass"}, {"no", "fail"}, {"skip", "skip"}, {"quit", "quit"}};
    line += strspn(line, " ");
    size_t length = strcspn(line, " ");
    *note = line + length + strspn(line + length, " ");
    for (size_t i = 0; length > 0 && i < ARRAY_LENGTH(words); i++)
        if (strncasecmp(line, words[i][0], length) == 0)
            return words[i][1];
    return NULL;
}

/* Why that answer cannot go on record, or NULL. */
static const char *objection(const char *line, const char *verdict, const struct view *view) {
    if (strlen(line) > ANSWER_MAX)
        return "An answer is at most 200 bytes.";
    if (!verdict)
        return "Answer y (pass), n (fail), s (skip) or q (quit). A note may follow the letter.";
    if (strcmp(verdict, "pass") == 0 && json_array_size(view->reads) == 0)
        return "It cannot pass until a master has read it.";
    return NULL;
}

static json_t *result_json(struct loop_step step, const struct view *view, const char *verdict,
                           const char *note) {
    json_t *result =
        json_pack("{ss sI so ss so sO sb}", "step", step.name, "time",
                  (json_int_t)(clock_wall() / USEC_PER_S), "value", json_measure(step.value),
                  "verdict", verdict, "note", json_text(note), "reads", view->reads, "on_backup",
                  input_is_on_backup(view->entry));
    static const char *const copied[] = {"unit", "register_value", "words", "alarms"};
    for (size_t i = 0; i < ARRAY_LENGTH(copied); i++)
        json_object_set(result, copied[i], json_object_get(view->entry, copied[i]));
    return result;
}

static bool begin(struct loop_dialogue *dialogue, const struct named_input *input,
                  struct loop_step step, struct view *view) {
    if (interrupted)
        return stop(dialogue, "it was interrupted");
    json_auto_t *request = input_request("force", input);
    json_object_update_new(
        request,
        json_pack("{ss so si so sb}", "kind", isnan(step.value) ? "open" : "value", "value",
                  json_measure(step.value), "seconds", FORCE_DEFAULT_SECONDS, "reason",
                  json_sprintf("loop check, %s", step.name), "loop_check", true));
    json_auto_t *reply = daemon_client_request(&dialogue->client, request);
    if (!reply)
        return stop(dialogue, dialogue->client.problem);
    for (usec_t limit = clock_now() + FIRST_READ_PATIENCE; look(dialogue, input, view);) {
        if (json_array_size(view->reads) > 0 || clock_now() >= limit) {
            tcflush(STDIN_FILENO, TCIFLUSH); /* what was typed before is no verdict on this */
            return true;
        }
        poll(NULL, 0, FIRST_READ_POLL_MS);
    }
    return false;
}

json_t *loop_step_run(struct loop_dialogue *dialogue, const struct named_input *input,
                      struct loop_step step) {
    AUTO(view_clear) struct view view = {0};
    if (!begin(dialogue, input, step, &view))
        return NULL;
    show(dialogue->out, step, &view);
    for (char line[ANSWER_MAX + 2] = "";;) {
        struct view shown = view;
        size_t readers = json_array_size(view.reads);
        int answered = read_answer(line);
        const char *note, *verdict = parse_verdict(line, &note);
        if (answered < 0 || (answered && verdict && strcmp(verdict, "quit") == 0)) {
            stop(dialogue, answered < 0 ? "the terminal or the input has closed" : "the user quit");
            return NULL;
        }
        if (!look(dialogue, input, &view))
            return NULL;
        bool changed = strcmp(shown.served, view.served) != 0;
        const char *problem = changed    ? "The register has changed meanwhile."
                              : answered ? objection(line, verdict, &view)
                                         : NULL;
        if (answered && !problem)
            return result_json(step, &view, verdict, note);
        if (problem && (changed || line[0]))
            fprintf(dialogue->out, "    %s\n", problem);
        if (problem || json_array_size(view.reads) != readers)
            show(dialogue->out, step, &view);
        if (answered)
            line[0] = '\0';
    }
}

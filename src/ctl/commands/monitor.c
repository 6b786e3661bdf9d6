/* The live view. It needs 80 columns and no colour. */
#include "base/text.h"
#include "ctl/ask_daemon.h"
#include "ctl/input_argument.h"
#include "ctl/output/input_cells.h"
#include "ctl/output/trend.h"
#include "daemon_client/filter_text.h"
#include "daemon_client/force_text.h"
#include "receiver/registers.h"

#include <curses.h>
#include <langinfo.h>
#include <math.h>
#include <poll.h>
#include <string.h>

#define HEADER_LINES 3
#define LINE_SIZE 1024
#define RECENT_MAX 3
#define TREND_COLUMN 69
#define ROW_FORMAT "%2s %s %-12.12s %-14.14s %-8.8s %-9.9s %-4.4s  %s"

static struct {
    unsigned interval_ms;
} given = {.interval_ms = 1000};

struct monitor {
    const struct options *options;
    struct daemon_client client;
    json_t *receiver; /* NULL while the daemon cannot be reached */
    unsigned address;
    int first_row;
    struct named_input chosen;           /* on the command line */
    unsigned recent[RECENT_MAX];         /* shown before this one, and still polled; 0 for none */
    struct trend (*trends)[INPUT_COUNT]; /* by address */
};

/* A NULL receiver adds a gap. */
static void extend_trends(struct trend trends[INPUT_COUNT], const json_t *receiver) {
    for (size_t index = 0; index < INPUT_COUNT; index++) {
        const json_t *input = json_array_get(json_object_get(receiver, "inputs"), index);
        bool live = strcmp(text_at(input, "state"), "live") == 0 &&
                    strcmp(text_at(json_object_get(input, "quality"), "origin"), "in-grace") != 0;
        trend_add(&trends[index], live ? number_at(input, "value") : NAN);
    }
}

static void poll_daemon(struct monitor *monitor) {
    json_decref(TAKE(monitor->receiver));
    if (!monitor->client.stream)
        daemon_client_open(&monitor->client, monitor->options->runtime_dir);
    monitor->receiver = daemon_client_ask(&monitor->client, "inputs", monitor->address);
}

static void poll_trends(struct monitor *monitor) {
    for (size_t i = 0; i < RECENT_MAX && monitor->recent[i]; i++) {
        json_auto_t *receiver = daemon_client_ask(&monitor->client, "inputs", monitor->recent[i]);
        extend_trends(monitor->trends[monitor->recent[i]], receiver);
    }
    poll_daemon(monitor);
    extend_trends(monitor->trends[monitor->address], monitor->receiver);
}

/* A receiver that is no longer polled keeps its trends, which then end in a gap. */
static void show_receiver(struct monitor *monitor, unsigned address) {
    unsigned left = monitor->address;
    for (size_t i = 0; i < RECENT_MAX && left != address; i++) {
        unsigned older = monitor->recent[i];
        monitor->recent[i] = left;
        left = older;
    }
    if (left && left != address)
        extend_trends(monitor->trends[left], NULL);
    monitor->address = address;
    monitor->first_row = 0;
}

static void step_receiver(struct monitor *monitor, int step) {
    json_auto_t *status = daemon_client_ask(&monitor->client, "status", 0);
    const json_t *addresses = json_object_get(status, "receivers");
    size_t count = json_array_size(addresses), at = 0;
    if (count == 0)
        return;
    while (at + 1 < count && json_integer_value(json_array_get(addresses, at)) < monitor->address)
        at++;
    json_int_t address =
        json_integer_value(json_array_get(addresses, (at + count + (size_t)step) % count));
    if (address >= 1 && address <= ADDRESS_MAX)
        show_receiver(monitor, (unsigned)address);
}

static void put_line(int row, attr_t look, const char *text) {
    char fitted[LINE_SIZE];
    fit_columns(text, MIN(COLS, LINE_SIZE / 4), fitted, sizeof fitted);
    attrset(look);
    mvaddstr(row, 0, fitted);
}

static void draw_input(const struct monitor *monitor, int row, size_t index, const json_t *input) {
    struct input_cells cells = input_cells(input);
    char number[8], label[4 * CELL_SIZE], trend[TREND_TEXT_SIZE], line[LINE_SIZE];
    snprintf(number, sizeof number, "%u", (unsigned)index + 1);
    fit_columns(text_at(input, "label"), 12, label, sizeof label);
    trend_draw(&monitor->trends[monitor->address][index], (size_t)MAX(COLS - TREND_COLUMN, 0),
               strcmp(nl_langinfo(CODESET), "UTF-8") == 0, trend);
    const json_t *force = json_object_get(input, "force");
    char doubts[DOUBTS_TEXT_SIZE];
    input_doubts_text(input, doubts);
    bool on_backup = input_is_on_backup(input);
    if (json_is_object(force)) /* a forced value has no trend, so the real one takes its place */
        force_real_text(force, stpcpy(trend, on_backup ? "backup " : "is "), CELL_SIZE);
    else if (doubts[0])
        snprintf(trend, sizeof trend, "%s", doubts);
    snprintf(line, sizeof line, ROW_FORMAT, number, label, cells.raw, cells.value, cells.output,
             cells.alarms, cells.age, trend);
    bool chosen = monitor->chosen.address == monitor->address && monitor->chosen.input == index + 1;
    put_line(
        row,
        (cells.alarms[0] || json_is_object(force) || on_backup || doubts[0] ? A_BOLD : A_NORMAL) |
            (chosen ? A_REVERSE : A_NORMAL),
        line);
}

static void draw_receiver(struct monitor *monitor, char *footer) {
    const json_t *receiver = monitor->receiver, *gate = json_object_get(receiver, "gate");
    const json_t *inputs = json_object_get(receiver, "inputs");
    char line[LINE_SIZE], words[512];
    join_texts(json_object_get(receiver, "status_words"), ", ", words, sizeof words);
    if (is_at(gate, "open"))
        snprintf(line, sizeof line, "Status %04llX: %s", integer_at(receiver, "status"), words);
    else
        snprintf(line, sizeof line, "GATE CLOSED: %s", text_at(gate, "reason"));
    put_line(1, is_at(gate, "open") ? A_NORMAL : A_BOLD, line);
    snprintf(line, sizeof line, ROW_FORMAT, "IN", "LABEL       ", "RAW", "VALUE", "REGISTER",
             "ALARMS", "AGE", "TREND");
    put_line(2, A_UNDERLINE, line);

    int count = (int)json_array_size(inputs), rows = MIN(count, MAX(LINES - HEADER_LINES - 1, 1));
    monitor->first_row = MAX(MIN(monitor->first_row, count - rows), 0);
    for (int row = 0; row < rows; row++) {
        size_t index = (size_t)monitor->first_row + (size_t)row;
        draw_input(monitor, HEADER_LINES + row, index, json_array_get(inputs, index));
    }
    size_t forced = json_array_size(json_object_get(receiver, "forces"));
    if (forced > 0)
        text_append(footer, LINE_SIZE, "   FORCED: %zu", forced);
    size_t on_backup = 0;
    for (size_t index = 0; index < (size_t)count; index++)
        on_backup += input_is_on_backup(json_array_get(inputs, index));
    if (on_backup > 0)
        text_append(footer, LINE_SIZE, "   BACKUP: %zu", on_backup);
    if (rows < count)
        text_append(footer, LINE_SIZE, "   up/down: inputs %d-%d of %d", monitor->first_row + 1,
                    monitor->first_row + rows, count);
}

/* "CJ 24.5, 25.1 C" */
static void describe_cold_junctions(const json_t *junctions, char text[CELL_SIZE]) {
    const char *unit = "";
    size_t index;
    json_t *junction;
    text[0] = '\0';
    json_array_foreach (junctions, index, junction) {
        text_append(text, CELL_SIZE, "%s", index == 0 ? "CJ " : ", ");
        if (isnan(number_at(junction, "value"))) {
            text_append(text, CELL_SIZE, "none");
        } else {
            text_append(text, CELL_SIZE, "%.1f", number_at(junction, "value"));
            unit = text_at(junction, "unit");
        }
    }
    text_append(text, CELL_SIZE, " %s", unit);
}

static void draw(struct monitor *monitor) {
    char line[LINE_SIZE], footer[LINE_SIZE] = "q: quit   left/right: receiver", clock[16];
    time_t now = time(NULL);
    strftime(clock, sizeof clock, "%T", localtime(&now));
    erase();
    char junctions[CELL_SIZE];
    describe_cold_junctions(json_object_get(monitor->receiver, "cold_junctions"), junctions);
    snprintf(line, sizeof line, "Receiver %-3u %-24.24s %-17s %14s  %s", monitor->address,
             text_at(monitor->receiver, "tag"), junctions,
             text_at(monitor->receiver, "data_format"), clock);
    put_line(0, A_REVERSE, line);
    if (monitor->receiver) {
        draw_receiver(monitor, footer);
    } else {
        text_escape(line, sizeof line, monitor->client.problem);
        attrset(A_BOLD);
        mvprintw(2, 0, "NO DATA: %s", line);
    }
    put_line(LINES - 1, A_REVERSE, footer);
    refresh();
}

/* True if the daemon must be asked again at once. */
static bool take_key(struct monitor *monitor, int key) {
    int page = MAX(LINES - HEADER_LINES - 1, 1);
    monitor->first_row += key == KEY_DOWN || key == 'j'    ? 1
                          : key == KEY_NPAGE || key == ' ' ? page
                                                           : 0;
    monitor->first_row -= key == KEY_UP || key == 'k' ? 1 : key == KEY_PPAGE ? page : 0;
    int step = key == KEY_RIGHT || key == 'n' ? 1 : key == KEY_LEFT || key == 'p' ? -1 : 0;
    if (step != 0)
        step_receiver(monitor, step);
    return step != 0;
}

static bool terminal_is_gone(void) {
    struct pollfd terminal = {.fd = STDIN_FILENO};
    return poll(&terminal, 1, 0) > 0;
}

static int run(const struct options *options) {
    if (options->json || !isatty(STDIN_FILENO) || !isatty(STDOUT_FILENO))
        usage_error("monitor needs a terminal; for a script, use 'mtl838ctl --json inputs'");
    static struct trend trends[ADDRESS_MAX + 1][INPUT_COUNT];
    struct monitor monitor = {.options = options, .address = options->address, .trends = trends};
    if (options->operand_count > 0 && is_whole_number(options->operands[0])) {
        monitor.address = argument_unsigned("--address", options->operands[0], 1, ADDRESS_MAX);
    } else if (options->operand_count > 0) {
        monitor.chosen = input_argument_in_daemon(options, options->operands[0]);
        monitor.address = monitor.chosen.address;
        monitor.first_row = (int)monitor.chosen.input - 1;
    }
    daemon_client_open(&monitor.client, options->runtime_dir);
    if (!monitor.address)
        step_receiver(&monitor, 0);
    poll_trends(&monitor);
    if (!monitor.receiver)
        exit_for_client(&monitor.client);

    initscr();
    cbreak();
    noecho();
    keypad(stdscr, true);
    curs_set(0);
    usec_t interval = given.interval_ms * USEC_PER_MS, due = clock_now() + interval;
    for (int key = ERR; key != 'q' && key != 'Q' && !terminal_is_gone(); key = getch()) {
        if (take_key(&monitor, key))
            poll_daemon(&monitor);
        if (clock_now() >= due) {
            poll_trends(&monitor);
            due = clock_now() + interval;
        }
        draw(&monitor);
        timeout((int)((due - MIN(due, clock_now())) / USEC_PER_MS) + 1);
    }
    endwin();
    json_decref(monitor.receiver);
    daemon_client_close(&monitor.client);
    return EXIT_OK;
}

static const struct command_option own_options[] = {
    OPTION_ADDRESS,
    {"interval", "SECONDS", "the time between polls (1)", take_interval,
     .value = &given.interval_ms},
    {0},
};

const struct command monitor_command = {
    .name = "monitor",
    .group = GROUP_DAEMON,
    .summary = "the inputs, live and full-screen, with trends",
    .example = "monitor",
    .operands = "[ADDRESS | INPUT]",
    .operands_max = 1,
    .options = own_options,
    .refuses_json = true,
    .run = run,
};

#include "base/duration.h"
#include "base/time_text.h"
#include "ctl/ask_daemon.h"
#include "ctl/input_argument.h"
#include "ctl/output/statistics.h"

#include <string.h>

#define FOLLOW_INTERVAL_US 200000
#define KINDS                                                                                      \
    "problem|alarm|sensor|transmitter|highway|module|source|port|gate|write|force|reload|store|"   \
    "daemon"
#define SEVERITIES "info|notice|warning|error" /* rising */

static struct {
    bool follow, chatter, summary;
    unsigned last;
    uint32_t kinds; /* a bit for each of KINDS; 0 for all */
    int severity;
    /* A length of time goes by the events' ages, which no step of the clock changes. */
    bool by_age;
    uint32_t age_s;
    usec_t since, until;
} given = {.until = USEC_NEVER};

struct reader {
    const struct options *options;
    struct daemon_client client;
    unsigned address, input, transmitter; /* 0 for all */
    char run[64];
    json_int_t after, dropped;
    unsigned chatter_left_out;
};

/* The place of a word in "a|b", or -1. */
static int place_in(const char *words, const char *word, size_t length) {
    for (int place = 0; *words; place++) {
        size_t own = strcspn(words, "|");
        if (own == length && strncmp(words, word, length) == 0)
            return place;
        words += own + (words[own] == '|');
    }
    return -1;
}

static int place_of(const char *words, const json_t *event, const char *key) {
    return place_in(words, text_at(event, key), strlen(text_at(event, key)));
}

static void take_kinds(UNUSED const struct command_option *option, const char *text) {
    do {
        size_t length = strcspn(text, ",");
        int place = place_in(KINDS, text, length);
        if (place < 0)
            usage_error("--kind takes %s, not '%.*s'", KINDS, (int)length, text);
        given.kinds |= UINT32_C(1) << place;
        text += length;
    } while (*text++);
}

static void take_severity(UNUSED const struct command_option *option, const char *text) {
    given.severity = place_in(SEVERITIES, text, strlen(text));
    if (given.severity < 0)
        usage_error("--severity takes %s, not '%s'", SEVERITIES, text);
}

static void take_time(const struct command_option *option, const char *text) {
    usec_t now = clock_wall(), *time = option->value;
    uint32_t seconds;
    if (!duration_parse(text, &seconds)) {
        if (!time_parse(text, now, time))
            usage_error("--%s takes a time such as 8h, 22:00, yesterday or '2026-03-14 22:00', "
                        "not '%s'",
                        option->name, text);
    } else if (time == &given.since) {
        given.by_age = true;
        given.age_s = seconds;
    } else {
        *time = now - MIN(now, seconds * USEC_PER_S);
    }
}

/* An input is also out of service while its transmitter has failed or its gate is closed. */
static bool concerns_input(const struct reader *reader, const json_t *event) {
    return integer_at(event, "input") == reader->input ||
           integer_at(event, "transmitter") == reader->transmitter ||
           strcmp(text_at(event, "kind"), "gate") == 0;
}

static bool is_wanted(const struct reader *reader, const json_t *event) {
    usec_t time = (usec_t)integer_at(event, "time_ms") * USEC_PER_MS;
    int kind = place_of(KINDS, event, "kind");
    return (!reader->address || integer_at(event, "receiver") == reader->address) &&
           (!reader->input || concerns_input(reader, event)) &&
           (!given.kinds || (kind >= 0 && given.kinds >> kind & 1)) &&
           place_of(SEVERITIES, event, "severity") >= given.severity &&
           (!given.by_age || integer_at(event, "age_s") <= given.age_s) && time >= given.since &&
           time <= given.until;
}

/* The wanted events since the last call, or NULL if the daemon cannot be asked. */
static json_t *read_new(struct reader *reader) {
    json_auto_t *events = json_array();
    for (bool more = true; more;) {
        json_auto_t *request = json_pack("{ss sI}", "command", "events", "after", reader->after);
        json_auto_t *page = daemon_client_request(&reader->client, request);
        if (!page)
            return json_array_size(events) > 0 && given.follow ? json_incref(events) : NULL;
        bool restarted = reader->after > 0 && strcmp(reader->run, text_at(page, "run")) != 0;
        snprintf(reader->run, sizeof reader->run, "%s", text_at(page, "run"));
        reader->after = restarted ? 0 : integer_at(page, "last");
        if (restarted) {
            complain("the daemon has restarted");
            continue;
        }
        size_t index;
        json_t *event;
        json_array_foreach (json_object_get(page, "events"), index, event) {
            if (!is_wanted(reader, event))
                continue;
            if (is_at(event, "chatter") && !given.chatter)
                reader->chatter_left_out++;
            else
                json_array_append(events, event);
        }
        reader->dropped = integer_at(page, "dropped");
        more = is_at(page, "more");
    }
    return json_incref(events);
}

static void print_events(const struct reader *reader, const json_t *events, size_t first) {
    for (size_t index = first; index < json_array_size(events); index++) {
        const json_t *event = json_array_get(events, index);
        char time[TIME_TEXT_SIZE];
        time_text((usec_t)integer_at(event, "time_ms") * USEC_PER_MS, time);
        if (reader->options->json)
            json_dumpf(event, stdout, JSON_COMPACT);
        else
            printf("%s  %-7s  %s", time, text_at(event, "severity"), text_at(event, "message"));
        putchar('\n');
    }
    if (fflush(stdout) != 0)
        exit(EXIT_NO);
}

static _Noreturn void follow(struct reader *reader) {
    for (bool reached = true;;) {
        usleep(FOLLOW_INTERVAL_US);
        if (!reader->client.stream)
            daemon_client_open(&reader->client, reader->options->runtime_dir);
        json_auto_t *events = read_new(reader);
        if (!events && reached)
            complain("%s. Waiting for it", reader->client.problem);
        reached = events;
        print_events(reader, events, 0);
    }
}

/* Returns the daemon's report of that input. */
static json_t *choose_input(struct reader *reader, const char *text) {
    struct named_input named = input_argument_in_daemon(reader->options, text);
    json_auto_t *receiver = ask_daemon_or_exit(&reader->client, "inputs", named.address);
    json_t *input = json_array_get(json_object_get(receiver, "inputs"), named.input - 1);
    reader->address = named.address;
    reader->input = named.input;
    reader->transmitter = (unsigned)integer_at(input, "transmitter");
    return statistics_entry(named.address, input);
}

static int summarise(const struct options *options, json_t *chosen) {
    json_auto_t *reports = chosen ? NULL : collect_or_exit(options, "inputs");
    json_auto_t *entries = chosen ? json_pack("[O]", chosen)
                                  : statistics_entries(json_object_get(reports, "receivers"));
    json_auto_t *document = json_pack("{sO}", "inputs", entries);
    if (options->json)
        print_json(document);
    else
        print_statistics(entries);
    return EXIT_OK;
}

static int run(const struct options *options) {
    if (given.summary && (given.follow || given.last || given.kinds || given.severity ||
                          given.by_age || given.since || given.until != USEC_NEVER))
        usage_error("--summary counts from the daemon's start, and takes only INPUT or --address");
    if (given.follow && given.until != USEC_NEVER)
        usage_error("give either --follow or --until");
    struct reader reader = {.options = options, .address = options->address};
    daemon_client_open(&reader.client, options->runtime_dir);
    if (options->address)
        json_decref(ask_daemon_or_exit(&reader.client, "receiver", options->address));
    json_auto_t *chosen =
        options->operand_count > 0 ? choose_input(&reader, options->operands[0]) : NULL;
    if (given.summary) {
        daemon_client_close(&reader.client);
        return summarise(options, chosen);
    }

    json_auto_t *events = read_new(&reader);
    if (!events)
        exit_for_client(&reader.client);
    if (chosen && !options->json) {
        summarise(options, chosen);
        putchar('\n');
    }
    size_t count = json_array_size(events);
    print_events(&reader, events, given.last ? count - MIN(count, (size_t)given.last) : 0);
    if (count == 0 && !given.follow && !options->json)
        puts("No event matches.");
    if (reader.chatter_left_out > 0)
        complain("changes of chattering alarms left out: %u; --chatter shows them",
                 reader.chatter_left_out);
    if (reader.dropped > 0)
        complain("the list is full, and has dropped %lld older events", (long long)reader.dropped);
    if (given.follow)
        follow(&reader);
    daemon_client_close(&reader.client);
    return EXIT_OK;
}

static const struct command_option own_options[] = {
    OPTION_ADDRESS,
    {"since", "TIME", "from this time, such as 8h, 22:00 or yesterday", take_time,
     .value = &given.since},
    {"until", "TIME", "up to this time", take_time, .value = &given.until},
    {"kind", "KINDS", "only these kinds, such as alarm,transmitter", .take = take_kinds},
    {"severity", SEVERITIES, "only this severity or worse", .take = take_severity},
    {"last", "N", "only the last N events", take_unsigned, &given.last, 1, INT_MAX},
    {"chatter", NULL, "also each change of a chattering alarm", take_switch,
     .value = &given.chatter},
    {"follow", NULL, "go on to show new events as they happen", take_switch,
     .value = &given.follow},
    {"summary", NULL, "instead, each input's counts, last fault, lowest and highest value",
     take_switch, .value = &given.summary},
    {0},
};

const struct command events_command = {
    .name = "events",
    .group = GROUP_DAEMON,
    .summary = "what has happened: alarms, failures, writes, forces and reloads",
    .example = "events --since 22:00",
    .operands = "[INPUT]",
    .operands_max = 1,
    .options = own_options,
    .run = run,
};

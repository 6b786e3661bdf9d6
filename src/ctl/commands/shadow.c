/* What the listening ports have found, in comparing real units with our receivers. */
#include "base/text.h"
#include "ctl/ask_daemon.h"
#include "ctl/output/frame_text.h"
#include "receiver/registers.h"

#include <math.h>
#include <string.h>

#define LOCATION_END (HOLDING_LOCATION + HOLDING_COUNT)

static struct {
    double tolerance; /* NaN if none is given */
    bool clear;
} given = {.tolerance = NAN};

static bool has_result(const json_t *object, const char *result) {
    return strcmp(text_at(object, "result"), result) == 0;
}

static json_t *count_cell(const json_t *object, const char *key) {
    return json_sprintf("%lld", integer_at(object, key));
}

static json_t *time_cell(const json_t *object, const char *key) {
    char text[32] = "";
    struct tm local;
    if (localtime_r(&(time_t){(time_t)integer_at(object, key)}, &local))
        strftime(text, sizeof text, "%F %T", &local);
    return json_string(text);
}

/* A table that has only its headings is left out. */
static void print_section(const char *heading, json_t *rows) {
    if (json_array_size(rows) == 1) {
        json_decref(rows);
        return;
    }
    printf("\n%s\n", heading);
    print_table(rows);
}

static void print_polls(const json_t *polls) {
    json_t *rows = json_pack("[[ssssss]]", "PORT", "REQUEST", "ANSWERED", "NOT ANSWERED",
                             "NOT COMPARED", "OTHER REPLY");
    json_t *replies = json_pack("[[ssss]]", "PORT", "REQUEST", "UNIT", "DAEMON"), *poll;
    size_t index;
    json_array_foreach (polls, index, poll) {
        char request[DECODED_SIZE];
        poll_describe(poll, request);
        json_array_append_new(
            rows, json_pack("[ssoooo]", text_at(poll, "port"), request,
                            count_cell(poll, "answered"), count_cell(poll, "unanswered"),
                            count_cell(poll, "skipped"), count_cell(poll, "different")));
        if (text_at(poll, "unit")[0])
            json_array_append_new(replies,
                                  json_pack("[ssss]", text_at(poll, "port"), request,
                                            text_at(poll, "unit"), text_at(poll, "daemon")));
    }
    print_section("Polls", rows);
    print_section("These got another kind of reply", replies);
}

static void print_registers(const json_t *registers, const char *result, const char *heading) {
    json_t *rows = json_pack("[[sssssss]]", "REGISTER", "NAME", "TAG", "COMPARED", "UNIT", "DAEMON",
                             "WHEN"),
           *entry;
    bool only_values = strcmp(result, "agreed") == 0;
    size_t index;
    json_array_foreach (registers, index, entry) {
        if (!has_result(entry, result) ||
            (only_values && strcmp(text_at(entry, "kind"), "value") != 0))
            continue;
        long long location = integer_at(entry, "register");
        json_array_append_new(
            rows, json_pack("[ossosso]",
                            location ? json_sprintf("%05lld", location) : json_string("07, 08/02"),
                            text_at(entry, "name"), text_at(entry, "label"),
                            count_cell(entry, "compared"), text_at(entry, "unit"),
                            text_at(entry, "daemon"), time_cell(entry, "time")));
    }
    print_section(heading, rows);
}

enum finding {
    OUTSIDE_THE_MAP,
    NEVER_READ,
    AGREED,
    DIFFERED
};

static void print_ranges(const char *heading, const uint8_t *findings, enum finding wanted) {
    const char *separator = heading;
    for (unsigned first = 1; first < LOCATION_END; first++) {
        if (findings[first] != wanted)
            continue;
        unsigned last = first;
        while (last + 1 < LOCATION_END && findings[last + 1] == wanted)
            last++;
        printf(first == last ? "%s%05u" : "%s%05u-%05u", separator, first, last);
        separator = ", ";
        first = last;
    }
    if (separator != heading)
        putchar('\n');
}

static void print_inputs(const char *heading, const json_t *inputs) {
    size_t index;
    json_t *entry;
    json_array_foreach (inputs, index, entry) {
        printf("%s%lld", index ? ", " : heading, integer_at(entry, "input"));
        if (text_at(entry, "label")[0])
            printf(" (%s)", text_at(entry, "label"));
    }
    fputs(index ? "\n" : "", stdout);
}

static void print_coverage(const json_t *receiver) {
    uint8_t findings[LOCATION_END] = {0};
    memset(findings + 1, NEVER_READ, COIL_COUNT);
    memset(findings + IMAGE_LOCATION, NEVER_READ, IMAGE_COUNT);
    memset(findings + HOLDING_LOCATION, NEVER_READ, HOLDING_COUNT);
    size_t index;
    json_t *entry;
    json_array_foreach (json_object_get(receiver, "registers"), index, entry) {
        long long first = integer_at(entry, "register"), end = first + integer_at(entry, "width");
        for (long long at = MAX(first, 1); at < MIN(end, LOCATION_END); at++)
            findings[at] = MAX(findings[at], has_result(entry, "differed") ? DIFFERED : AGREED);
    }
    putchar('\n');
    print_ranges("Registers that agreed: ", findings, AGREED);
    print_ranges("Registers never read:  ", findings, NEVER_READ);

    print_inputs("Inputs never read:     ", json_object_get(receiver, "unread_inputs"));
    json_array_foreach (json_object_get(receiver, "unseen_functions"), index, entry)
        printf("%s%02lld", index ? ", " : "Functions never seen:  ", json_integer_value(entry));
    fputs(index ? "\n" : "", stdout);
}

static void print_receiver(const json_t *receiver, bool first) {
    print_receiver_heading(receiver, first);
    if (json_array_size(json_object_get(receiver, "polls")) == 0) {
        puts("No request for it has been heard.");
        return;
    }
    json_auto_t *since = time_cell(receiver, "since");
    printf("%s Replies compared since %s: %lld. Values may differ by %g.\n",
           has_result(receiver, "agreed")     ? "The unit and the daemon agreed."
           : has_result(receiver, "differed") ? "The unit and the daemon differed."
           : integer_at(receiver, "compared") > 0
               ? "Nothing has been compared under the present settings."
               : "Nothing could be compared.",
           json_string_value(since), integer_at(receiver, "compared"),
           number_at(receiver, "tolerance"));
    if (integer_at(receiver, "lag_ms") > 0)
        printf("Ours may be %.1f s older than the unit's, for a round of their source.\n",
               (double)integer_at(receiver, "lag_ms") / 1000);
    json_auto_t *edited = time_cell(receiver, "edited");
    if (integer_at(receiver, "compared_before_edit") > 0)
        printf("The receiver's settings were EDITED at %s. Replies compared before that: %lld. "
               "'mtl838ctl shadow --clear %lld' starts again.\n",
               json_string_value(edited), integer_at(receiver, "compared_before_edit"),
               integer_at(receiver, "address"));
    print_inputs("The results prove nothing for these inputs, which are or were FORCED: ",
                 json_object_get(receiver, "forced_inputs"));
    const json_t *registers = json_object_get(receiver, "registers");
    print_polls(json_object_get(receiver, "polls"));
    print_registers(registers, "differed", "These differed");
    print_registers(registers, "brief", "These differed only briefly, as when a signal moves");
    print_registers(registers, "agreed", "These values agreed; each is shown at its worst");
    print_coverage(receiver);
    size_t index;
    json_t *entry;
    json_array_foreach (json_object_get(receiver, "settings"), index, entry)
        printf("%s  %s  # %s\n", index ? "" : "\nSettings that would remove a difference\n",
               text_at(entry, "setting"), text_at(entry, "reason"));
}

static bool has_listening_port(const json_t *status) {
    size_t index;
    json_t *port;
    json_array_foreach (json_object_get(status, "ports"), index, port)
        if (strcmp(text_at(port, "role"), "listen") == 0)
            return true;
    return false;
}

static json_t *ask_for_shadow(struct daemon_client *client, const json_t *address) {
    json_auto_t *request =
        json_pack("{ss sO so}", "command", given.clear ? "clear-shadow" : "shadow", "address",
                  address, "tolerance", json_measure(fabs(given.tolerance)));
    json_t *reply = daemon_client_request(client, request);
    if (!reply)
        exit_for_client(client);
    return reply;
}

static int run(const struct options *options) {
    AUTO(daemon_client_close) struct daemon_client client;
    daemon_client_open(&client, options->runtime_dir);
    json_auto_t *status = ask_daemon_or_exit(&client, "status", 0);
    json_auto_t *addresses = options->address ? json_pack("[i]", options->address)
                                              : json_incref(json_object_get(status, "receivers"));
    json_auto_t *receivers = json_array();
    bool agree = true, heard = false;
    size_t index;
    json_t *entry;
    json_array_foreach (addresses, index, entry) {
        json_t *receiver = ask_for_shadow(&client, entry);
        json_array_append_new(receivers, receiver);
        agree &= has_result(receiver, "agreed");
        heard |= json_array_size(json_object_get(receiver, "polls")) > 0;
    }
    if (given.clear) {
        puts(options->json ? "{}" : "The comparison starts again.");
        return EXIT_OK;
    }
    if (!heard && !has_listening_port(status))
        fail(EXIT_NO, "no port has role = \"listen\"; see mtl838d.conf(5)");
    if (options->json) {
        json_auto_t *report = json_pack("{ss sb sO}", "version", text_at(status, "version"),
                                        "agree", agree, "receivers", receivers);
        print_json(report);
    } else {
        json_array_foreach (receivers, index, entry)
            print_receiver(entry, index == 0);
    }
    return agree ? EXIT_OK : EXIT_NO;
}

static const struct command_option own_options[] = {
    OPTION_ADDRESS,
    {"tolerance", "X", "in output units (1 count, or 0.1 in a float)", take_number,
     .value = &given.tolerance},
    {"clear", NULL, "forget what was found, and start again", take_switch, .value = &given.clear},
    {0},
};

const struct command shadow_command = {
    .name = "shadow",
    .group = GROUP_DAEMON,
    .summary = "how a real unit's replies compare with ours, from a listening port",
    .example = "shadow --tolerance 25",
    .operands = "[ADDRESS]",
    .operand_option = "address",
    .options = own_options,
    .run = run,
};

#include "ctl/output/changes.h"

#include "base/text.h"
#include "config/input_keys.h"
#include "ctl/output/terminal.h"
#include "receiver/changes.h"

#include <ctype.h>
#include <string.h>

json_t *json_changes(const struct database *before, const char *before_key,
                     const struct database *after, const char *after_key,
                     struct parameter_coding coding) {
    json_t *list = json_array();
    unsigned cursor = HOLDING_SETTINGS;
    for (struct change change; changes_next(before, after, coding, &cursor, &change);)
        json_array_append_new(
            list, json_pack("{si ss ss ss}", "register", HOLDING_LOCATION + change.address, "name",
                            change.name, before_key, change.before, after_key, change.after));
    return list;
}

static const char *or_none(const char *text) {
    return text[0] ? text : "(none)";
}

static void add_rows(json_t *rows, const json_t *change) {
    json_array_append_new(rows,
                          json_pack("[osssss]",
                                    json_object_get(change, "input")
                                        ? json_sprintf("%2lld", integer_at(change, "input"))
                                        : json_string(""),
                                    text_at(change, "label"), text_at(change, "setting"),
                                    or_none(text_at(change, "before")),
                                    or_none(text_at(change, "after")), text_at(change, "note")));
    size_t index;
    json_t *entry;
    json_array_foreach (json_object_get(change, "registers"), index, entry)
        json_array_append_new(rows,
                              json_pack("[ssoss]", "", "",
                                        json_sprintf("  %lld %s", integer_at(entry, "register"),
                                                     text_at(entry, "name")),
                                        text_at(entry, "before"), text_at(entry, "after")));
}

static bool same_owner(const json_t *a, const json_t *b) {
    return integer_at(a, "receiver") == integer_at(b, "receiver") &&
           strcmp(text_at(a, "part"), text_at(b, "part")) == 0;
}

static void print_owner(const json_t *change) {
    const char *part = text_at(change, "part");
    if (part[0])
        printf("%c%s\n", toupper((unsigned char)part[0]), part + 1);
    else
        printf("Receiver %lld\n", integer_at(change, "receiver"));
}

void print_differences(const json_t *changes, const char *before_heading,
                       const char *after_heading) {
    for (size_t first = 0, end = 0; first < json_array_size(changes); first = end) {
        const json_t *owner = json_array_get(changes, first);
        json_t *rows = json_array();
        bool inputs = false;
        for (; end < json_array_size(changes) && same_owner(owner, json_array_get(changes, end));
             end++) {
            add_rows(rows, json_array_get(changes, end));
            inputs |= json_object_get(json_array_get(changes, end), "input") != NULL;
        }
        json_array_insert_new(rows, 0,
                              json_pack("[sssss]", inputs ? "IN" : "", inputs ? "LABEL" : "",
                                        "SETTING", before_heading, after_heading));
        printf("%s", first > 0 ? "\n" : "");
        print_owner(owner);
        print_table(rows);
    }
}

size_t differences_row_count(const json_t *changes) {
    size_t rows = 0;
    for (size_t i = 0; i < json_array_size(changes); i++)
        rows += 1 + json_array_size(json_object_get(json_array_get(changes, i), "registers"));
    return rows;
}

void differences_sum_up(const json_t *changes, char *text, size_t size) {
    json_auto_t *inputs_by_setting = json_object();
    size_t index;
    json_t *entry;
    text[0] = '\0';
    json_array_foreach (changes, index, entry) {
        const char *setting = text_at(entry, "setting");
        long long input = integer_at(entry, "input");
        if (input)
            json_object_set_new(
                inputs_by_setting, setting,
                json_integer(integer_at(inputs_by_setting, setting) | 1LL << (input - 1)));
        else
            text_append(text, size, "%s%s %s to %s", text[0] ? "; " : "", setting,
                        or_none(text_at(entry, "before")), or_none(text_at(entry, "after")));
    }
    while (json_object_size(inputs_by_setting) > 0) {
        json_int_t inputs =
            json_integer_value(json_object_iter_value(json_object_iter(inputs_by_setting)));
        const char *setting, *separator = text[0] ? "; " : "";
        void *next;
        json_object_foreach_safe (inputs_by_setting, next, setting, entry) {
            if (json_integer_value(entry) != inputs)
                continue;
            text_append(text, size, "%s%s", separator, setting);
            separator = ", ";
            json_object_del(inputs_by_setting, setting);
        }
        text_append(text, size, " of %s", inputs_text((uint32_t)inputs).text);
    }
}

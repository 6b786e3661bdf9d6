/* The commands that show or change a running receiver's database. */

#include "ctl/daemon/link.h"

static json_t *ask_or_give_up(struct link *link, const char *command, unsigned address) {
    json_t *reply = link_ask(link, command, address);
    if (!reply)
        link_exit(link);
    return reply;
}

/* `question` is NULL where there is nothing to lose. */
static int change(const struct options *options, const char *command, const char *question,
                  const char *result) {
    json_auto_t *survey = survey_or_exit(options, "receiver");
    const json_t *receivers = json_object_get(survey, "receivers"),
                 *first = json_array_get(receivers, 0);
    if (json_array_size(receivers) > 1 && !options->all)
        usage_error("there are %zu receivers; name one with --address N, or say --all",
                    json_array_size(receivers));
    if (question) {
        json_auto_t *text =
            options->all
                ? json_sprintf("Give all %zu receivers %s?", json_array_size(receivers), question)
                : json_sprintf("Give receiver %lld (%s) %s?", integer_at(first, "address"),
                               text_at(first, "tag"), question);
        ask_or_exit(options, json_string_value(text));
    }

    AUTO(link_close) struct link link;
    link_open(&link, options);
    json_auto_t *done = json_array();
    size_t index;
    json_t *receiver;
    json_array_foreach (receivers, index, receiver) {
        unsigned address = (unsigned)integer_at(receiver, "address");
        json_decref(ask_or_give_up(&link, command, address));
        json_array_append_new(done, json_pack("{si ss}", "address", address, "result", result));
        if (!options->json)
            printf("Receiver %u: %s.\n", address, result);
    }
    if (options->json)
        print_receivers_json(done);
    return EXIT_OK;
}

int command_confirm(const struct options *options) {
    return change(options, "confirm", NULL, "confirmed, and its gate is open");
}

int command_reset(const struct options *options) {
    return change(options, options->keep_format ? "reset-keeping-format" : "reset",
                  "the factory's settings, which masters will see at once",
                  "has the factory's settings; 'mtl838ctl apply' puts the file's back");
}

int command_apply(const struct options *options) {
    return change(options, "apply", NULL,
                  "has the file's settings as last loaded; later edits need 'mtl838ctl reload'");
}

int command_reload(const struct options *options) {
    AUTO(link_close) struct link link;
    link_open(&link, options);
    json_auto_t *reply = ask_or_give_up(&link, "reload", 0);
    size_t index;
    json_t *message;
    if (options->json) {
        print_json(reply);
    } else {
        json_array_foreach (json_object_get(reply, "messages"), index, message)
            fprintf(stderr, "%s\n", json_string_value(message));
        puts(is_at(reply, "reloaded")
                 ? "Reloaded."
                 : "Not reloaded: the file has errors, so nothing has changed.");
    }
    return is_at(reply, "reloaded") ? EXIT_OK : EX_CONFIG;
}

int command_dump(const struct options *options) {
    json_auto_t *survey = survey_or_exit(options, "dump");
    json_t *receivers = json_object_get(survey, "receivers"), *receiver;
    if (options->json) {
        print_receivers_json(receivers);
        return EXIT_OK;
    }
    size_t index;
    json_array_foreach (receivers, index, receiver)
        printf("%s\n%s", index == 0 ? "receivers = (" : ",", text_at(receiver, "configuration"));
    puts("\n);");
    return EXIT_OK;
}

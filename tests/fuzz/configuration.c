/* A configuration: refused with reasons that are safe to show, or dumped and loaded to the same. */
#include "config/configuration.h"
#include "base/text.h"
#include "config/dump.h"
#include "filters.h"
#include "fuzz.h"

static struct configuration *load(const char *bytes, size_t size, enum configuration_scope scope,
                                  bool must_load) {
    AUTO(diagnostics_clear) struct diagnostics diagnostics = {.file = "fuzz"};
    AUTO(configuration_free) struct configuration *configuration = NULL;
    int r = configuration_parse(bytes, size, "/nonexistent", scope, &diagnostics, &configuration);
    REQUIRE(r == 0 || diagnostics.errors > 0);
    for (size_t i = 0; i < diagnostics.count; i++) {
        char text[DIAGNOSTIC_TEXT_SIZE];
        diagnostic_text(&diagnostics.items[i], text);
        REQUIRE(text_is_printable(text));
        REQUIRE(strcmp(diagnostics.items[i].message, "syntax error") != 0); /* libconfig's own */
    }
    if (must_load && diagnostics.errors > 0) {
        fputs(bytes, stderr);
        diagnostics_print(&diagnostics, stderr);
        REQUIRE(diagnostics.errors == 0);
    }
    return diagnostics.errors == 0 ? TAKE(configuration) : NULL;
}

static void check_dump(const struct receiver_settings *receiver) {
    for (unsigned address = 0; address < HOLDING_COUNT; address++)
        REQUIRE(database_accepts(address, receiver->database.holding[address]));
    AUTO_FREE char *entry = dump_receiver(receiver);
    AUTO_FREE char *text = NULL;
    REQUIRE(asprintf(&text, "receivers = (\n%s\n);\n", entry) > 0);
    AUTO(configuration_free)
    struct configuration *again = load(text, strlen(text), CONFIGURATION_RECEIVERS, true);
    REQUIRE(again && database_equal(&again->receivers[0].database, &receiver->database));
    for (unsigned index = 0; index < INPUT_COUNT; index++) {
        const struct input_options *before = &receiver->options.inputs[index],
                                   *after = &again->receivers[0].options.inputs[index];
        REQUIRE(strcmp(before->label, after->label) == 0 && before->spare == after->spare);
        REQUIRE(before->deadband == after->deadband && !before->trim == !after->trim);
        require_same_filters(before, after);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    AUTO(configuration_free)
    struct configuration *configuration = load(
        (const char *)data, size, size % 4 ? CONFIGURATION_RECEIVERS : CONFIGURATION_WHOLE, false);
    for (size_t i = 0; configuration && i < configuration->receiver_count; i++)
        check_dump(&configuration->receivers[i]);
    return 0;
}

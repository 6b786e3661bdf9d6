/* An I/O list: refused with reasons that are safe to show, or exported and read to the same. */
#include "../support/io_list.h"
#include "base/text.h"
#include "config/former_reading.h"
#include "config/io_table.h"
#include "filters.h"
#include "fuzz.h"

static void check_same(const struct receiver_settings *first,
                       const struct receiver_settings *second) {
    REQUIRE(database_equal(&first->database, &second->database));
    for (unsigned index = 0; index < INPUT_COUNT; index++) {
        const struct input_options *a = &first->options.inputs[index],
                                   *b = &second->options.inputs[index];
        REQUIRE(strcmp(a->label, b->label) == 0 && a->description == b->description);
        REQUIRE(a->spare == b->spare && a->deadband == b->deadband);
        REQUIRE(a->rtd_curve == b->rtd_curve && !a->trim == !b->trim);
        require_same_filters(a, b);
    }
}

/* Going to the former reading and back loses nothing. */
static void check_readings(const struct receiver_settings *receiver) {
    struct receiver_settings copy = *receiver;
    uint32_t inputs = former_reading_matches(receiver, &receiver->database, false);
    former_reading_use(&copy, inputs);
    REQUIRE(former_reading_matches(&copy, &copy.database, true) == inputs);
    former_reading_use(&copy, 0);
    check_same(receiver, &copy);
}

/* Each column is read as one thing, or has a reason not to be. */
static void check_table(const struct io_table *table) {
    for (unsigned place = 0; place < table->place_count; place++) {
        const struct io_place *own = &table->places[place];
        char reason[DIAGNOSTIC_TEXT_SIZE];
        io_place_reason(table, place, reason, sizeof reason);
        REQUIRE((own->use == USE_READ) == !reason[0]);
        REQUIRE(own->use != USE_READ || table->header.columns[own->meaning.column].place == place);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char second[] =
        ", { address = 2; units = \"F\"; transmitters = ( {}, { type = \"mtl832\"; } ); }";
    /* The list itself chooses, so that a mutation of one cell leaves the rest as it was. */
    bool two = memmem(data, MIN(size, 200), "receiver", strlen("receiver"));
    bool named = memmem(data, MIN(size, 200), "Remark", strlen("Remark"));
    char receivers[512], text[640];
    snprintf(receivers, sizeof receivers,
             "receivers = ( { address = 1; data_format = %u; output = [0, 400];"
             "  transmitters = ( {}, { type = \"mtl832\"; } ); }%s );",
             formats[size % FORMAT_COUNT].number, two ? second : "");
    snprintf(
        text, sizeof text, "%s%s", receivers,
        named ? "io_columns = { input = \"column A\"; high_alarm = \"Remark\"; ignore = \"Rev\"; };"
              : "");
    AUTO(diagnostics_clear) struct diagnostics diagnostics = {.file = "fuzz"};
    AUTO(configuration_free)
    struct configuration *loaded = load_with_list(text, data, size, &diagnostics);
    for (size_t i = 0; i < diagnostics.count; i++) {
        char shown[DIAGNOSTIC_TEXT_SIZE];
        diagnostic_text(&diagnostics.items[i], shown);
        REQUIRE(text_is_printable(shown));
    }
    if (!loaded)
        return 0;
    check_table(loaded->io_table);
    for (size_t i = 0; i < loaded->receiver_count; i++)
        check_readings(&loaded->receivers[i]);
    /* An export takes several times as long as all the rest. */
    if (size % 4 != 0)
        return 0;
    AUTO(configuration_free) struct configuration *again = load_with_export(receivers, loaded);
    REQUIRE(again);
    for (size_t i = 0; i < loaded->receiver_count; i++)
        check_same(&loaded->receivers[i], &again->receivers[i]);
    return 0;
}

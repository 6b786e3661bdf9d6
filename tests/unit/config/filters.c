/* What the keys of the filters put in an input's options. */
#include "../../support/io_list.h"
#include "unit.h"

#define RECEIVER                                                                                   \
    "receivers = ( { address = 1; units = \"F\"; transmitters = ({}, { type = \"mtl832\"; });"

static void check_filters(const struct configuration *loaded) {
    assert_non_null(loaded);
    const struct input_options *inputs = loaded->receivers[0].options.inputs;
    const struct input_filters *first = inputs[0].filters, *falling = inputs[16].filters;
    assert_true(first->has_valid && first->type->kind == KIND_RTD);
    assert_near(first->valid[0], -50, 1e-9);
    assert_near(first->valid[1], 600, 1e-9);
    assert_true(first->spike == 40 && first->drift_limit == 5 && first->backup == 2);
    assert_true(first->open_delay_ms == 500 && first->spike_ms == 3000 &&
                first->damping_ms == 5000);
    assert_true(first->alarm_delay_ms == 10000 && first->frozen_after_s == 600);
    assert_true(inputs[1].filters->backup == 1 && !inputs[1].filters->has_valid);
    assert_null(inputs[2].filters);
    /* 4 mA is 10 bar and 20 mA is 0, so up to 7.5 bar is from 8 mA on. */
    assert_true(falling->valid[0] == 8 && falling->valid[1] == INFINITY && falling->spike == 1.6);
    assert_true(inputs[17].filters->valid[0] == 3.6 && inputs[17].filters->valid[1] == INFINITY);
}

TEST(keys_and_their_export_give_measurements) {
    static const char text[] = RECEIVER
        "inputs = ({ input = 1; label = \"A\"; type = \"rtd\"; valid = [\"-50 C\", 1112];"
        " spike = \"72 F\"; drift_limit = 9; backup = \"b\"; open_delay_ms = 500; spike_ms = 3000;"
        " damping_ms = 5000; alarm_delay_ms = 10000; frozen_after_s = 600; },"
        "{ input = 2; label = \"B\"; type = \"K\"; backup = 1; },"
        "{ input = 3; damping_ms = 0; },"
        "{ input = 17; range = [10, 0]; range_unit = \"bar\"; valid = [\"none\", \"7.5 bar\"];"
        " spike = \"1 bar\"; },"
        "{ input = 18; range = [10, 0]; valid = [\"3.6 mA\", \"none\"]; }); } );";
    AUTO(diagnostics_clear) struct diagnostics diagnostics = {.file = "keys"};
    AUTO(configuration_free) struct configuration *loaded = NULL;
    configuration_parse(text, strlen(text), ".", CONFIGURATION_RECEIVERS, &diagnostics, &loaded);
    assert_int_equal(diagnostics.count, 0);
    check_filters(loaded);
    AUTO(configuration_free) struct configuration *again = load_with_export(RECEIVER "});", loaded);
    check_filters(again);
}

TEST(columns_give_the_same) {
    static const char list[] =
        "input,tag,type,low,high,units,valid_low,Valid_High,open_delay_ms,spike_limit,spike_ms,"
        "damping_ms,alarm_delay_ms,frozen_after_s,backup_input,drift_limit (°C)\n"
        "1,A,Pt100,,,C,-50,1112 F,500,40,3000,5000,10000,600,B,5\n"
        "2,B,K,,,,,,,,,,,,1,\n"
        "3,C,mV,,,,-,,,,,0,,,,\n"
        "17,P,4-20mA,10,0,bar,,7.5,,1,,,,,,\n"
        "18,Q,mA,,,,3.6,,,,,,,,,\n";
    AUTO(diagnostics_clear) struct diagnostics diagnostics = {.file = "list"};
    AUTO(configuration_free)
    struct configuration *loaded = load_with_list(RECEIVER "});", list, strlen(list), &diagnostics);
    check_filters(loaded);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(keys_and_their_export_give_measurements),
        cmocka_unit_test(columns_give_the_same),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

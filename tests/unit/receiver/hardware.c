/* A receiver behind a hardware unit. The unit's words are random, or from the manual's equation. */
#include "base/bytes.h"
#include "receiver/receiver.h"
#include "unit.h"

#define TYPE_K 9
#define TYPE_J 8
#define TYPE_K_MV 20
#define TYPE_OHM 13
#define TYPE_RTD 14
#define TYPE_SWITCH 15
#define TWOS_16 6

static uint64_t seed = 838;
static const struct parameter_coding coding;

static struct {
    struct mtl838d_hardware_settings settings;
    uint16_t image[IMAGE_COUNT];
    struct hardware_scan scans[TRANSMITTER_COUNT];
} unit;
static struct database theirs, ours;
static struct receiver_options options;
static struct receiver receiver;

static void set_scaling(struct database *database, unsigned input, const double *parameters) {
    for (enum parameter parameter = 0; parameter < PARAMETER_COUNT; parameter++)
        database_set_parameter(database, coding, parameter, input, parameters[parameter]);
}

static void set_up(struct database *database, unsigned format, unsigned type, double gain) {
    *database = (struct database){0};
    database_set_defaults(database, format_by_number(format), coding, 0x1001);
    database_set_input(database, 0, &input_types[type], SAFETY_UPSCALE);
    set_scaling(database, 0, (double[]){0, gain, 9000, -9000, 0});
}

static void scan(void) {
    memcpy(unit.settings.holding, theirs.holding, sizeof theirs.holding);
    for (unsigned position = 0; position < database_layout(&theirs).count; position++) {
        struct hardware_scan *own = &unit.scans[position];
        assert_true(hardware_scan_from_plugin(
            own, &(struct mtl838d_hardware_scan){1, position, &unit.settings, unit.image, 0}));
        receiver_set_transmitter(
            &receiver, position,
            &(struct transmitter){hardware_transmitter_failed(own) ? TRANSMITTER_FAILED
                                                                   : TRANSMITTER_LIVE,
                                  .sample = hardware_sample(own), .hardware = own});
    }
}

static void start(void) {
    memset(&receiver, 0, sizeof receiver);
    options.configured = ours;
    receiver_configure(&receiver, &ours, &options);
    scan();
}

static uint16_t word_at(unsigned address) {
    return be16_get(receiver.image + 2 * address);
}

static double output(unsigned input) {
    unsigned at = IMAGE_VALUES + input * (unsigned)format_width(receiver.format);
    return format_decode(receiver.format, (uint16_t[]){word_at(at), word_at(at + 1)});
}

/* Input 1, for a unit in two's complement. */
static void start_with(int word) {
    memset(&unit, 0, sizeof unit);
    unit.image[IMAGE_VALUES] = (uint16_t)word;
    unit.image[IMAGE_VALUES + INPUT_COUNT] = 250;
    start();
}

static bool is_open(void) {
    return receiver.inputs[0].alarms[ALARM_OPEN];
}

static void each_combination(void (*test)(void)) {
    for (size_t format = 0; format < FORMAT_COUNT; format++)
        for (unsigned degrees = UNIT_CELSIUS; degrees <= UNIT_KELVIN; degrees++)
            for (unsigned kinds = 0; kinds < 3; kinds++) {
                /* Two MTL831Bs, four MTL832s, and one of the first between two of the second. */
                static const uint16_t layouts[] = {0x2009, 0x4492, 0x308A};
                theirs = (struct database){0};
                database_set_defaults(&theirs, &formats[format], coding, layouts[kinds]);
                theirs.holding[HOLDING_UNIT] = (uint16_t)degrees;
                for (unsigned input = 0; input < INPUT_COUNT; input++)
                    database_set_input(&theirs, input, &input_types[input % INPUT_TYPE_COUNT],
                                       random_below(&seed, 3));
                memset(&unit, 0, sizeof unit);
                memset(&options, 0, sizeof options);
                test();
            }
}

static void pass_any_words(void) {
    for (unsigned address = HOLDING_PARAMETERS; address < HOLDING_COUNT; address++)
        if (random_below(&seed, 4) == 0)
            theirs.holding[address] = (uint16_t)random_below(&seed, 0x10000);
    struct layout layout = database_layout(&theirs);
    unsigned cold_junctions = 0;
    for (unsigned position = 0; position < layout.count; position++)
        cold_junctions += layout.transmitters[position].type == MTL838D_MTL831B;
    size_t end =
        IMAGE_VALUES + (INPUT_COUNT + cold_junctions) * format_width(database_format(&theirs));
    static const uint16_t ends[] = {0, 0xFFFF, 0x7FFF, 0x8000, 0x0FFF, 0x9999};
    for (size_t address = IMAGE_ALARMS; address < end; address++)
        unit.image[address] = address >= IMAGE_VALUES && random_below(&seed, 4) == 0
                                  ? ends[random_below(&seed, ARRAY_LENGTH(ends))]
                                  : (uint16_t)random_below(&seed, 0x10000);
    uint16_t status = (uint16_t)(0xE001 | random_below(&seed, 8) << 5 |
                                 random_below(&seed, 1u << layout.count) << 8);
    unit.image[IMAGE_STATUS + random_below(&seed, 2)] = status;
    ours = theirs;
    start();
    assert_int_equal(receiver.status, status);
    for (unsigned address = IMAGE_ALARMS; address < end; address++)
        assert_int_equal(word_at(address), unit.image[address]);
}

TEST(equal_settings_give_the_units_words_whatever_they_are) {
    for (unsigned round = 0; round < 10; round++)
        each_combination(pass_any_words);
}

/* A trim that changes nothing keeps the words from being passed on. */
static void undo_and_scale_again(void) {
    static struct trim trims[INPUT_COUNT];
    const struct format *format = database_format(&theirs);
    size_t width = format_width(format);
    double lowest = fmax(format_lowest(format), -30000),
           highest = fmin(format_highest(format), 3e4);
    for (unsigned input = 0; input < INPUT_COUNT; input++) {
        const struct input_type *type = database_input_type(&theirs, input);
        bool is_switch = type->kind == KIND_SWITCH;
        trims[input] = (struct trim){.type = type, .measured = {0, 1}, .actual = {0, 1}};
        options.inputs[input].trim = &trims[input];
        if (!is_switch)
            set_scaling(&theirs, input,
                        (double[]){random_below(&seed, 600), 0.5 + random_below(&seed, 4000) / 77.0,
                                   INFINITY, -INFINITY, random_below(&seed, 400)});
        double value = lowest + (highest - lowest) * random_below(&seed, 1001) / 1000;
        format_encode(format, is_switch ? random_below(&seed, 2) : value,
                      unit.image + IMAGE_VALUES + input * width);
    }
    ours = theirs;
    start();
    assert_int_equal(receiver.alarms[ALARM_OPEN], 0);
    for (unsigned input = 0; input < INPUT_COUNT; input++) {
        double given = format_decode(format, unit.image + IMAGE_VALUES + input * width);
        assert_near(output(input), given, width == 1 ? 0 : 1e-7 * fabs(given) + 1e-9);
    }
}

TEST(undoing_and_scaling_again_gives_the_same_word) {
    for (unsigned round = 0; round < 10; round++)
        each_combination(undo_and_scale_again);
}

/* output = GAIN x (input + offset - IPZERO) + OPZERO, where unsigned formats add 500 or 100. */
static void serve_in_floats(void) {
    const struct format *format = database_format(&theirs);
    double expected[INPUT_COUNT], tolerances[INPUT_COUNT];
    ours = theirs;
    ours.holding[HOLDING_DATAFMT] = 0;
    ours.holding[HOLDING_UNIT] = UNIT_CELSIUS;
    for (unsigned input = 0; input < INPUT_COUNT; input++) {
        enum input_kind kind = database_input_type(&theirs, input)->kind;
        bool degrees = kind == KIND_THERMOCOUPLE || kind == KIND_RTD;
        bool millivolts = kind == KIND_MILLIVOLT || kind == KIND_THERMOCOUPLE_MILLIVOLT;
        double offset = !format_is_unsigned(format) ? 0 : degrees ? 500 : millivolts ? 100 : 0;
        double value = kind == KIND_SWITCH ? 1 : 20 + random_below(&seed, 100);
        set_scaling(&theirs, input, (double[]){offset, 2.5, 0, 0, 100});
        set_scaling(&ours, input, (double[]){0, 1, 0, 0, 0});
        format_encode(format, 2.5 * value + 100,
                      unit.image + IMAGE_VALUES + input * format_width(format));
        unsigned in = degrees ? theirs.holding[HOLDING_UNIT] : UNIT_CELSIUS;
        expected[input] = in == UNIT_FAHRENHEIT ? (value - 32) / 1.8
                          : in == UNIT_KELVIN   ? value - 273.15
                                                : value;
        tolerances[input] = format_is_float(format) ? 1e-4 : 0.3; /* half a count, and IPZERO's */
    }
    start();
    for (unsigned input = 0; input < INPUT_COUNT; input++)
        assert_near(output(input), expected[input], tolerances[input]);
}

TEST(another_format_and_unit_give_the_measurement) {
    each_combination(serve_in_floats);
}

TEST(what_cannot_be_undone_is_flagged) {
    static const struct {
        unsigned their_type, our_type;
        double their_gain, our_gain;
        int word;
        enum fault fault;
    } cases[] = {
        {TYPE_K, TYPE_K, 10, 20, 1000, FAULT_NONE},
        {TYPE_K, TYPE_J, 10, 10, 1000, FAULT_OTHER_SENSOR},
        {TYPE_K_MV, TYPE_K, 10, 10, 100, FAULT_OTHER_SENSOR},
        {TYPE_K_MV, 0, 10, 10, 100, FAULT_OTHER_SENSOR},
        {TYPE_OHM, TYPE_K, 10, 10, 1000, FAULT_OTHER_SENSOR},
        {TYPE_K, TYPE_K, 0, 10, 0, FAULT_NOT_UNDONE},
        {TYPE_K, TYPE_K, 0, 0, 0, FAULT_NONE},
        {TYPE_K, TYPE_K, 50, 10, 32767, FAULT_BEYOND_UNIT},
        {TYPE_K, TYPE_K, 500, 10, -32768, FAULT_BEYOND_UNIT},
        {TYPE_K, TYPE_K, 50, 60, 32767, FAULT_NONE}, /* it is at the end of ours too */
        {TYPE_K, TYPE_K, 50, -60, 32767, FAULT_NONE},
        {TYPE_K, TYPE_K, 50, 10, 32766, FAULT_NONE},
    };
    memset(&options, 0, sizeof options);
    for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
        set_up(&theirs, TWOS_16, cases[i].their_type, cases[i].their_gain);
        set_up(&ours, TWOS_16, cases[i].our_type, cases[i].our_gain);
        start_with(cases[i].word);
        assert_int_equal(receiver.inputs[0].fault, cases[i].fault);
        assert_int_equal(is_open(), cases[i].fault != FAULT_NONE);
    }
}

/* NIST has 4.096 mV at 100 C and 1.000 mV at 25 C. IEC 60751 has 138.51 ohm at 100 C. */
TEST(millivolts_and_ohms_serve_other_types_and_are_compensated_once) {
    memset(&options, 0, sizeof options);
    static const struct {
        unsigned their_type, our_type;
        double gain;
        int word;
        double value;
    } cases[] = {{0, TYPE_K, 1000, 3096, 100},
                 {TYPE_OHM, TYPE_RTD, 100, 13851, 100},
                 {0, TYPE_K_MV, 1000, 3096, 4.096},
                 {TYPE_K_MV, TYPE_K_MV, 1000, 4096, 4.096},
                 {0, TYPE_SWITCH, 1000, 5, 0}};
    for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
        set_up(&theirs, TWOS_16, cases[i].their_type, cases[i].gain);
        set_up(&ours, 0, cases[i].our_type, 1);
        start_with(cases[i].word);
        assert_false(is_open());
        assert_near(output(0), cases[i].value, 0.0005 * cases[i].value);
    }
}

TEST(a_drive_or_a_held_value_is_not_taken_for_a_measurement) {
    memset(&options, 0, sizeof options);
    set_up(&theirs, TWOS_16, TYPE_K, 10);
    set_up(&ours, TWOS_16, TYPE_K, 10);
    database_set_input(&ours, 0, &input_types[TYPE_K], SAFETY_OFF);
    start_with(1000);
    unit.image[IMAGE_VALUES] = 31149;
    unit.image[IMAGE_ALARMS + 2 * ALARM_OPEN] = 0x8000;
    scan();
    assert_true(is_open() && output(0) == 1000);
    unit.image[IMAGE_ALARMS + 2 * ALARM_OPEN] = 0;
    unit.image[IMAGE_STATUS] = STATUS_TRANSMITTER_1_FAILED;
    scan();
    assert_true(receiver.status & STATUS_TRANSMITTER_1_FAILED && output(0) == 1000);
}

TEST(a_limit_that_differs_is_ours_and_the_other_is_the_units) {
    memset(&options, 0, sizeof options);
    set_up(&theirs, TWOS_16, TYPE_K, 10);
    ours = theirs;
    database_set_parameter(&ours, coding, HIGH_ALARM, 0, 900);
    start_with(1000);
    unit.image[IMAGE_ALARMS + 2 * ALARM_LOW] = 0x8000;
    scan();
    assert_true(output(0) == 1000 && receiver.inputs[0].alarms[ALARM_HIGH] &&
                receiver.inputs[0].alarms[ALARM_LOW]);
}

TEST(an_output_at_the_end_of_the_units_range_is_no_backup) {
    static struct filter filters[INPUT_COUNT];
    memset(&options, 0, sizeof options);
    options.inputs[1].filters = &(struct input_filters){&input_types[TYPE_K], .backup = 1};
    set_up(&theirs, TWOS_16, TYPE_K, 200);
    database_set_input(&theirs, 1, &input_types[TYPE_K], SAFETY_UPSCALE);
    ours = theirs;
    start_with(20000);
    receiver.filters = filters;
    receiver_set_time(&receiver, USEC_PER_S);
    unit.image[IMAGE_ALARMS + 2 * ALARM_OPEN] = 0x4000;
    scan();
    assert_true(output(1) == 100 && !receiver.inputs[1].alarms[ALARM_OPEN]);
    unit.image[IMAGE_VALUES] = 32767;
    scan();
    assert_true(output(0) == 32767 && !is_open() && receiver.inputs[1].alarms[ALARM_OPEN]);
}

TEST(a_limit_beyond_the_end_of_the_range_goes_by_the_units_alarm_or_is_flagged) {
    static const struct {
        double our_limit;
        bool their_alarm, high, open;
    } cases[] = {{35000, true, true, false},   {35000, false, true, true},
                 {45000, false, false, false}, {45000, true, true, true},
                 {30000, false, true, false},  {INFINITY, true, false, false}};
    memset(&options, 0, sizeof options);
    for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
        set_up(&theirs, TWOS_16, TYPE_K, 50);
        database_set_parameter(&theirs, coding, HIGH_ALARM, 0, 40000);
        ours = theirs;
        database_set_parameter(&ours, coding, HIGH_ALARM, 0, cases[i].our_limit);
        start_with(32767);
        unit.image[IMAGE_ALARMS] = cases[i].their_alarm ? 0x8000 : 0;
        scan();
        assert_int_equal(receiver.inputs[0].alarms[ALARM_HIGH], cases[i].high);
        assert_int_equal(is_open(), cases[i].open);
    }
}

TEST(a_switch_whose_output_is_at_the_end_of_the_range_is_open) {
    memset(&options, 0, sizeof options);
    set_up(&theirs, TWOS_16, TYPE_SWITCH, 90000);
    set_up(&ours, 0, TYPE_SWITCH, 1);
    start_with(32767);
    assert_true(output(0) == 1 && !is_open());
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(equal_settings_give_the_units_words_whatever_they_are),
        cmocka_unit_test(undoing_and_scaling_again_gives_the_same_word),
        cmocka_unit_test(another_format_and_unit_give_the_measurement),
        cmocka_unit_test(what_cannot_be_undone_is_flagged),
        cmocka_unit_test(millivolts_and_ohms_serve_other_types_and_are_compensated_once),
        cmocka_unit_test(a_drive_or_a_held_value_is_not_taken_for_a_measurement),
        cmocka_unit_test(a_limit_that_differs_is_ours_and_the_other_is_the_units),
        cmocka_unit_test(an_output_at_the_end_of_the_units_range_is_no_backup),
        cmocka_unit_test(a_limit_beyond_the_end_of_the_range_goes_by_the_units_alarm_or_is_flagged),
        cmocka_unit_test(a_switch_whose_output_is_at_the_end_of_the_range_is_open),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* The delays that `report` states, against the model with a sensor that is converted and polled. */
#include "config/delays.h"

#include "config/terminals.h"
#include "receiver/receiver.h"
#include "unit.h"

#define STEP_MS 10
#define START_MS 5000
#define BEFORE 100.0
#define AFTER 200.0
#define LIMIT 195.0 /* 95% of the step */

struct plant {
    struct input_filters keys, backup_keys;
    unsigned scan_ms;  /* with 0, the one reading comes at the change, as from a file */
    unsigned fault_ms; /* how long input 1 is open, from the change on */
};

static struct receiver_settings settings;
static struct terminal terminal;
static struct receiver receiver;
static struct filter filters[INPUT_COUNT];

static void configure(struct plant *plant) {
    memset(&settings, 0, sizeof settings);
    memset(filters, 0, sizeof filters);
    terminal.scan_ms = plant->scan_ms;
    struct database *database = &settings.database;
    database_set_defaults(database, &formats[0], settings.options.coding, 0x2009);
    for (unsigned input = 0; input < 2; input++) {
        struct input_filters *keys = input ? &plant->backup_keys : &plant->keys;
        keys->type = &input_types[9];
        database_set_input(database, input, keys->type, SAFETY_UPSCALE);
        database_set_parameter(database, settings.options.coding, HIGH_ALARM, input, LIMIT);
        settings.options.inputs[input].filters = keys;
        settings.entries[input].terminal = &terminal;
    }
    settings.options.configured = *database;
    receiver = (struct receiver){.filters = filters};
    receiver_set_time(&receiver, USEC_PER_MS);
    receiver_configure(&receiver, database, &settings.options);
}

/* Gives what the sensors had at `converted_at`. */
static void read_module(const struct plant *plant, unsigned converted_at, unsigned change_at,
                        unsigned now) {
    struct transmitter transmitter = {TRANSMITTER_LIVE, .scan_time = plant->scan_ms * USEC_PER_MS};
    struct mtl838d_reading *channels = transmitter.sample.channels;
    channels[0] = channels[1] =
        (struct mtl838d_reading){MTL838D_CELSIUS, converted_at < change_at ? BEFORE : AFTER};
    if (converted_at >= change_at && converted_at < change_at + plant->fault_ms)
        channels[0].unit = MTL838D_OPEN;
    receiver_set_time(&receiver, now * USEC_PER_MS);
    receiver_set_transmitter(&receiver, 0, &transmitter);
}

/*
 * Each conversion ends just after a round. The daemon looks at the model every `look_ms`: for a
 * master's read, or for its own tick.
 */
static struct delays observe(struct plant plant, unsigned change_at, unsigned look_ms) {
    configure(&plant);
    struct delays seen = {0};
    for (unsigned now = STEP_MS; !seen.alarm_ms || !seen.register_ms; now += STEP_MS) {
        assert_true(now < 100000);
        if (plant.scan_ms ? now % plant.scan_ms == 0 : now == STEP_MS || now == change_at)
            read_module(&plant, plant.scan_ms ? now - plant.scan_ms + 1 : now, change_at, now);
        receiver_set_time(&receiver, now * USEC_PER_MS);
        if (now % look_ms == 0)
            receiver_advance(&receiver, now * USEC_PER_MS);
        if (!seen.register_ms && receiver.inputs[0].output >= LIMIT)
            seen.register_ms = now - change_at;
        if (!seen.alarm_ms && receiver.alarms[ALARM_HIGH] & alarm_bit(0))
            seen.alarm_ms = now - change_at;
    }
    return seen;
}

/* The stated delays are never exceeded, and are at most `slack_ms` longer than the worst. */
static void check(struct plant plant, unsigned slack_ms) {
    struct delays worst = {0};
    for (unsigned change_at = START_MS; change_at < START_MS + 2000; change_at += STEP_MS) {
        unsigned register_ms = observe(plant, change_at, STEP_MS).register_ms,
                 alarm_ms = observe(plant, change_at, 1000).alarm_ms;
        worst.register_ms = MAX(worst.register_ms, register_ms);
        worst.alarm_ms = MAX(worst.alarm_ms, alarm_ms);
    }
    configure(&plant);
    struct delays stated = input_delays(&settings, 0);
    assert_in_range(stated.register_ms, worst.register_ms, worst.register_ms + slack_ms);
    assert_in_range(stated.alarm_ms, worst.alarm_ms, worst.alarm_ms + slack_ms);
}

TEST(a_change_can_miss_a_conversion_and_a_round) {
    check((struct plant){.scan_ms = 250}, STEP_MS);
}

TEST(a_spike_filter_adds_its_time_or_the_default) {
    check((struct plant){{.spike = 40, .spike_ms = 3000}, .scan_ms = 250}, STEP_MS);
    check((struct plant){{.spike = 40}, .scan_ms = 250}, STEP_MS);
    check((struct plant){{.spike = 40, .alarm_delay_ms = 500}, .scan_ms = 2000}, STEP_MS);
}

TEST(a_fault_and_a_step_wait_at_the_same_time) {
    check((struct plant){{.spike = 40, .open_delay_ms = 1500}, .scan_ms = 250, .fault_ms = 1250},
          STEP_MS);
}

TEST(damping_with_no_readings_waits_for_the_tick) {
    check((struct plant){.keys = {.spike = 40, .damping_ms = 500, .alarm_delay_ms = 700}},
          3 * STEP_MS);
}

TEST(a_slower_backup_counts) {
    check((struct plant){{.backup = 2}, {.spike = 40, .spike_ms = 2000}, 250, 90000}, STEP_MS);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_change_can_miss_a_conversion_and_a_round),
        cmocka_unit_test(a_spike_filter_adds_its_time_or_the_default),
        cmocka_unit_test(a_fault_and_a_step_wait_at_the_same_time),
        cmocka_unit_test(damping_with_no_readings_waits_for_the_tick),
        cmocka_unit_test(a_slower_backup_counts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* The filters of a receiver on a modelled clock. Inputs are in degrees C, with a gain of 1. */
#include "receiver/quality.h"
#include "unit.h"

#define OPEN NAN
#define DRIVE 3000 /* the least that an upscale type K gives */
#define START_MS 5000

static struct receiver receiver;
static struct receiver_options options;
static struct database database;
static struct input_filters keys[INPUT_COUNT];
static struct filter filters[INPUT_COUNT];
static struct transmitter transmitters[2];
static struct forced_input room;
static unsigned now_ms;

static void wait_ms(unsigned ms) {
    now_ms += ms;
    receiver_advance(&receiver, now_ms * USEC_PER_MS);
}

static void scan(unsigned position) {
    receiver_set_time(&receiver, now_ms * USEC_PER_MS);
    receiver_set_transmitter(&receiver, position, &transmitters[position]);
}

static void give(unsigned input, double celsius) {
    transmitters[input / 16].sample.channels[input % 16] =
        isnan(celsius) ? (struct mtl838d_reading){MTL838D_OPEN, 0}
                       : (struct mtl838d_reading){MTL838D_CELSIUS, celsius};
    scan(input / 16);
}

static void set_keys(unsigned input, struct input_filters own) {
    keys[input] = own;
    keys[input].type = &input_types[9];
    options.inputs[input].filters = &keys[input];
    receiver_configure(&receiver, &database, &options);
}

/* Input 1 has those keys. All are at 100 C, with a high limit of 150 C. */
static void start(struct input_filters first) {
    memset(&options, 0, sizeof options);
    memset(filters, 0, sizeof filters);
    receiver = (struct receiver){.filters = filters};
    now_ms = START_MS;
    database_set_defaults(&database, &formats[0], options.coding, 0x2009);
    for (unsigned input = 0; input < INPUT_COUNT; input++) {
        database_set_input(&database, input, &input_types[9], SAFETY_UPSCALE);
        database_set_parameter(&database, options.coding, HIGH_ALARM, input, 150);
    }
    options.configured = database;
    receiver_set_time(&receiver, now_ms * USEC_PER_MS);
    set_keys(0, first);
    for (unsigned position = 0; position < 2; position++) {
        transmitters[position] = (struct transmitter){.state = TRANSMITTER_LIVE};
        for (unsigned channel = 0; channel < MTL838D_CHANNELS; channel++)
            transmitters[position].sample.channels[channel] =
                (struct mtl838d_reading){MTL838D_CELSIUS, 100};
        scan(position);
    }
}

static double value(void) {
    return receiver.inputs[0].output;
}

static bool has(enum alarm alarm) {
    return receiver.alarms[alarm] & alarm_bit(0);
}

static enum value_origin origin(void) {
    return receiver_input_quality(&receiver, 0).origin;
}

TEST(a_measurement_outside_valid_is_a_sensor_fault) {
    start((struct input_filters){.has_valid = true, .valid = {-50, 600}});
    give(0, -243);
    assert_true(has(ALARM_OPEN) && value() > DRIVE);
    assert_int_equal(receiver_input_quality(&receiver, 0).state, INPUT_SENSOR_FAULT);
    give(0, -50);
    assert_true(!has(ALARM_OPEN) && value() == -50);
}

TEST(a_short_fault_is_ridden_out_and_a_long_one_is_flagged_on_time) {
    start((struct input_filters){.open_delay_ms = 1000});
    give(0, OPEN);
    wait_ms(999);
    assert_true(!has(ALARM_OPEN) && value() == 100 && origin() == ORIGIN_IN_GRACE);
    give(0, 101);
    assert_true(value() == 101 && filters[0].faults == 1);
    give(0, OPEN);
    wait_ms(1000);
    assert_true(has(ALARM_OPEN) && value() > DRIVE);
    give(0, 102);
    assert_true(value() == 102 && filters[0].faults == 1);
}

TEST(no_data_is_not_ridden_out) {
    start((struct input_filters){.open_delay_ms = 1000});
    transmitters[0].sample.channels[0].unit = MTL838D_NO_DATA;
    scan(0);
    assert_true(has(ALARM_OPEN));
}

TEST(a_spike_is_held_back_and_a_step_is_believed_on_time) {
    start((struct input_filters){.spike = 40, .spike_ms = 3000});
    give(0, 140);
    assert_true(value() == 140);
    give(0, 900);
    wait_ms(2999);
    assert_true(value() == 140 && !has(ALARM_HIGH));
    give(0, 141);
    assert_true(value() == 141 && filters[0].spikes == 1 && filters[0].largest_step == 760);
    give(0, 300);
    wait_ms(3000);
    assert_true(value() == 300 && has(ALARM_HIGH) && filters[0].spikes == 1);
}

TEST(the_default_spike_time_is_a_second_or_two_scans) {
    static const unsigned cases[][2] = {{250, 1000}, {2000, 4000}};
    for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
        start((struct input_filters){.spike = 40});
        transmitters[0].scan_time = cases[i][0] * USEC_PER_MS;
        give(0, 900);
        wait_ms(cases[i][1] - 1);
        assert_true(value() == 100);
        wait_ms(1);
        assert_true(value() == 900);
    }
}

TEST(a_spike_just_before_a_lost_frame_is_not_believed) {
    start((struct input_filters){.spike = 40, .spike_ms = 1000});
    give(0, 900);
    transmitters[0].in_grace = 1;
    scan(0);
    wait_ms(2500);
    assert_true(value() == 100);
    transmitters[0].in_grace = 0;
    give(0, 101);
    assert_true(value() == 101);
}

/* Whatever the sensor does, what is served was its reading at most that long ago. */
TEST(no_sequence_keeps_an_old_value_alive) {
    uint64_t seed = 27;
    for (unsigned run = 0; run < 300; run++) {
        unsigned spike_ms = 200 + random_below(&seed, 3000), delay_ms = random_below(&seed, 3000);
        start((struct input_filters){.spike = 40, .spike_ms = spike_ms, .open_delay_ms = delay_ms});
        double reading = 100, served = 100;
        unsigned replaced_at = 0, step_at = 0, faults = run % 3 * 30;
        bool had_fault = false;
        for (unsigned turn = 0; turn < 200; turn++) {
            bool open = random_below(&seed, 100) < faults;
            reading = fmod(reading + (random_below(&seed, 8) ? 45.001 : 0.001), 2000);
            give(0, open ? OPEN : reading);
            if (has(ALARM_OPEN) || (!open && value() == reading)) {
                replaced_at = step_at = had_fault = 0;
                served = value();
            } else {
                replaced_at = replaced_at ? replaced_at : now_ms;
                step_at = step_at || open ? step_at : now_ms;
                had_fault |= open;
            }
            wait_ms(1 + random_below(&seed, 700));
            bool overdue = had_fault ? now_ms - replaced_at >= delay_ms
                                     : step_at && now_ms - step_at >= spike_ms;
            if (overdue)
                assert_true(has(ALARM_OPEN) || value() == reading);
            else if (!has(ALARM_OPEN))
                assert_true(value() == served || value() == reading);
            if (has(ALARM_OPEN) || value() != served) {
                replaced_at = step_at = had_fault = 0;
                served = value();
            }
        }
    }
}

/* A first-order lag makes 1 - 1/e of a step in its time constant. */
TEST(damping_does_not_depend_on_the_scan_rate) {
    static const unsigned scans_ms[] = {10, 250, 1000, 5000};
    for (size_t i = 0; i < ARRAY_LENGTH(scans_ms); i++) {
        start((struct input_filters){.damping_ms = 5000});
        for (unsigned time = 0; time < 5000; time += scans_ms[i]) {
            give(0, 200);
            wait_ms(scans_ms[i]);
        }
        give(0, 200);
        assert_near(value(), 163.2121, 1e-4);
        wait_ms(200000);
        assert_true(value() == 200 && !receiver.damping);
    }
}

TEST(damping_begins_when_a_step_is_believed_though_nobody_looks) {
    start((struct input_filters){.spike = 40, .spike_ms = 1000, .damping_ms = 5000});
    give(0, 200);
    wait_ms(6000);
    assert_near(value(), 163.2121, 1e-4);
}

TEST(filters_start_afresh_after_a_fault_a_change_of_type_and_a_force) {
    start((struct input_filters){.spike = 40, .damping_ms = 5000, .alarm_delay_ms = 9000});
    give(0, OPEN);
    give(0, 20);
    assert_true(value() == 20);

    give(0, 120);
    database_set_input(&database, 0, &input_types[8], SAFETY_UPSCALE);
    receiver_configure(&receiver, &database, &options);
    assert_true(value() == 120);

    receiver_force(&receiver, 0, (struct force){FORCE_VALUE, 500}, &room, now_ms * USEC_PER_MS);
    assert_true(value() == 500 && has(ALARM_HIGH));
    give(0, 10);
    receiver_release(&receiver, 0, now_ms * USEC_PER_MS);
    assert_true(value() == 10 && !has(ALARM_HIGH));
}

TEST(quantities_do_not_apply_to_another_quantity) {
    start((struct input_filters){.has_valid = true, .valid = {50, 600}, .spike = 1});
    database_set_input(&database, 0, &input_types[0], SAFETY_UPSCALE);
    receiver_configure(&receiver, &database, &options);
    for (unsigned millivolts = 5; millivolts < 20; millivolts += 5) {
        transmitters[0].sample.channels[0] =
            (struct mtl838d_reading){MTL838D_MILLIVOLT, millivolts};
        scan(0);
        assert_true(value() == millivolts);
    }
}

TEST(an_alarm_waits_for_its_delay_but_not_for_a_drive_or_a_start) {
    start((struct input_filters){.alarm_delay_ms = 10000});
    give(0, 160);
    wait_ms(9999);
    assert_true(value() == 160 && !has(ALARM_HIGH) && !(receiver.status & STATUS_ANY_HIGH));
    give(0, 140);
    give(0, 160);
    wait_ms(9999);
    assert_false(has(ALARM_HIGH));
    wait_ms(1);
    assert_true(has(ALARM_HIGH) && receiver.status & STATUS_ANY_HIGH);
    give(0, 140);
    assert_false(has(ALARM_HIGH));
    give(0, OPEN);
    assert_true(has(ALARM_HIGH));

    receiver_set_transmitter(&receiver, 0, &(struct transmitter){0});
    give(0, 160);
    assert_true(has(ALARM_HIGH));
}

TEST(a_backup_serves_until_the_inputs_own_sensor_has_been_good_for_ten_seconds) {
    start((struct input_filters){.backup = 17, .drift_limit = 5});
    give(16, 104);
    assert_true(value() == 100 && !filters[0].drifting);
    give(16, 106);
    assert_true(filters[0].drifting);
    give(0, OPEN);
    assert_true(value() == 106 && !has(ALARM_OPEN) && origin() == ORIGIN_BACKUP);
    give(0, 101);
    wait_ms(9999);
    give(16, 107);
    assert_true(value() == 107);
    wait_ms(1);
    assert_true(value() == 101 && origin() == ORIGIN_MEASURED && filters[0].faults == 1);

    transmitters[0].state = TRANSMITTER_FAILED;
    scan(0);
    assert_true(value() == 107 && receiver.status & STATUS_TRANSMITTER_1_FAILED);
    give(16, OPEN);
    assert_true(value() > DRIVE && !has(ALARM_OPEN));
}

TEST(a_backups_backup_and_a_forced_backup_are_never_used) {
    start((struct input_filters){.backup = 2});
    set_keys(1, (struct input_filters){.backup = 3});
    set_keys(2, (struct input_filters){.backup = 2});
    give(2, 103);
    give(1, OPEN);
    give(0, OPEN);
    assert_true(receiver.inputs[1].output == 103 && has(ALARM_OPEN) && value() > DRIVE);
    give(1, 102);
    assert_true(value() == 102);
    give(2, OPEN);
    assert_true(receiver.inputs[1].output == 102 && receiver.inputs[2].output == 102);
    receiver_force(&receiver, 1, (struct force){FORCE_VALUE, 50}, &room, now_ms * USEC_PER_MS);
    assert_true(has(ALARM_OPEN) && value() > DRIVE);
}

TEST(three_in_ten_minutes_are_intermittent_and_no_change_is_frozen) {
    start((struct input_filters){.open_delay_ms = 1000, .frozen_after_s = 100});
    for (unsigned count = 1; count <= 4; count++) {
        wait_ms(count == 2 ? 400000 : 250000);
        assert_true(filter_is_frozen(&filters[0], &keys[0], receiver.now));
        give(0, OPEN);
        give(0, 100 + count);
        assert_false(filter_is_frozen(&filters[0], &keys[0], receiver.now));
        assert_int_equal(filter_is_intermittent(&filters[0], receiver.now), count == 4);
    }
    wait_ms(102000);
    assert_false(filter_is_intermittent(&filters[0], receiver.now));
}

TEST(the_way_back_from_nonsense_after_a_fault_is_no_step) {
    start((struct input_filters){.spike = 40, .spike_ms = 3000});
    give(0, OPEN);
    give(0, 900);
    wait_ms(250);
    give(0, 101);
    assert_true(value() == 101);
    give(0, 900);
    wait_ms(3000);
    give(0, 101);
    assert_true(value() == 900);
}

TEST(an_open_cold_junction_is_ridden_out_too) {
    start((struct input_filters){.open_delay_ms = 1000});
    transmitters[0].sample.channels[0] = (struct mtl838d_reading){MTL838D_MILLIVOLT, 4.096};
    transmitters[0].sample.cold_junction = (struct mtl838d_reading){MTL838D_CELSIUS, 0};
    scan(0);
    transmitters[0].sample.cold_junction.unit = MTL838D_OPEN;
    scan(0);
    assert_false(has(ALARM_OPEN));
    assert_near(value(), 100, 0.05);
    wait_ms(1000);
    assert_true(has(ALARM_OPEN));
}

TEST(a_flickering_sensor_does_not_put_its_alarm_off) {
    start((struct input_filters){.alarm_delay_ms = 1500});
    database_set_input(&database, 0, &input_types[9], SAFETY_DOWNSCALE);
    receiver_configure(&receiver, &database, &options);
    for (unsigned second = 0; second < 4; second++) {
        give(0, 200);
        assert_int_equal(has(ALARM_HIGH), second >= 2);
        wait_ms(900);
        give(0, OPEN);
        wait_ms(100);
    }
}

TEST(the_damping_goes_on_through_a_change_to_the_backup) {
    start((struct input_filters){.backup = 2, .damping_ms = 5000});
    give(1, 200);
    give(0, OPEN);
    assert_true(value() == 100);
    wait_ms(5000);
    assert_near(value(), 163.2121, 1e-4);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_measurement_outside_valid_is_a_sensor_fault),
        cmocka_unit_test(a_short_fault_is_ridden_out_and_a_long_one_is_flagged_on_time),
        cmocka_unit_test(no_data_is_not_ridden_out),
        cmocka_unit_test(a_spike_is_held_back_and_a_step_is_believed_on_time),
        cmocka_unit_test(the_default_spike_time_is_a_second_or_two_scans),
        cmocka_unit_test(a_spike_just_before_a_lost_frame_is_not_believed),
        cmocka_unit_test(no_sequence_keeps_an_old_value_alive),
        cmocka_unit_test(damping_does_not_depend_on_the_scan_rate),
        cmocka_unit_test(damping_begins_when_a_step_is_believed_though_nobody_looks),
        cmocka_unit_test(filters_start_afresh_after_a_fault_a_change_of_type_and_a_force),
        cmocka_unit_test(quantities_do_not_apply_to_another_quantity),
        cmocka_unit_test(an_alarm_waits_for_its_delay_but_not_for_a_drive_or_a_start),
        cmocka_unit_test(a_backup_serves_until_the_inputs_own_sensor_has_been_good_for_ten_seconds),
        cmocka_unit_test(a_backups_backup_and_a_forced_backup_are_never_used),
        cmocka_unit_test(three_in_ten_minutes_are_intermittent_and_no_change_is_frozen),
        cmocka_unit_test(the_way_back_from_nonsense_after_a_fault_is_no_step),
        cmocka_unit_test(an_open_cold_junction_is_ridden_out_too),
        cmocka_unit_test(a_flickering_sensor_does_not_put_its_alarm_off),
        cmocka_unit_test(the_damping_goes_on_through_a_change_to_the_backup),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

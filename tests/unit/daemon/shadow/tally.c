/* A difference counts only if it outlasts the moment of scanning. */
#include "daemon/shadow/tally.h"
#include "unit.h"

static struct measured_tally measured;
static const struct tally *const tally = &measured.tally;
static usec_t now, lag;

static void compare(double unit, double ours) {
    tally_add_measured(&measured, unit, ours, (struct moment){now, 1, lag});
}

/* Polled ten times a second. */
static void differ_for(unsigned seconds, double difference) {
    for (unsigned i = 0; i < 10 * seconds; i++, now += USEC_PER_S / 10)
        compare(100 + difference, 100);
}

static void begin(void) {
    measured = (struct measured_tally){0};
    lag = 0;
    now = USEC_PER_S;
}

TEST(under_5_seconds_never_counts_and_over_10_always_does) {
    for (unsigned lead = 1; lead <= 12; lead++) {
        begin();
        differ_for(lead, 0.5);
        differ_for(4, 50);
        differ_for(20, 0.5);
        assert_near(tally_proven(tally)->difference, 0.5, 0);
        assert_near(tally->worst.difference, 50, 0);
        differ_for(11, -7);
        differ_for(20, 0);
        assert_near(tally_proven(tally)->unit, 93, 0);
    }
}

TEST(what_has_never_agreed_counts_at_once) {
    begin();
    compare(3, 1);
    assert_near(tally_proven(tally)->difference, 2, 0);
    compare(1, 1);
    assert_near(tally_proven(tally)->difference, 0, 0);
}

TEST(one_difference_in_a_setting_counts_for_good) {
    begin();
    tally_add_setting(&measured.tally, 1, 1, (struct moment){0});
    tally_add_setting(&measured.tally, 2, 1, (struct moment){0});
    tally_add_setting(&measured.tally, 1, 1, (struct moment){0});
    assert_near(tally_proven(tally)->unit, 2, 0);
}

TEST(no_number_differs_from_every_number) {
    begin();
    compare(NAN, 1);
    assert_true(isinf(tally_proven(tally)->difference));
    begin();
    compare(1, NAN);
    assert_true(isinf(tally_proven(tally)->difference));
}

static double ramp(double seconds) {
    return 10 * seconds;
}

static double wave(double seconds) {
    return 100 * sin(seconds / 7);
}

static double alarm_for_6_of_31_seconds(double seconds) {
    return fmod(seconds + 31, 31) < 6;
}

struct trial {
    double (*process)(double seconds);
    unsigned poll_ms, round_ms;
    double delay_s, offset; /* faults of ours, beyond the round */
};

/* Ten minutes, in which we sample the process once a round. Returns the proven difference. */
static double run(struct trial trial) {
    begin();
    lag = trial.round_ms * USEC_PER_MS;
    for (unsigned ms = 0; ms < 600000; ms += trial.poll_ms, now += trial.poll_ms * USEC_PER_MS) {
        double sampled_at = (ms - ms % trial.round_ms) / 1000.0 - trial.delay_s;
        compare(trial.process(ms / 1000.0), trial.process(sampled_at) + trial.offset);
    }
    return tally_proven(tally)->difference;
}

TEST(a_value_that_is_up_to_a_round_old_agrees) {
    static const unsigned polls_ms[] = {30, 470, 2100, 9700},
                          rounds_ms[] = {250, 1500, 7000, 13000};
    for (unsigned i = 0; i < 16; i++) {
        unsigned poll = polls_ms[i / 4], round = rounds_ms[i % 4];
        assert_near(run((struct trial){ramp, poll, round, 0, 0}), 0, 0);
        assert_near(tally->worst.difference, 0, 0);
        assert_near(run((struct trial){wave, poll, round, 0, 0}), 0, 0.1);
        assert_near(run((struct trial){alarm_for_6_of_31_seconds, poll, round, 0, 0}), 0, 0);
    }
}

TEST(an_offset_or_a_longer_delay_differs_on_a_moving_process) {
    /* In a round the ramp moves by 15, and the wave by up to 21. A span is an eighth of that. */
    assert_true(run((struct trial){ramp, 100, 1500, .offset = 20}) >= 5);
    assert_true(run((struct trial){ramp, 100, 1500, .offset = -20}) >= 3);
    assert_true(run((struct trial){ramp, 100, 1500, .delay_s = 3}) >= 10);
    assert_true(run((struct trial){wave, 100, 1500, .delay_s = 3}) >= 10);
    assert_true(run((struct trial){alarm_for_6_of_31_seconds, 100, 1500, .delay_s = 15}) == 1);
}

TEST(a_small_offset_differs_once_the_process_rests) {
    run((struct trial){ramp, 100, 1500, .offset = 2});
    differ_for(13, -2);
    assert_near(tally_proven(tally)->difference, 2, 0);
}

TEST(one_wrong_value_of_ours_is_listed_despite_the_lag) {
    run((struct trial){ramp, 100, 1500, 0, 0});
    compare(6000, 9000);
    assert_near(tally->worst.difference, 3000, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(under_5_seconds_never_counts_and_over_10_always_does),
        cmocka_unit_test(what_has_never_agreed_counts_at_once),
        cmocka_unit_test(one_difference_in_a_setting_counts_for_good),
        cmocka_unit_test(no_number_differs_from_every_number),
        cmocka_unit_test(a_value_that_is_up_to_a_round_old_agrees),
        cmocka_unit_test(an_offset_or_a_longer_delay_differs_on_a_moving_process),
        cmocka_unit_test(a_small_offset_differs_once_the_process_rests),
        cmocka_unit_test(one_wrong_value_of_ours_is_listed_despite_the_lag),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

#include "plugins/common/lost_modules.h"
#include "base/macros.h"
#include "unit.h"

/* Eight Acromag modules at 9600 baud, with the default timeout. */
#define MODULES 8
#define REPLY_TIME (45 * USEC_PER_MS)
#define TIMEOUT (300 * USEC_PER_MS)
#define RECOVERY_TIME (520 * USEC_PER_MS)

static struct {
    struct lost_modules lost;
    usec_t now, asked_at[MODULES], longest_wait;
} line;

static void begin(unsigned scan_interval_ms) {
    memset(&line, 0, sizeof line);
    line.lost = (struct lost_modules){.module_count = MODULES,
                                      .scan_interval = scan_interval_ms * USEC_PER_MS,
                                      .stale_after = 5 * USEC_PER_S,
                                      .grace = 3 * USEC_PER_S};
}

/* `dead` has a bit for each module. Returns how many requests timed out. */
static unsigned run_rounds(unsigned rounds, unsigned dead) {
    unsigned timeouts = 0;
    for (unsigned round = 0; round < rounds; round++) {
        usec_t round_began = line.now;
        lost_modules_begin_round(&line.lost, line.now);
        for (unsigned i = 0; i < MODULES; i++) {
            if (lost_modules_skip(&line.lost, i, line.now))
                continue;
            bool answers = !(dead >> i & 1);
            usec_t began = line.now;
            line.longest_wait = MAX(line.longest_wait, began - line.asked_at[i]);
            line.asked_at[i] = began;
            line.now += !answers                                   ? TIMEOUT
                        : line.lost.modules[i].last == TURN_SILENT ? RECOVERY_TIME
                                                                   : REPLY_TIME;
            timeouts += !answers;
            lost_modules_end_turn(&line.lost, i, answers ? TURN_READ : TURN_SILENT, false, began,
                                  line.now);
        }
        line.now = MAX(line.now, round_began + line.lost.scan_interval);
    }
    return timeouts;
}

static void up_to_half_dead_cost_little_and_are_found_within_five_seconds(UNUSED void **state) {
    for (unsigned dead = 1; dead < 1u << MODULES; dead++) {
        unsigned count = (unsigned)__builtin_popcount(dead);
        if (count > MODULES / 2)
            continue;
        begin(1);
        run_rounds(20, dead);
        usec_t living_time = REPLY_TIME * (MODULES - count) * 1000;
        assert_in_range(run_rounds(1000, dead) * TIMEOUT, 1,
                        living_time * (count == 1 ? 15 : 40) / 100);
        assert_in_range(line.longest_wait + RECOVERY_TIME, 0, 5 * USEC_PER_S);
    }
}

static void a_module_is_tried_in_every_round_of_its_grace_time(UNUSED void **state) {
    begin(1);
    assert_int_equal(run_rounds(6, 0x10), 6); /* of 0.6 s each */
    run_rounds(2, 0x10);
    assert_int_equal(run_rounds(4, 0x10), 0);
}

static void each_round_has_one_try_if_that_delays_nothing(UNUSED void **state) {
    begin(1000);
    run_rounds(5, 0x11);
    assert_int_equal(run_rounds(50, 0x11), 50);
    begin(1);
    run_rounds(5, 0xFF);
    assert_int_equal(run_rounds(50, 0xFF), 50);
}

static void many_that_return_together_leave_the_others_fresh(UNUSED void **state) {
    begin(1);
    run_rounds(100, 0xFE);
    for (unsigned round = 0; round < 20; round++) {
        usec_t began = line.now;
        run_rounds(1, 0);
        assert_in_range(line.now - began, 0, line.lost.stale_after * 2 / 3);
    }
    assert_int_equal(line.lost.silent_count, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(up_to_half_dead_cost_little_and_are_found_within_five_seconds),
        cmocka_unit_test(a_module_is_tried_in_every_round_of_its_grace_time),
        cmocka_unit_test(each_round_has_one_try_if_that_delays_nothing),
        cmocka_unit_test(many_that_return_together_leave_the_others_fresh),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

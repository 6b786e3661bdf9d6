/* The turns of one hardware unit with two MTL831Bs in IEEE, on a modelled clock. */
#include "plugins/mtl838b/unit.h"
#include "base/bytes.h"
#include "unit.h"

#define GAIN_1 128
#define HIGH_1 192

static struct {
    uint16_t holding[HOLDING_COUNT], image[IMAGE_COUNT];
    usec_t reply_time;
    unsigned requests, busy_every;
    void (*on_settings_read)(void);
} device;
static struct unit unit;
static usec_t now;

/* A busy reply ends a turn as UNIT_PREPARING does. */
static enum unit_step take_turn(void) {
    struct settings_share share = {10 * USEC_PER_S, true};
    bool scanned = false;
    enum unit_step step = unit_begin_turn(&unit, now += 250 * USEC_PER_MS);
    while (step == UNIT_ASK || step == UNIT_SCANNED) {
        if (step == UNIT_SCANNED) {
            scanned = true;
            step = unit_after_scan(&unit, &share, now);
            continue;
        }
        bool settings = unit.request.pdu[0] == FUNCTION_READ_HOLDING;
        if (device.busy_every && ++device.requests % device.busy_every == 0)
            return UNIT_PREPARING;
        if (settings && device.on_settings_read)
            device.on_settings_read();
        struct query_span span = query_span(&unit.request);
        struct frame reply = {1, .pdu = {unit.request.pdu[0]}, .length = 2 + 2u * span.count};
        for (size_t i = 0; i < span.count; i++)
            be16_put(reply.pdu + 2 + 2 * i,
                     (settings ? device.holding : device.image)[span.start + i]);
        step = unit_take_reply(&unit, &reply, &share, now += device.reply_time);
    }
    return scanned ? UNIT_SCANNED : step;
}

/* How long it takes until a turn gives values that may be used. */
static usec_t time_to_values(void) {
    usec_t began = now;
    while (take_turn() != UNIT_SCANNED || unit.unsettled)
        assert_true(now < began + 20 * USEC_PER_S);
    return now - began;
}

static void start(void) {
    memset(&device, 0, sizeof device);
    device.holding[HOLDING_N_TY_MPX] = 0x2009;
    device.holding[HOLDING_UNIT] = 1;
    device.reply_time = 10 * USEC_PER_MS;
    unit = (struct unit){.address = 1};
}

static void change(unsigned address) {
    device.holding[address]++;
    device.image[IMAGE_CHECKSUM + 1]++;
}

TEST(a_new_scaling_waits_for_the_units_scan_and_a_new_limit_does_not) {
    start();
    assert_true(time_to_values() > 2 * USEC_PER_S);
    change(HIGH_1);
    assert_true(time_to_values() < USEC_PER_S);
    change(GAIN_1);
    assert_true(time_to_values() > 2 * USEC_PER_S);
}

TEST(writes_of_limits_do_not_prolong_that_wait) {
    start();
    for (unsigned turn = 0; turn < 10; turn++) {
        change(HIGH_1);
        take_turn();
    }
    assert_true(unit.known && !unit.unsettled);
}

static void change_back(void) {
    device.holding[GAIN_1] = device.image[IMAGE_CHECKSUM + 1] = 0;
}

TEST(settings_that_came_and_went_have_the_same_wait) {
    start();
    time_to_values();
    change(GAIN_1);
    device.on_settings_read = change_back;
    assert_true(time_to_values() > 2 * USEC_PER_S);

    device.image[IMAGE_STATUS] = STATUS_INVALID_DATABASE;
    assert_true(take_turn() == UNIT_GATE_CLOSED);
    assert_true(take_turn() == UNIT_GATE_CLOSED);
    device.image[IMAGE_STATUS] = 0;
    assert_true(time_to_values() > 2 * USEC_PER_S);
}

TEST(a_unit_that_gets_slower_is_read_while_its_alarms_still_bracket_its_values) {
    start();
    time_to_values();
    device.reply_time = 400 * USEC_PER_MS;
    assert_int_equal(take_turn(), UNIT_SCANNED);
    device.reply_time = USEC_PER_S;
    assert_int_equal(take_turn(), UNIT_CHANGING);
}

TEST(a_unit_that_is_often_busy_has_its_settings_read_in_parts) {
    start();
    device.busy_every = 8;
    time_to_values();
    assert_int_equal(unit.settings.holding[HOLDING_N_TY_MPX], 0x2009);
}

TEST(a_unit_that_stays_changing_keeps_no_other_waiting) {
    start();
    device.busy_every = 2;
    take_turn();
    assert_true(unit_awaits_settings(&unit));
    device.busy_every = 0;
    device.image[IMAGE_STATUS + 1] = STATUS_CHANGING;
    for (unsigned turn = 0; turn < 3; turn++)
        assert_true(take_turn() == UNIT_CHANGING && !unit_awaits_settings(&unit));
    assert_true(unit_is_restless(&unit));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_new_scaling_waits_for_the_units_scan_and_a_new_limit_does_not),
        cmocka_unit_test(writes_of_limits_do_not_prolong_that_wait),
        cmocka_unit_test(settings_that_came_and_went_have_the_same_wait),
        cmocka_unit_test(a_unit_that_gets_slower_is_read_while_its_alarms_still_bracket_its_values),
        cmocka_unit_test(a_unit_that_is_often_busy_has_its_settings_read_in_parts),
        cmocka_unit_test(a_unit_that_stays_changing_keeps_no_other_waiting),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* Seeded mixes of everything that happens on a shared RS-485 line, on a simulated clock. */
#include "modbus/slave.h"
#include "unit.h"

#define US 1
#define SEEDS 40
#define SCENES_PER_SEED 2000
#define USB_LATENCY (16 * USEC_PER_MS)
#define PAUSE (50 * USEC_PER_MS)

struct wire {
    size_t length;
    uint8_t bytes[1024];
};

static struct world {
    struct slave slave;
    uint64_t seed;
    usec_t now, last_byte_at;
    struct tally {
        unsigned requests, errors, echo_warnings;
    } tally;
    struct frame served;
    struct wire sent;
    usec_t served_after;
} world;

static unsigned roll(unsigned bound) {
    return random_below(&world.seed, bound);
}

static void append(struct wire *wire, const uint8_t *bytes, size_t length) {
    memcpy(wire->bytes + wire->length, bytes, length);
    wire->length += length;
}

static void append_noise(struct wire *wire, size_t length) {
    while (length-- > 0)
        wire->bytes[wire->length++] = (uint8_t)roll(256);
}

/* Bit by bit, as the manual's Appendix A has it, and so not by the code under test. */
static struct wire sealed(struct wire wire) {
    unsigned crc = 0xFFFF;
    for (size_t i = 0; i < 8 * wire.length; i++)
        crc = (crc ^ wire.bytes[i / 8] >> i % 8) & 1 ? crc >> 1 ^ 0xA001 : crc >> 1;
    append(&wire, (uint8_t[]){(uint8_t)crc, (uint8_t)(crc >> 8)}, 2);
    return wire;
}

#define BYTES(...) ((struct wire){sizeof(uint8_t[]){__VA_ARGS__}, {__VA_ARGS__}})

static uint8_t neighbour(void) {
    return (uint8_t)(2 + roll(246));
}

static struct wire read_request(uint8_t address, unsigned count) {
    return sealed(BYTES(address, (uint8_t)(3 + roll(2)), (uint8_t)roll(256), (uint8_t)roll(256), 0,
                        (uint8_t)count));
}

static struct wire any_request(void) {
    uint8_t count = (uint8_t)(1 + roll(60));
    struct wire choices[] = {BYTES(US, 16, 0, 64, 0, count, (uint8_t)(2 * count)),
                             BYTES(US, 7),
                             BYTES(US, 6),
                             BYTES(US, 8, 0, 0),
                             BYTES(US, 4),
                             BYTES(US, 43, 14, 1, 0)};
    const size_t data_lengths[] = {2 * (size_t)count, 0, 4, 2, 4, 0};
    unsigned choice = roll(ARRAY_LENGTH(choices));
    append_noise(&choices[choice], data_lengths[choice]);
    return sealed(choices[choice]);
}

static void on_heard(UNUSED void *userdata, UNUSED const struct frame *frame) {
}

static void on_garbage(UNUSED void *userdata, UNUSED const uint8_t *bytes, UNUSED size_t length,
                       bool again) {
    world.tally.errors += !again;
}

static void on_request(UNUSED void *userdata, const struct frame *request, uint64_t ticket) {
    world.tally.requests++;
    world.served = *request;
    world.served_after = world.now - world.last_byte_at;
    assert_true(world.served_after >= world.slave.response_delay);
    struct frame reply = {.address = US, .length = 4, .pdu = {request->pdu[0], 2, 0x12, 0x34}};
    if (request->pdu[0] == 7)
        reply = (struct frame){.address = US, .length = 2, .pdu = {7, 0x41}};
    world.sent.length = 0;
    assert_true(
        slave_reply(&world.slave, ticket, request->pdu[0] == 6 ? request : &reply, world.now));
}

static void on_wrong_echo_setting(UNUSED void *userdata) {
    world.tally.echo_warnings++;
}

static bool on_send(UNUSED void *userdata, const uint8_t *bytes, size_t length) {
    append(&world.sent, bytes, length);
    return true;
}

static void begin(uint64_t seed, bool echo) {
    static const bool ours[256] = {[US] = true};
    static const struct slave_hooks hooks = {on_heard, on_garbage, on_request,
                                             on_wrong_echo_setting};
    static const unsigned bauds[] = {9600, 19200, 115200};
    world = (struct world){.seed = seed, .now = USEC_PER_S};
    struct serial_settings serial = SERIAL_DEFAULTS;
    serial.baud = bauds[seed % ARRAY_LENGTH(bauds)];
    serial.echo = echo;
    slave_init(&world.slave, &serial, serial_pause(&serial), ours, &hooks, NULL);
    world.slave.output.send = on_send;
}

static void wait_for(usec_t time) {
    usec_t end = world.now + time;
    while (slave_deadline(&world.slave) <= end) {
        world.now = MAX(world.now, slave_deadline(&world.slave));
        slave_advance(&world.slave, world.now);
    }
    world.now = end;
}

static void deliver(const struct wire *wire, size_t from, size_t to) {
    world.last_byte_at = world.now;
    if (to > from)
        slave_receive(&world.slave, wire->bytes + from, to - from, world.now);
}

static void deliver_in_parts(const struct wire *wire) {
    for (size_t at = 0, step; at < wire->length; at += step) {
        step = 1 + roll((unsigned)(wire->length - at));
        wait_for(at > 0 ? roll(USB_LATENCY + 1) : 0);
        deliver(wire, at, at + step);
    }
}

static void expect(unsigned requests, unsigned least_errors, unsigned most_errors) {
    wait_for(PAUSE);
    assert_int_equal(world.tally.requests, requests);
    assert_in_range(world.tally.errors, least_errors, most_errors);
    world.tally = (struct tally){0};
}

static void expect_answer(const struct wire *request, unsigned least_errors, unsigned most_errors) {
    expect(1, least_errors, most_errors);
    assert_int_equal(world.served.length, request->length - 3);
    assert_memory_equal(world.served.pdu, request->bytes + 1, world.served.length);
    assert_true(world.served_after <= 15 * USEC_PER_MS);
}

static void ask(unsigned least_errors, unsigned most_errors) {
    struct wire request = read_request(US, 2);
    deliver_in_parts(&request);
    expect_answer(&request, least_errors, most_errors);
}

static void neighbour_exchange(struct wire *request, struct wire *reply) {
    unsigned count = 1 + roll(125);
    *request = read_request(neighbour(), count);
    *reply = BYTES(request->bytes[0], request->bytes[1], (uint8_t)(2 * count));
    unsigned kind = roll(4);
    if (kind == 0) {
        *reply = BYTES(request->bytes[0], request->bytes[1] | 0x80, 2);
    } else if (kind == 1) {
        /* Fixed content: in a frame of no known length, random bytes could hold a CRC by chance. */
        *request = sealed(BYTES(9, 65, 1, 2, 3));
        *reply = BYTES(9, 65, 'v', 'e', 'n', 'd', 'o', 'r', 0, 0, 0xFF, 1, 4);
    } else {
        append_noise(reply, 2 * count);
    }
    *reply = sealed(*reply);
}

static void silent_neighbour(void) {
    struct wire request = read_request(neighbour(), 1 + roll(125));
    deliver_in_parts(&request);
    wait_for(PAUSE);
    ask(0, 0);
}

static void talking_neighbour(void) {
    struct wire request, reply;
    neighbour_exchange(&request, &reply);
    deliver_in_parts(&request);
    wait_for(roll(PAUSE));
    deliver_in_parts(&reply);
    wait_for(roll(USB_LATENCY));
    ask(0, 0);
}

static void three_frames_in_one_read(void) {
    struct wire all, reply, request = any_request();
    neighbour_exchange(&all, &reply);
    append(&all, reply.bytes, reply.length);
    append(&all, request.bytes, request.length);
    deliver(&all, 0, all.length);
    expect_answer(&request, 0, 0);
}

static void split_request(void) {
    struct wire request = any_request();
    size_t cut = 1 + roll((unsigned)request.length - 1);
    deliver(&request, 0, cut);
    wait_for(USB_LATENCY);
    deliver(&request, cut, request.length);
    expect_answer(&request, 0, 0);
}

static void stray_bytes(void) {
    struct wire request = read_request(US, 2), all = {0};
    append(&all, (uint8_t[]){roll(2) ? 0x00 : 0xFF}, roll(2));
    append(&all, request.bytes, request.length);
    append(&all, (uint8_t[]){roll(2) ? 0x00 : 0xFF}, roll(2));
    deliver(&all, 0, all.length);
    expect_answer(&request, 0, 0);
}

static void fault_then_request(void) {
    struct wire fault = any_request(), reply;
    unsigned kind = roll(4);
    if (kind == 0) {
        fault.length = 1 + roll(3);
    } else if (kind == 1) {
        fault = read_request(roll(2) ? US : neighbour(), 2);
        fault.bytes[6] ^= 0x10;
    } else if (kind == 2) {
        neighbour_exchange(&reply, &fault);
        fault.length = 2 + roll((unsigned)fault.length - 4);
    } else {
        fault = BYTES(neighbour(), 0);
        append_noise(&fault, roll(600));
    }
    deliver(&fault, 0, fault.length);
    wait_for(PAUSE);
    ask(1, 1);
}

static void request_inside_a_neighbour_s_data(void) {
    uint8_t address = neighbour(), count = (uint8_t)(8 + roll(100));
    struct wire bait = sealed(BYTES(US, 6, 0, 2, 0x12, 0x34));
    struct wire request = sealed(BYTES(address, 3, 0, 0, 0, count));
    struct wire carrier = BYTES(address, 16, 0, 0, 0, count, (uint8_t)(2 * count));
    if (roll(2)) {
        deliver_in_parts(&request);
        carrier = BYTES(address, 3, (uint8_t)(2 * count));
    }
    size_t start = carrier.length + roll(2u * count - 7), end = start + bait.length;
    append_noise(&carrier, 2u * count);
    memcpy(carrier.bytes + start, bait.bytes, bait.length);
    carrier = sealed(carrier);

    deliver(&carrier, 0, start);
    wait_for(roll(2) * USB_LATENCY);
    deliver(&carrier, start, end);
    bool cut_off = roll(4) == 0;
    wait_for(cut_off ? PAUSE : USB_LATENCY);
    deliver(&carrier, end, cut_off ? end : carrier.length);
    expect(0, cut_off, cut_off);
}

static void overtaken_request(void) {
    struct wire request = read_request(US, 2), other = read_request(neighbour(), 2);
    deliver(&request, 0, request.length);
    wait_for(roll((unsigned)world.slave.response_delay));
    deliver_in_parts(&other);
    expect(0, 0, 0);
}

TEST(any_mix_of_scenes_has_the_right_result) {
    static void (*const scenes[])(void) = {
        silent_neighbour, talking_neighbour,  three_frames_in_one_read,          split_request,
        stray_bytes,      fault_then_request, request_inside_a_neighbour_s_data, overtaken_request};
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        begin(seed, false);
        for (int i = 0; i < SCENES_PER_SEED; i++)
            scenes[roll(ARRAY_LENGTH(scenes))]();
    }
}

TEST(after_a_short_pause_a_request_is_late_but_not_lost) {
    begin(3, false);
    struct wire cut_off = BYTES(7, 3, 200, 1, 2, 3), request = read_request(US, 2);
    deliver(&cut_off, 0, cut_off.length);
    wait_for(5 * USEC_PER_MS);
    deliver(&request, 0, request.length);
    expect(1, 1, 1);
}

static void deliver_around(const struct wire *carrier, size_t start, size_t end) {
    deliver(carrier, 0, start);
    wait_for(USB_LATENCY);
    deliver(carrier, start, end);
    wait_for(USB_LATENCY);
    deliver(carrier, end, carrier->length);
}

TEST(no_flipped_bit_in_a_neighbour_s_header_exposes_its_data) {
    begin(3, false);
    struct wire request = sealed(BYTES(2, 3, 0, 0, 0, 16));
    for (unsigned bit = 0; bit < 2 * 24; bit++) {
        struct wire bait = sealed(BYTES(US, bit < 24 ? 6 : 4, 0, 2, 0, 1)),
                    carrier = BYTES(2, 3, 32);
        append_noise(&carrier, 32);
        memcpy(carrier.bytes + 16, bait.bytes, bait.length);
        carrier = sealed(carrier);
        carrier.bytes[bit % 24 / 8] ^= (uint8_t)(1 << bit % 8);
        deliver(&request, 0, request.length);
        wait_for(USB_LATENCY);
        deliver_around(&carrier, 16, 24);
        expect(0, 1, 3);
    }
}

TEST(a_write_whose_start_passes_for_a_reply_does_not_expose_its_data) {
    begin(3, false);
    struct wire carrier = sealed(BYTES(2, 16, 0, 0x19, 0, 8)),
                bait = sealed(BYTES(US, 6, 0, 2, 0, 1));
    assert_int_equal(carrier.bytes[6], 16); /* the CRC's low byte, and the right byte count */
    append(&carrier, bait.bytes, bait.length);
    append_noise(&carrier, 7);
    carrier = sealed(carrier);
    deliver_around(&carrier, 0, 16);
    expect(0, 0, 0);
}

TEST(one_byte_of_noise_costs_no_write_however_close_it_is) {
    begin(3, false);
    struct wire request = sealed(BYTES(US, 6, 0, 2, 0, 1));
    for (unsigned byte = 1; byte < 0xFF; byte++) {
        for (usec_t gap = 0; gap <= 20 * USEC_PER_MS; gap += 2 * USEC_PER_MS) {
            deliver(&BYTES((uint8_t)byte), 0, 1);
            wait_for(gap);
            deliver(&request, 0, request.length);
            expect(1, 1, 1);
            wait_for(PAUSE);
        }
    }
}

TEST(a_request_that_starts_our_last_reply_is_answered_in_time) {
    struct wire request = sealed(BYTES(US, 7)), with_stray_byte = request;
    append(&with_stray_byte, (uint8_t[]){0}, 1);
    begin(3, false);
    for (int i = 0; i < 4; i++) {
        const struct wire *heard = i < 2 ? &request : &with_stray_byte;
        deliver(heard, 0, heard->length);
        expect_answer(&request, 0, 0);
        assert_memory_equal(world.sent.bytes, with_stray_byte.bytes, with_stray_byte.length);
    }
}

/* Returns whatever we send, until we fall silent. */
static void exchange_on_an_echoing_line(const struct wire *request) {
    deliver(request, 0, request->length);
    wait_for(world.slave.response_delay);
    for (int rounds = 0; world.sent.length > 0; rounds++) {
        assert_true(rounds < 5);
        struct wire echo = world.sent;
        world.sent.length = 0;
        wait_for(roll(USB_LATENCY));
        deliver(&echo, 0, echo.length);
        wait_for(world.slave.response_delay);
    }
}

TEST(with_echo_set_each_request_has_one_reply_and_repeats_are_served) {
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        begin(seed, true);
        for (int i = 0; i < 100; i++) {
            struct wire request = any_request();
            exchange_on_an_echoing_line(&request);
            exchange_on_an_echoing_line(&request);
            assert_int_equal(world.tally.echo_warnings, 0);
            expect(2, 0, 0);
        }
    }
}

TEST(without_it_the_exchange_ends_and_is_reported) {
    for (uint64_t seed = 1; seed <= 10 * SEEDS; seed++) {
        begin(seed, false);
        struct wire request = any_request();
        exchange_on_an_echoing_line(&request);
        assert_int_equal(world.tally.echo_warnings, 1);
        assert_in_range(world.tally.requests, 1, 3);
    }
}

TEST(a_master_that_repeats_one_write_at_full_speed_loses_none) {
    begin(3, false);
    struct wire request = sealed(BYTES(US, 6, 0, 2, 0, 1));
    for (int i = 0; i < 200; i++) {
        world.sent.length = 0;
        deliver(&request, 0, request.length);
        for (int waited = 0; world.sent.length < request.length; waited++) {
            assert_true(waited < 50);
            wait_for(USEC_PER_MS);
        }
        assert_memory_equal(world.sent.bytes, request.bytes, request.length);
    }
    assert_int_equal(world.tally.echo_warnings, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_mix_of_scenes_has_the_right_result),
        cmocka_unit_test(after_a_short_pause_a_request_is_late_but_not_lost),
        cmocka_unit_test(a_request_that_starts_our_last_reply_is_answered_in_time),
        cmocka_unit_test(one_byte_of_noise_costs_no_write_however_close_it_is),
        cmocka_unit_test(no_flipped_bit_in_a_neighbour_s_header_exposes_its_data),
        cmocka_unit_test(a_write_whose_start_passes_for_a_reply_does_not_expose_its_data),
        cmocka_unit_test(with_echo_set_each_request_has_one_reply_and_repeats_are_served),
        cmocka_unit_test(without_it_the_exchange_ends_and_is_reported),
        cmocka_unit_test(a_master_that_repeats_one_write_at_full_speed_loses_none),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

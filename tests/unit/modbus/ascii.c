#include "modbus/ascii_framer.h"
#include "unit.h"

/* Read three registers from 40108 of slave 17: the example of the manual and of the standard. */
#define REQUEST ":1103006B00037E\r\n"

static unsigned frames, faults;
static struct ascii_framer framer;

static void on_frame(UNUSED void *userdata, const struct frame *frame,
                     UNUSED struct frame_context context) {
    uint8_t wire[ASCII_FRAME_MAX];
    assert_int_equal(frame_encode_ascii(frame, wire), strlen(REQUEST));
    assert_memory_equal(wire, REQUEST, strlen(REQUEST));
    frames++;
}

static void on_garbage(UNUSED void *userdata, UNUSED const uint8_t *bytes, UNUSED size_t length,
                       UNUSED bool again) {
    faults++;
}

static int reset(UNUSED void **state) {
    framer = (struct ascii_framer){.sink = {on_frame, on_garbage, NULL}};
    frames = faults = 0;
    return 0;
}

static void feed(const char *text, usec_t gap) {
    for (; *text; text++) {
        usec_t now = framer.last_byte_at + gap;
        if (now >= ascii_framer_deadline(&framer))
            ascii_framer_silence(&framer);
        ascii_framer_feed(&framer, (const uint8_t *)text, 1, now);
    }
}

TEST(characters_may_be_a_second_apart_and_no_more) {
    feed(REQUEST, USEC_PER_S);
    assert_true(frames == 1 && faults == 0);
    feed(REQUEST, 1200 * USEC_PER_MS);
    assert_true(frames == 1 && faults == 1);
}

TEST(a_colon_starts_the_frame_again) {
    feed("noise:1103" REQUEST ":1103006b00037e\r\n", 1);
    assert_true(frames == 2 && faults == 1);
}

TEST(malformed_frames_are_faults) {
    feed(":1103006B00037F\r\n:1103006B00037\r\n:11G3006B00037E\r\n:\r\n:1103006B00037E\n:", 1);
    for (int i = 0; i < 1000; i++)
        feed("00", 1);
    feed(REQUEST, 1);
    assert_true(frames == 1 && faults == 6);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(characters_may_be_a_second_apart_and_no_more, reset),
        cmocka_unit_test_setup(a_colon_starts_the_frame_again, reset),
        cmocka_unit_test_setup(malformed_frames_are_faults, reset),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

#include "base/text.h"
#include "unit.h"

TEST(escaping_keeps_text_and_defuses_controls) {
    char escaped[64];
    text_escape(escaped, sizeof escaped, "21 °C\n\x1B[2J\xC2\x9B\xFF");
    assert_string_equal(escaped, "21 °C\\x0A\\x1B[2J\\xC2\\x9B\\xFF");
}

TEST(escaping_never_cuts_a_character) {
    char escaped[4];
    text_escape(escaped, sizeof escaped, "abΩ");
    assert_string_equal(escaped, "ab");
}

TEST(typos_find_their_word) {
    static const char *const words[] = {"baud", "parity", "data_format"};
    assert_string_equal(text_closest("buad", words, 3), "baud");
    assert_string_equal(text_closest("baudrate", words, 3), "baud");
    assert_string_equal(text_closest("dataformat", words, 3), "data_format");
    assert_null(text_closest("colour", words, 3));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(escaping_keeps_text_and_defuses_controls),
        cmocka_unit_test(escaping_never_cuts_a_character),
        cmocka_unit_test(typos_find_their_word),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

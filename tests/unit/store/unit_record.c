/* The fixture was packed apart from this code, so this holds on every architecture or fails. */
#include "store/unit_record.h"
#include "base/file.h"
#include "unit.h"

#include <errno.h>
#include <fcntl.h>

#define FIXTURE "tests/fixtures/units-v1/units.settings"

TEST(two_units_decode_and_encode_to_the_same_bytes) {
    AUTO_FREE char *content = NULL;
    size_t size;
    assert_int_equal(file_read(AT_FDCWD, FIXTURE, unit_record_size(2), &content, &size), 0);
    const uint8_t *bytes = (uint8_t *)content;
    assert_int_equal(unit_record_check(bytes, size), 2);
    struct unit_entry entries[] = {unit_record_get(bytes, 0), unit_record_get(bytes, 1)};
    assert_true(entries[0].wiring == 0x0123456789ABCDEF && entries[0].settings.checksum == 0x1234);
    assert_true(entries[1].settings.checksum == 0xFFFF0001 &&
                entries[1].settings.holding[15] == 2000 &&
                entries[1].settings.holding[383] == 2368);

    AUTO_FREE uint8_t *again = malloc(size);
    for (size_t i = 0; i < ARRAY_LENGTH(entries); i++)
        unit_record_put(again, i, &entries[i]);
    unit_record_finish(again, 2);
    assert_memory_equal(again, bytes, size);
    for (size_t at = 0; at < size; at++) {
        assert_int_equal(unit_record_check(again, at), -EBADMSG);
        again[at] ^= 0x10;
        assert_int_equal(unit_record_check(again, size), -EBADMSG);
        again[at] ^= 0x10;
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_units_decode_and_encode_to_the_same_bytes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* A stored file, as it comes and with its CRC put right. */
#include "fuzz.h"
#include "hook.h"
#include "store/unit_record.h"

static void check_units(const uint8_t *bytes, size_t size) {
    uint8_t again[RECORD_CONTENT_AT + UNIT_ENTRY_SIZE];
    for (int index = 0; index < unit_record_check(bytes, size); index++) {
        struct unit_entry entry = unit_record_get(bytes, (size_t)index);
        unit_record_put(again, 0, &entry);
        REQUIRE(memcmp(again + RECORD_CONTENT_AT,
                       bytes + RECORD_CONTENT_AT + index * UNIT_ENTRY_SIZE, UNIT_ENTRY_SIZE) == 0);
    }
}

static void check(const uint8_t *bytes, size_t size) {
    check_units(bytes, size);
    struct record record;
    uint32_t version;
    if (record_decode(bytes, size, &record, &version) < 0)
        return;
    uint8_t again[RECORD_SIZE_MAX];
    size_t size_again = record_encode(&record, again);
    if (version == RECORD_VERSION)
        REQUIRE(size == size_again && memcmp(again, bytes, size) == 0);
    else /* what it had is still there */
        REQUIRE(memcmp(again + RECORD_CONTENT_AT, bytes + RECORD_CONTENT_AT,
                       size - RECORD_FRAME_SIZE) == 0);
    hook_reset(&record.live);
    hook_reset(&record.applied);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    check_plain_and_sealed(check, data, size);
    return 0;
}

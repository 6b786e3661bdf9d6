/* A file of forces, as it comes and with its CRC put right; and the text of --for. */
#include "base/duration.h"
#include "fuzz.h"
#include "store/force_record.h"

static void check(const uint8_t *bytes, size_t size) {
    struct force_record record;
    if (force_record_decode(bytes, size, &record) < 0)
        return;
    for (unsigned i = 0; i < record.count; i++)
        REQUIRE(record.entries[i].index < INPUT_COUNT &&
                record.entries[i].seconds_left <= FORCE_SECONDS_MAX);
    uint8_t again[FORCE_RECORD_SIZE_MAX];
    REQUIRE(force_record_encode(&record, again) == size &&
            force_record_decode(again, size, &record) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    AUTO_FREE char *text = strndup((const char *)data, size);
    uint32_t seconds, shown;
    if (text && duration_parse(text, &seconds)) {
        char again[DURATION_TEXT_SIZE];
        duration_text(seconds, again);
        REQUIRE(duration_parse(again, &shown) && shown <= seconds && seconds - shown < 3600);
    }

    check_plain_and_sealed(check, data, size);
    return 0;
}

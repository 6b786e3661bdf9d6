#include "store/unit_record.h"

#include "base/bytes.h"

#include <errno.h>

enum {
    CHECKSUM_AT = 8,
    REGISTERS_AT = 12
};

static const char magic[] = "MTL838UN";

void unit_record_put(uint8_t *bytes, size_t index, const struct unit_entry *entry) {
    bytes += RECORD_CONTENT_AT + index * UNIT_ENTRY_SIZE;
    be64_put(bytes, entry->wiring);
    be32_put(bytes + CHECKSUM_AT, entry->settings.checksum);
    for (size_t i = 0; i < HOLDING_SETTINGS_COUNT; i++)
        be16_put(bytes + REGISTERS_AT + 2 * i, entry->settings.holding[HOLDING_SETTINGS + i]);
}

void unit_record_finish(uint8_t *bytes, size_t count) {
    record_put_frame(bytes, unit_record_size(count), magic, UNIT_RECORD_VERSION);
}

int unit_record_check(const uint8_t *bytes, size_t size) {
    uint32_t version;
    int r = record_check_frame(bytes, size, magic, UNIT_RECORD_VERSION, &version);
    if (r < 0)
        return r;
    size_t count = (size - RECORD_FRAME_SIZE) / UNIT_ENTRY_SIZE;
    return count <= UNIT_RECORD_ENTRIES_MAX && size == unit_record_size(count) ? (int)count
                                                                               : -EBADMSG;
}

struct unit_entry unit_record_get(const uint8_t *bytes, size_t index) {
    bytes += RECORD_CONTENT_AT + index * UNIT_ENTRY_SIZE;
    struct unit_entry entry = {be64_get(bytes), {.checksum = be32_get(bytes + CHECKSUM_AT)}};
    for (size_t i = 0; i < HOLDING_SETTINGS_COUNT; i++)
        entry.settings.holding[HOLDING_SETTINGS + i] = be16_get(bytes + REGISTERS_AT + 2 * i);
    return entry;
}

/*
 * The file "units.settings": what was last read from each hardware unit, so that a restart need not
 * wait for it. It has the frame of record.h, with "MTL838UN". Version 1 has for each unit:
 *
 *   0  a fingerprint of its line and address, 8 bytes
 *   8  its CHECKSUM, 4 bytes
 *  12  its registers 40016-40384
 */
#pragma once

#include "store/record.h"

#define UNIT_RECORD_NAME "units.settings"
#define UNIT_RECORD_VERSION 1
#define UNIT_RECORD_ENTRIES_MAX 1024
#define UNIT_ENTRY_SIZE (12 + 2 * (size_t)HOLDING_SETTINGS_COUNT)

struct unit_entry {
    uint64_t wiring;
    struct mtl838d_hardware_settings settings;
};

static inline size_t unit_record_size(size_t count) {
    return RECORD_FRAME_SIZE + count * UNIT_ENTRY_SIZE;
}

/* Call unit_record_put() for each entry, and then unit_record_finish(). */
void unit_record_put(uint8_t *bytes, size_t index, const struct unit_entry *entry);
void unit_record_finish(uint8_t *bytes, size_t count);

/* Returns the number of entries, or the errors of record_decode(). */
int unit_record_check(const uint8_t *bytes, size_t size);
struct unit_entry unit_record_get(const uint8_t *bytes, size_t index);

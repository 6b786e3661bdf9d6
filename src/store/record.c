#include "store/record.h"

#include "base/bytes.h"

#include <errno.h>
#include <string.h>

#define CRC32_POLYNOMIAL 0xEDB88320u
#define GATE_BITS (GATE_CORRUPT | GATE_FORMAT_CHANGED | GATE_CHECKSUM)

enum {
    VERSION_AT = 8,
    GATE_AT = 12,
    CSTORE_AT = 13,
    LIVE_AT = 14,
    APPLIED_AT = LIVE_AT + 2 * HOLDING_COUNT,
    CRC_SIZE = 4,
};

static const uint8_t magic[VERSION_AT] = {'M', 'T', 'L', '8', '3', '8', 'D', 'B'};

uint32_t record_crc(const uint8_t *bytes, size_t size) {
    uint32_t crc = UINT32_MAX;
    for (size_t i = 0; i < size; i++) {
        crc ^= bytes[i];
        for (int bit = 0; bit < 8; bit++)
            crc = crc & 1 ? crc >> 1 ^ CRC32_POLYNOMIAL : crc >> 1;
    }
    return ~crc;
}

static void put_registers(uint8_t *bytes, const struct database *database, unsigned first) {
    for (unsigned address = first; address < HOLDING_COUNT; address++, bytes += 2)
        be16_put(bytes, database->holding[address]);
}

static bool get_registers(const uint8_t *bytes, struct database *database, unsigned first) {
    for (unsigned address = first; address < HOLDING_COUNT; address++, bytes += 2) {
        database->holding[address] = be16_get(bytes);
        if (!database_accepts(address, database->holding[address]))
            return false;
    }
    return true;
}

void record_encode(const struct record *record, uint8_t bytes[RECORD_SIZE]) {
    memcpy(bytes, magic, sizeof magic);
    be32_put(bytes + VERSION_AT, RECORD_VERSION);
    bytes[GATE_AT] = record->live.gate;
    bytes[CSTORE_AT] = record->live.cstore;
    put_registers(bytes + LIVE_AT, &record->live, 0);
    put_registers(bytes + APPLIED_AT, &record->applied, HOLDING_SETTINGS);
    be32_put(bytes + RECORD_SIZE - CRC_SIZE, record_crc(bytes, RECORD_SIZE - CRC_SIZE));
}

int record_decode(const uint8_t *bytes, size_t size, struct record *record, uint32_t *version) {
    if (size < GATE_AT + CRC_SIZE || memcmp(bytes, magic, sizeof magic) != 0 ||
        be32_get(bytes + size - CRC_SIZE) != record_crc(bytes, size - CRC_SIZE))
        return -EBADMSG;
    *version = be32_get(bytes + VERSION_AT);
    if (*version > RECORD_VERSION)
        return -EPROTONOSUPPORT;
    if (*version == 0 || size != RECORD_SIZE || bytes[GATE_AT] & ~GATE_BITS || bytes[CSTORE_AT] > 1)
        return -EBADMSG;

    struct record decoded = {.live = {.gate = bytes[GATE_AT], .cstore = bytes[CSTORE_AT]}};
    if (!get_registers(bytes + LIVE_AT, &decoded.live, 0) ||
        !get_registers(bytes + APPLIED_AT, &decoded.applied, HOLDING_SETTINGS))
        return -EBADMSG;
    *record = decoded;
    return 0;
}

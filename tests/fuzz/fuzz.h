/* What the fuzz targets share. */
#pragma once

#include "base/bytes.h"
#include "base/macros.h"
#include "modbus/check.h"
#include "store/record.h"

#include <stdbool.h>
#include <stdio.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define REQUIRE(property)                                                                          \
    ((property)                                                                                    \
         ? (void)0                                                                                 \
         : (fprintf(stderr, "%s:%d: not so: %s\n", __FILE__, __LINE__, #property), abort()))

/* A stored file as it comes, and with its CRC put right, which chance alone would never do. */
static inline void check_plain_and_sealed(void (*check)(const uint8_t *bytes, size_t size),
                                          const uint8_t *data, size_t size) {
    check(data, size);
    AUTO_FREE uint8_t *sealed = size >= 4 ? malloc(size) : NULL;
    if (!sealed)
        return;
    memcpy(sealed, data, size);
    be32_put(sealed + size - 4, record_crc(sealed, size - 4));
    check(sealed, size);
}

/* What one read of a line brings. */
struct chunk {
    unsigned gap_us;
    size_t length;
    uint8_t bytes[2 * (255 + 2) + 4];
};

/*
 * The input is a row of chunks: a byte of flags, a length, and that many bytes. The flags give the
 * gap before it, and can have it made a sound frame, which chance alone would seldom find.
 */
static inline bool next_chunk(const uint8_t **data, size_t *size, bool ascii, struct chunk *chunk) {
    static const unsigned gaps_us[] = {0, 500, 5000, 16000, 50000, 50000, 300000, 1200000};
    if (*size < 2)
        return false;
    uint8_t flags = (*data)[0];
    size_t length = MIN((*data)[1], *size - 2);
    const uint8_t *body = *data + 2;
    *data += 2 + length;
    *size -= 2 + length;

    chunk->gap_us = gaps_us[flags & 7];
    chunk->length = length;
    memcpy(chunk->bytes, body, length);
    if (flags & 0x80 && ascii) {
        char *out = (char *)chunk->bytes;
        *out++ = ':';
        for (size_t i = 0; i <= length; i++)
            out += sprintf(out, "%02X", i < length ? body[i] : lrc(body, length));
        chunk->length = (size_t)(stpcpy(out, "\r\n") - (char *)chunk->bytes);
    } else if (flags & 0x80) {
        uint16_t crc = crc16(body, length);
        chunk->bytes[chunk->length++] = (uint8_t)crc;
        chunk->bytes[chunk->length++] = (uint8_t)(crc >> 8);
    }
    return true;
}

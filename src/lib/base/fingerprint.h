/* FNV-1a: tells whether some bytes have been edited. It is no defence against forgery. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#define FINGERPRINT_EMPTY UINT64_C(0xCBF29CE484222325)

static inline uint64_t fingerprint_add(uint64_t fingerprint, const char *bytes, size_t size) {
    for (size_t i = 0; i < size; i++)
        /* NOLINTNEXTLINE(*UndefinedBinary*): it takes the bytes of a wider number for unset */
        fingerprint = (fingerprint ^ (uint8_t)bytes[i]) * UINT64_C(0x100000001B3);
    return fingerprint;
}

/* Of some bytes alone, and never 0. */
static inline uint32_t fingerprint_short(const void *bytes, size_t size) {
    return (uint32_t)(fingerprint_add(FINGERPRINT_EMPTY, bytes, size) % UINT32_MAX + 1);
}

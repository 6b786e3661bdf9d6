/*
 * A shadow's findings in the state directory, as bytes. The file has the frame of store/record.h,
 * but starts with "MTL838SH". Times are seconds since 1970. In version 1 its content is:
 *
 *   the fingerprint of the receiver's settings, `began_at`, `edited_at`, `compared_before_edit`
 *       and `lag`, 8 bytes each; `forced`, 4
 *   the votes on status_register, numerand_divisor and numerand_order, each with 8 bytes for better
 *       and 8 for worse; `write_seen` and `write_exception`, 1 each
 *   the number of polls, 1 byte. For each: its port, 32; function, 1; start and count, 2 each; its
 *       four counters, 8 each; and the unit's and our reply, each an exception, 1, and a length, 2
 *   to the end, the tallies that have a count. For each: its number as in shadow_tally(), 2 bytes;
 *       the count, 8; and `last`, `closest`, `worst` and `lasting`, each with the unit's and our
 *       value as IEEE 754 floats, the difference as a double, and the time, 5
 */
#pragma once

#include "daemon/shadow/shadow.h"

#define SHADOW_RECORD_VERSION 1
#define SHADOW_RECORD_SIZE_MAX ((size_t)96 * 1024)

/* Returns the size. */
size_t shadow_record_encode(const struct shadow *shadow, uint64_t settings,
                            uint8_t bytes[SHADOW_RECORD_SIZE_MAX]);

/* `shadow` starts as zero. -EBADMSG for damage, -EPROTONOSUPPORT for a later version. */
int shadow_record_decode(const uint8_t *bytes, size_t size, struct shadow *shadow,
                         uint64_t *settings);

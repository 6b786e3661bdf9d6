#include "web/history/summary.h"

#include "base/bytes.h"
#include "base/macros.h"

#include <assert.h>
#include <string.h>

#define SECONDS_MAX 0x7FFF
#define GATE_CLOSED_BIT 0x8000
#define FILTER_MASK 3U

static_assert(FILTER_BITS_SIZE < SUMMARY_SIZE, "the size of a row must give its count");
static_assert(VALUE_HELD_BACK == 2 * VALUE_ON_BACKUP, "they are stored together");

/* 32-bit FNV-1a. It is part of the stored format. */
static uint32_t hash_text(uint32_t hash, const char *text) {
    do
        hash = (hash ^ (uint8_t)*text) * 16777619U;
    while (*text++);
    return hash;
}

uint16_t summary_name(const char *label, const char *unit) {
    return (uint16_t)(hash_text(hash_text(2166136261U, label), unit) % UINT16_MAX + 1);
}

struct summary summary_of_value(const struct input_value *input, uint16_t name) {
    struct extremes since = input->since;
    float mean = isnan(input->measured) ? since.lowest / 2 + since.highest / 2 : input->measured;
    return (struct summary){since, mean, (uint16_t)!isnan(mean), name};
}

void summary_add(struct summary *summary, struct summary later) {
    if (later.name == 0)
        return;
    if (later.name != summary->name) {
        *summary = later;
        return;
    }
    extremes_add(&summary->extremes, later.extremes);
    unsigned seconds = summary->seconds + later.seconds;
    if (summary->seconds == 0)
        summary->mean = later.mean;
    else if (later.seconds > 0)
        summary->mean += (float)(((double)later.mean - summary->mean) * later.seconds / seconds);
    summary->seconds = (uint16_t)MIN(seconds, SECONDS_MAX);
}

static struct summary summary_decode(const uint8_t bytes[SUMMARY_SIZE]) {
    uint16_t seconds = be16_get(bytes + 12);
    uint16_t flags = bytes[16] | (seconds & GATE_CLOSED_BIT ? VALUE_GATE_CLOSED : 0);
    return (struct summary){{be_float_get(bytes), be_float_get(bytes + 4), flags},
                            be_float_get(bytes + 8),
                            seconds & SECONDS_MAX,
                            be16_get(bytes + 14)};
}

static void summary_encode(struct summary summary, uint8_t bytes[SUMMARY_SIZE]) {
    uint16_t flags = summary.extremes.flags;
    be_float_put(bytes, summary.extremes.lowest);
    be_float_put(bytes + 4, summary.extremes.highest);
    be_float_put(bytes + 8, summary.mean);
    be16_put(bytes + 12, summary.seconds | (flags & VALUE_GATE_CLOSED ? GATE_CLOSED_BIT : 0));
    be16_put(bytes + 14, summary.name);
    bytes[16] = (uint8_t)flags;
}

struct summary summary_row_get(const struct summary_row *row, unsigned index) {
    if (index >= row->count)
        return SUMMARY_NONE;
    struct summary summary = summary_decode(row->bytes[index]);
    unsigned bits = row->filter_bits[index / 4] >> index % 4 * 2 & FILTER_MASK;
    summary.extremes.flags |= (uint16_t)(bits * VALUE_ON_BACKUP);
    return summary;
}

/* Rows grow by one input at a time. */
void summary_row_put(struct summary_row *row, unsigned index, struct summary summary) {
    summary_encode(summary, row->bytes[index]);
    unsigned bits = summary.extremes.flags / VALUE_ON_BACKUP & FILTER_MASK, shift = index % 4 * 2;
    uint8_t *byte = &row->filter_bits[index / 4];
    *byte = (uint8_t)((*byte & ~(FILTER_MASK << shift)) | bits << shift);
    row->count = (uint8_t)MAX(row->count, index + 1);
}

void summary_row_decode(struct summary_row *row, const uint8_t *bytes, size_t size) {
    *row = (struct summary_row){.count = (uint8_t)MIN(size / SUMMARY_SIZE, INPUT_COUNT)};
    size_t used = (size_t)row->count * SUMMARY_SIZE;
    if (used > 0)
        memcpy(row->bytes, bytes, used);
    if (size == used + FILTER_BITS_SIZE)
        memcpy(row->filter_bits, bytes + used, FILTER_BITS_SIZE);
}

size_t summary_row_encode(const struct summary_row *row, uint8_t bytes[STORED_ROW_SIZE_MAX]) {
    static const uint8_t none[FILTER_BITS_SIZE];
    size_t used = (size_t)row->count * SUMMARY_SIZE;
    memcpy(bytes, row->bytes, used);
    memcpy(bytes + used, row->filter_bits, FILTER_BITS_SIZE);
    return memcmp(row->filter_bits, none, sizeof none) == 0 ? used : used + FILTER_BITS_SIZE;
}

static uint16_t name_at(const struct summary_row *row, unsigned index) {
    return index < row->count ? be16_get(row->bytes[index] + 14) : 0;
}

bool summary_row_is_renamed(const struct summary_row *row, const struct summary_row *later,
                            unsigned index) {
    uint16_t before = name_at(row, index), after = name_at(later, index);
    return before && after && before != after;
}

void summary_row_add(struct summary_row *row, const struct summary_row *later) {
    row->address = later->address;
    for (unsigned index = 0; index < later->count; index++) {
        struct summary summary = summary_row_get(row, index);
        summary_add(&summary, summary_row_get(later, index));
        summary_row_put(row, index, summary);
    }
}

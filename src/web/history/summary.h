/* What one input did in an interval, and the bytes that the history keeps of it. */
#pragma once

#include "daemon_client/input_values.h"
#include "receiver/registers.h"

#include <math.h>
#include <stdbool.h>

struct summary {
    struct extremes extremes;
    float mean;       /* NaN if it was never live */
    uint16_t seconds; /* for which it was live: the mean's weight */
    uint16_t name;    /* summary_name() of the input at that time; 0 if nothing is known */
};

#define SUMMARY_NONE ((struct summary){{NAN, NAN, 0}, NAN, 0, 0})

/*
 * Big-endian: lowest, highest and mean as floats, then seconds, name and one byte of flags. The top
 * bit of the seconds is VALUE_GATE_CLOSED.
 */
#define SUMMARY_SIZE 17

/*
 * Two more bits for each input, from the lowest of the first byte: VALUE_ON_BACKUP and
 * VALUE_HELD_BACK. A stored row has them after its summaries, if any is set. They are shorter than
 * a summary, so a row's size still gives its count.
 */
#define FILTER_BITS_SIZE (INPUT_COUNT / 4)
#define STORED_ROW_SIZE_MAX (INPUT_COUNT * SUMMARY_SIZE + FILTER_BITS_SIZE)

/* One receiver in one interval. */
struct summary_row {
    uint8_t address, count;
    uint8_t bytes[INPUT_COUNT][SUMMARY_SIZE];
    uint8_t filter_bits[FILTER_BITS_SIZE];
};

/* Keeps an input that gets another tag or unit from showing the old one's values as its own. */
uint16_t summary_name(const char *label, const char *unit);

struct summary summary_of_value(const struct input_value *input, uint16_t name);
/* One of another name replaces what was there. */
void summary_add(struct summary *summary, struct summary later);

/* A row as it is stored, without its address. `bytes` may be NULL if `size` is 0. */
void summary_row_decode(struct summary_row *row, const uint8_t *bytes, size_t size);
/* Returns the size. */
size_t summary_row_encode(const struct summary_row *row, uint8_t bytes[STORED_ROW_SIZE_MAX]);

struct summary summary_row_get(const struct summary_row *row, unsigned index);
void summary_row_put(struct summary_row *row, unsigned index, struct summary summary);
/* Whether adding `later` would replace that input's summary. */
bool summary_row_is_renamed(const struct summary_row *row, const struct summary_row *later,
                            unsigned index);
void summary_row_add(struct summary_row *row, const struct summary_row *later);

/* What the unit tests share. */
#pragma once

#include "base/macros.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

/* cmocka needs the headers above to come first. */
#include <cmocka.h>

#define TEST(name) static void name(UNUSED void **state)

#define assert_near(actual, expected, tolerance)                                                   \
    do {                                                                                           \
        if (!(fabs((double)(actual) - (double)(expected)) <= (tolerance)))                         \
            fail_msg("%s is %.9g, not %.9g", #actual, (double)(actual), (double)(expected));       \
    } while (0)

/* Seeded, and the same on every machine. From 0 to below `bound`. */
static inline unsigned random_below(uint64_t *seed, unsigned bound) {
    *seed = *seed * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (unsigned)(*seed >> 33) % bound;
}

/* For the fuzzers that write an input's settings out and read them again. */
#pragma once

#include "fuzz.h"
#include "receiver/options.h"

#include <math.h>

/* A quantity is written with ten digits, in a unit whose zero can be far away. */
static inline bool is_about(double a, double b) {
    return a == b || fabs(a - b) <= 1e-3 * fmax(1, fabs(a));
}

static inline void require_same_filters(const struct input_options *first,
                                        const struct input_options *second) {
    const struct input_filters *a = first->filters, *b = second->filters;
    REQUIRE(!a == !b && !input_own_curve(first) == !input_own_curve(second));
    if (!a)
        return;
    REQUIRE(a->has_valid == b->has_valid && a->backup == b->backup);
    REQUIRE(is_about(a->valid[0], b->valid[0]) && is_about(a->valid[1], b->valid[1]));
    REQUIRE(is_about(a->spike, b->spike) && is_about(a->drift_limit, b->drift_limit));
    REQUIRE(a->open_delay_ms == b->open_delay_ms && a->spike_ms == b->spike_ms);
    REQUIRE(a->damping_ms == b->damping_ms && a->alarm_delay_ms == b->alarm_delay_ms);
    REQUIRE(a->frozen_after_s == b->frozen_after_s);
}

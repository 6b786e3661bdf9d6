#include "daemon/log/limit.h"

#define FIRST_WINDOW_S 10u
#define DOUBLINGS_MAX 5
#define SUPPRESSED_MAX 0xFFFFF

static uint32_t window_end(const struct log_limit *limit, usec_t now) {
    return (uint32_t)(now / USEC_PER_S) + (FIRST_WINDOW_S << limit->doublings);
}

bool log_limit_allow(struct log_limit *limit, unsigned burst, usec_t now) {
    if (now / USEC_PER_S >= limit->window_end_s && limit->suppressed == 0) {
        *limit = (struct log_limit){0};
        limit->window_end_s = window_end(limit, now);
    }
    if (limit->doublings == 0 && limit->used < burst) {
        limit->used++;
        return true;
    }
    if (limit->suppressed < SUPPRESSED_MAX)
        limit->suppressed++;
    return false;
}

unsigned log_limit_collect(struct log_limit *limit, usec_t now) {
    unsigned count = limit->suppressed;
    if (count == 0 || now / USEC_PER_S < limit->window_end_s)
        return 0;
    limit->suppressed = 0;
    if (limit->doublings < DOUBLINGS_MAX)
        limit->doublings++;
    limit->window_end_s = window_end(limit, now);
    return count;
}

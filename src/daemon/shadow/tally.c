#include "daemon/shadow/tally.h"

#include "base/macros.h"

#include <math.h>
#include <string.h>

static double distance(double unit, double ours) {
    double difference = unit == ours || (isnan(unit) && isnan(ours)) ? 0 : fabs(unit - ours);
    return isnan(difference) ? INFINITY : difference;
}

static void add(struct tally *tally, struct comparison last) {
    tally->last = last;
    if (tally->count++ == 0 || last.difference <= tally->closest.difference)
        tally->closest = last;
    if (last.difference >= tally->worst.difference)
        tally->worst = last;
}

/* Replies that come close together share a span, so that the spans reach back beyond the lag. */
static void remember(struct measured_tally *self, double unit, struct moment moment) {
    struct recent_span *newest = self->spans;
    if (self->span_count > 0 && moment.now - newest->first_at < moment.lag / (RECENT_SPANS - 2)) {
        *newest = (struct recent_span){newest->first_at, moment.now, fmin(newest->lowest, unit),
                                       fmax(newest->highest, unit)};
        return;
    }
    memmove(newest + 1, newest, (RECENT_SPANS - 1) * sizeof *newest);
    *newest = (struct recent_span){moment.now, moment.now, unit, unit};
    self->span_count = MIN(self->span_count + 1, RECENT_SPANS);
}

/* Between two replies, the unit may have had any value between theirs. */
static double distance_from_recent(const struct measured_tally *self, double ours,
                                   struct moment moment) {
    double lowest = NAN, highest = NAN;
    for (unsigned i = 0; i < self->span_count; i++) {
        lowest = fmin(lowest, self->spans[i].lowest);
        highest = fmax(highest, self->spans[i].highest);
        if (moment.now - self->spans[i].first_at >= moment.lag)
            break;
    }
    if (isnan(lowest) || isnan(ours))
        return INFINITY;
    return distance(fmin(fmax(ours, lowest), highest), ours);
}

void tally_add_measured(struct measured_tally *self, double unit, double ours,
                        struct moment moment) {
    if (self->span_count == 0) {
        self->closest_in_period.difference = INFINITY;
        self->period_began_at = moment.now;
    }
    remember(self, unit, moment);
    struct comparison last = {unit, ours,
                              fmin(distance(unit, ours), distance_from_recent(self, ours, moment)),
                              moment.unix_time};
    add(&self->tally, last);
    if (last.difference <= self->closest_in_period.difference)
        self->closest_in_period = last;
    if (moment.now - self->period_began_at < MAX(TALLY_SETTLING_TIME, moment.lag))
        return;
    if (self->closest_in_period.difference >= self->tally.lasting.difference)
        self->tally.lasting = self->closest_in_period;
    self->closest_in_period = last;
    self->period_began_at = moment.now;
}

void tally_add_setting(struct tally *tally, double unit, double ours, struct moment moment) {
    add(tally, (struct comparison){unit, ours, distance(unit, ours), moment.unix_time});
    tally->lasting = tally->worst;
}

const struct comparison *tally_proven(const struct tally *tally) {
    return tally->lasting.difference > tally->closest.difference ? &tally->lasting
                                                                 : &tally->closest;
}

/*
 * Each try of a silent module holds up the others for a timeout, and they must not go stale by it.
 *
 * In its grace time a module is asked in every round, and out of turn where rounds are far apart.
 * After that the silent ones are tried in turn, and a round has at most one such try that fails.
 * These tries come in every round while they delay nothing. Otherwise they get a small share of the
 * line's time, but enough to find a module soon after it returns.
 */
#include "plugins/common/lost_modules.h"

#include "base/macros.h"

#define TIME_SHARE 12 /* tries take one part in this many */
/* Between two tries of one module. With its recovery, it is then read within 5 s of its return. */
#define TRY_INTERVAL_MAX (4250 * USEC_PER_MS)
#define TRIES_PER_GRACE 4

static bool is_past_grace(const struct lost_module *module) {
    return module->last == TURN_SILENT && module->tried_at >= module->grace_ends;
}

static void choose(struct lost_modules *self) {
    self->chosen = -1;
    for (unsigned i = 0; i < self->module_count; i++)
        if (is_past_grace(&self->modules[i]) &&
            (self->chosen < 0 || self->modules[i].tried_at < self->modules[self->chosen].tried_at))
            self->chosen = (int)i;
}

void lost_modules_begin_round(struct lost_modules *self, usec_t now) {
    bool delays_nothing = self->silent_count == self->module_count ||
                          self->answering_time + self->try_time <= self->scan_interval;
    self->round_began = now;
    self->failed_before_round = self->failed_total;
    self->answering_time = self->silent_time = self->extra_time = 0;
    self->chosen = -1;
    if (self->silent_count > 0 && (delays_nothing || now >= self->due))
        choose(self);
}

bool lost_modules_skip(const struct lost_modules *self, unsigned index, usec_t now) {
    const struct lost_module *module = &self->modules[index];
    if (module->last != TURN_SILENT)
        return false;
    if (is_past_grace(module))
        return (int)index != self->chosen;
    return self->silent_count < self->module_count && self->silent_time >= self->stale_after / 2 &&
           module->tried_at + self->stale_after > now;
}

static usec_t extra_due(const struct lost_modules *self, const struct lost_module *module) {
    if (module->last == TURN_REFUSED && module->ready_at)
        return module->ready_at;
    usec_t due = module->tried_at + self->grace / TRIES_PER_GRACE;
    if (module->tried_at < self->returned_at)
        due = MIN(due, self->returned_at);
    return module->last != TURN_READ && due < module->grace_ends ? due : USEC_NEVER;
}

bool lost_modules_is_urgent(const struct lost_modules *self, unsigned index, usec_t now) {
    const struct lost_module *module = &self->modules[index];
    return extra_due(self, module) <= now && module->tried_at < module->lost_at + self->grace / 2;
}

usec_t lost_modules_next_extra(const struct lost_modules *self, bool in_round, unsigned *index) {
    usec_t next = USEC_NEVER;
    if (self->lost_count == 0 || (in_round && (self->extra_time >= self->stale_after / 8 ||
                                               self->silent_time >= self->stale_after / 4)))
        return next;
    for (unsigned i = 0; i < self->module_count; i++) {
        usec_t due = extra_due(self, &self->modules[i]);
        if (due < next) {
            next = due;
            *index = i;
        }
    }
    return next;
}

bool lost_modules_allow_retries(const struct lost_modules *self) {
    return !self->grace || self->failed_total - self->failed_before_round < self->stale_after / 8;
}

int lost_modules_overdue(const struct lost_modules *self) {
    int oldest = -1;
    for (unsigned i = 0; i < self->module_count; i++) {
        const struct lost_module *module = &self->modules[i];
        if (module->last == TURN_READ &&
            self->failed_total - module->failed_total >= self->stale_after / 4 &&
            (oldest < 0 || module->tried_at < self->modules[oldest].tried_at))
            oldest = (int)i;
    }
    return oldest;
}

static void fail_try(struct lost_modules *self, usec_t took) {
    self->chosen = -1;
    self->try_time = took;
    usec_t spacing = MIN(TIME_SHARE * took, TRY_INTERVAL_MAX / self->silent_count);
    /* From when it was due, so that the waits for a round to begin do not add up. */
    self->due = MAX(MIN(self->due, self->round_began) + spacing, self->round_began);
}

/* Those that went with it may be back too, as in a cabinet that has its power again. */
static void welcome_back(struct lost_modules *self, const struct lost_module *back, usec_t now) {
    for (struct lost_module *other = self->modules; other < self->modules + self->module_count;
         other++)
        if (other->last == TURN_SILENT && other->grace_ends <= now &&
            MAX(other->lost_at, back->lost_at) - MIN(other->lost_at, back->lost_at) <
                self->stale_after)
            other->grace_ends = now + self->grace;
    self->due = now;
    choose(self);
}

void lost_modules_end_turn(struct lost_modules *self, unsigned index, enum turn_result result,
                           bool extra, usec_t began_at, usec_t now) {
    struct lost_module *module = &self->modules[index], before = *module;
    usec_t took = now - began_at;
    self->lost_count += (result != TURN_READ) - (before.last != TURN_READ);
    self->silent_count += (result == TURN_SILENT) - (before.last == TURN_SILENT);
    module->last = result;
    module->tried_at = now;
    usec_t delay = result == TURN_READ ? pace_delay(&module->pace, took) : took;
    if (result != TURN_READ || delay >= self->stale_after / 8) /* its first tries have failed */
        self->failed_total += delay;
    module->failed_total = self->failed_total;
    if (before.last == TURN_READ && result != TURN_READ) {
        module->lost_at = now;
        module->grace_ends = now + self->grace;
    }
    if (result == TURN_SILENT || before.last == TURN_SILENT)
        self->silent_time += took;
    else
        self->answering_time += took;
    if (result == TURN_READ && before.last == TURN_SILENT)
        self->returned_at = now;
    if (extra && result != TURN_READ)
        self->extra_time += took;
    if (result == TURN_SILENT && is_past_grace(&before))
        fail_try(self, took);
    else if (result != TURN_SILENT && before.last == TURN_SILENT && before.grace_ends <= now)
        welcome_back(self, module, now);
}

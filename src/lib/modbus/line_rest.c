/*
 * A dead module can make its neighbours look dead in two ways. A stock libmodbus slave takes the
 * next frame within half a second for the dead one's reply. And a gateway that serves in order may
 * wait longer than we do, so that our requests queue behind the dead one's. Both are cured by
 * leaving the line alone after such a request. That costs time, so it is done only where the line
 * has shown the need: by a reply after a rest, or by a late one that had to wait in a queue.
 */
#include "modbus/line_rest.h"

#include "base/macros.h"

#include <string.h>

#define SLAVES_NEED (550 * USEC_PER_MS)
#define GATEWAY_GUESS USEC_PER_S
#define GUESSES_MAX 4 /* requests in a row */
#define GATEWAY_MARGIN (50 * USEC_PER_MS)
#define MISSES_APART_MAX USEC_PER_S /* for one to be the cause of the next */
#define FORGOTTEN_AFTER (60 * USEC_PER_S)
/* One reply after a rest proves little, since the slave may just have come back. */
#define PROOFS_NEEDED 2
/* Few of the failures in a row get a test, since on a cut line each is time lost. */
#define FIRST_TESTS 2
#define FIRST_TESTS_WITH_NO_GRACE 4
#define FAILURES_PER_TEST 5
#define ALWAYS_FROM 12

static bool slaves_need_it(const struct line_rest *self) {
    return self->proofs >= PROOFS_NEEDED;
}

usec_t line_rest_note_request(struct line_rest *self, uint8_t address, usec_t sent_at) {
    if (self->slave_was_silent)
        self->needed_at = sent_at;
    if (sent_at > self->needed_at + FORGOTTEN_AFTER) {
        self->proofs = 0;
        self->gateway_needs = 0;
    }
    if (self->count == LINE_REST_REMEMBERED)
        memmove(self->waiting, self->waiting + 1, --self->count * sizeof self->waiting[0]);
    self->waiting[self->count].address = address;
    self->waiting[self->count++].sent_at = self->sent_at = sent_at;
    self->slave_was_silent = true;
    bool unknown = self->may_queue && !self->gateway_is_quick && !self->gateway_needs;
    return unknown && self->count > 1 && self->count <= GUESSES_MAX
               ? MIN(GATEWAY_GUESS, self->longest)
               : 0;
}

void line_rest_note_reply(struct line_rest *self, bool gave_up, usec_t timeout, usec_t now) {
    uint8_t address = self->count > 0 ? self->waiting[self->count - 1].address : 0;
    /* With a grace time, a late reply corrects a wrong guess before anything is flagged. */
    bool shows_no_queue = self->count > 1 && !(self->no_grace && self->link_was_replaced);
    if (self->may_queue && now > self->sent_at + timeout)
        line_rest_note_late_reply(self, address, gave_up, now);
    else if (!self->gateway_needs && (gave_up || shows_no_queue))
        self->gateway_is_quick = true;
    self->link_was_replaced = false;
    self->count = 0;
    self->heard_at = now;
    if (gave_up)
        return;
    self->proofs += self->testing;
    self->slave_was_silent = self->testing = false;
    self->failures = self->next_test = 0;
    self->tested_in_vain[address] = false;
}

void line_rest_note_late_reply(struct line_rest *self, uint8_t address, bool gave_up, usec_t now) {
    unsigned index = 0;
    while (index < self->count && self->waiting[index].address != address)
        index++;
    if (index == self->count)
        return;
    /* It has given up on each of the requests before this one, no sooner than they came. */
    usec_t needs = USEC_NEVER;
    for (unsigned first = 0; first < index + gave_up; first++) {
        usec_t began_at = MIN(MAX(self->waiting[first].sent_at, self->heard_at), now);
        needs = MIN(needs, (now - began_at) / (index + gave_up - first));
    }
    if (needs != USEC_NEVER) {
        self->gateway_needs = MAX(self->gateway_needs, needs + GATEWAY_MARGIN);
        self->gateway_is_quick = false;
    }
    self->count -= index + 1;
    memmove(self->waiting, self->waiting + index + 1, self->count * sizeof self->waiting[0]);
    self->heard_at = self->needed_at = now;
    self->testing = false;
}

void line_rest_note_failure(struct line_rest *self, uint8_t address) {
    self->failures += self->failures == 0 || address != self->failed_address;
    self->failed_address = address;
    self->tested_in_vain[address] |= self->testing;
    self->testing = false;
}

bool line_rest_allows_retry(const struct line_rest *self) {
    return !self->slave_was_silent ||
           (!self->testing && (!self->may_queue || self->gateway_is_quick || self->no_grace));
}

static bool follows_a_neighbour(const struct line_rest *self, uint8_t address) {
    return self->failures > 0 && address != self->failed_address;
}

bool line_rest_begin_test(struct line_rest *self, uint8_t address, usec_t now) {
    bool suspect = follows_a_neighbour(self, address) ||
                   (address != self->missed_address && now < self->missed_at + MISSES_APART_MAX);
    self->missed_address = address;
    self->missed_at = now;
    if (!suspect || slaves_need_it(self) || self->longest < SLAVES_NEED ||
        !line_rest_allows_retry(self) || self->tested_in_vain[address] ||
        self->failures < self->next_test)
        return false;
    unsigned first_tests = self->no_grace ? FIRST_TESTS_WITH_NO_GRACE : FIRST_TESTS;
    self->next_test = self->failures < first_tests ? 0 : self->failures + FAILURES_PER_TEST;
    return self->testing = true;
}

usec_t line_rest_until(const struct line_rest *self, uint8_t address) {
    bool for_slaves = slaves_need_it(self) || self->testing ||
                      (self->failures >= ALWAYS_FROM && follows_a_neighbour(self, address));
    usec_t slaves =
        self->slave_was_silent && for_slaves ? self->sent_at + MIN(SLAVES_NEED, self->longest) : 0;
    if (self->count == 0 || !self->gateway_needs)
        return slaves;
    return MAX(slaves,
               MAX(self->sent_at, self->heard_at) + MIN(self->gateway_needs, self->longest));
}

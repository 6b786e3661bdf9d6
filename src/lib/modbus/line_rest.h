/* How long a line needs after a request that got no reply. No I/O, and time is an argument. */
#pragma once

#include "base/clock.h"

#include <stdbool.h>

#define LINE_REST_REMEMBERED 16

struct line_rest {
    /* Set by the owner; the rest starts as zero. */
    usec_t longest; /* 0 for no rests */
    bool may_queue; /* a gateway stands between us and several slaves */
    bool no_grace;  /* one failed read flags a slave, so a later round is too late for its test */
    bool link_was_replaced; /* since the last reply, so the next shows nothing of a queue */

    unsigned count; /* of the requests since the last reply, of which these are the latest */
    struct {
        uint8_t address;
        usec_t sent_at;
    } waiting[LINE_REST_REMEMBERED];
    usec_t sent_at, heard_at, needed_at;
    bool slave_was_silent; /* to the last request, whatever a gateway said */
    unsigned failures;     /* transactions in a row */
    uint8_t failed_address, missed_address;
    usec_t missed_at;   /* the last timeout, even if a retry was answered */
    unsigned next_test; /* in those */
    bool testing;
    unsigned proofs;          /* the tests that were answered */
    bool tested_in_vain[256]; /* by address, until it answers */
    usec_t gateway_needs;
    bool gateway_is_quick;
};

/* `sent_at` is when its reply could have come. Returns how much longer than usual to wait for that.
 */
usec_t line_rest_note_request(struct line_rest *self, uint8_t address, usec_t sent_at);
/* A reply to the last request, or a gateway's word that it `gave_up` on it. */
void line_rest_note_reply(struct line_rest *self, bool gave_up, usec_t timeout, usec_t now);
/* The same for an earlier request. */
void line_rest_note_late_reply(struct line_rest *self, uint8_t address, bool gave_up, usec_t now);
void line_rest_note_failure(struct line_rest *self, uint8_t address);

/*
 * False after a test. Also while a try of a dead slave may hold up the others for long, if the
 * grace time will give it another.
 */
bool line_rest_allows_retry(const struct line_rest *self);

/* After a timeout. True if that slave should get one more try, after a rest, to see if that helps.
 */
bool line_rest_begin_test(struct line_rest *self, uint8_t address, usec_t now);

/* No request to that slave should go out before this. */
usec_t line_rest_until(const struct line_rest *self, uint8_t address);

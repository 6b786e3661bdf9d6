/*
 * A reply does not say which request it answers: a serial frame has no transaction id, and some
 * gateways put the newest id on whatever comes. So each slave has a list of unanswered requests.
 *
 * Invariant: a reply is data only if every request that it could answer is the current read, sent
 * during this transaction. It is then of the right registers, and no older than the question.
 *
 * While an unanswered request could spoil that, the slave is sent a sync read: a read of another
 * size, whose reply shows that no older reply can follow. The first sync read that fails costs no
 * retry. A slave that has never answered one may ignore them, so its requests are also given up
 * once it has replied and then kept silent for longer than that reply can have taken. An exception
 * has no size, and is waited out in the same way. A slave that is not heard at all is sent the
 * request itself, whose reply then shows that it is there.
 *
 * A copy of the last reply can come just after the next request has gone out. So a reply that
 * equals the one before it is not taken at first. If no other follows, the read is made again.
 *
 * Some slaves are deaf after they reply. Once such a slave has lost a frame in that way, which
 * costs no retry, each reply up to the start of the next transaction is followed by a pause.
 */
#include "modbus/transaction.h"

#include "base/bytes.h"
#include "base/macros.h"
#include "modbus/check.h"
#include "modbus/frame.h"

#include <errno.h>

/* How long after its timeout a reply is still expected. */
#define LATENESS_MAX (10 * USEC_PER_S)
#define REPEAT_DELAY_MAX USEC_PER_S
/* Within the default scan interval, so that a slave that can keep up with that also recovers. */
#define PAUSE_MAX (200 * USEC_PER_MS)
/* The most timeouts that a reply is taken to have needed; an outage is no measure of a slave. */
#define REPLY_TIMEOUTS_MAX 3
/* The frames that a transaction may send beyond its retries, whatever the slave does. */
#define EXTRA_FRAMES 6
#define REST_TESTS_MAX 2

/* In registers, or bytes of bits. Even sizes come first, since some slaves ignore half a float. */
static const unsigned sync_sizes[] = {2, 4, 1, 3};

static struct slave_record *current_slave(struct transaction *self) {
    return &self->slaves[self->request.address];
}

static usec_t pause_time(const struct transaction *self) {
    return MIN(self->timeout, PAUSE_MAX);
}

static struct frame make_sync_read(const struct frame *read, unsigned index) {
    unsigned size = sync_sizes[index];
    return query_make(read->address, read->pdu[0], be16_get(read->pdu + 1),
                      read->pdu[0] <= FUNCTION_READ_FLAGS ? 8 * size - 7 : size);
}

/* Best is a size that is not awaited already, and then one that the slave has answered before. */
static unsigned choose_sync_read(const struct slave_record *slave, const struct frame *read,
                                 bool *any_answered) {
    unsigned best = 0, best_score = 0;
    *any_answered = false;
    for (unsigned i = 0; i < ARRAY_LENGTH(sync_sizes); i++) {
        struct frame sync = make_sync_read(read, i);
        if (query_reply_length(&sync) == query_reply_length(read))
            continue;
        bool answered = slave->syncs_answered >> i & 1;
        unsigned score = 1u + answered + 2u * !unanswered_similar(&slave->unanswered, &sync).count;
        *any_answered |= answered;
        if (score > best_score) {
            best = i;
            best_score = score;
        }
    }
    return best;
}

static bool are_of_this_transaction(const struct transaction *self, struct candidates candidates) {
    return candidates.all_alike && candidates.first_sent_at >= self->began_at;
}

static enum transaction_step wait_until(struct transaction *self, usec_t due) {
    self->due = due;
    return TRANSACTION_WAIT;
}

static enum transaction_step fail(struct transaction *self) {
    if (self->rest.slave_was_silent)
        line_rest_note_failure(&self->rest, self->request.address);
    transaction_abandon(self);
    return TRANSACTION_DONE;
}

static bool take_retry(struct transaction *self) {
    if (self->retries_left == 0)
        return false;
    self->retries_left--;
    return true;
}

static enum transaction_step choose_frame(struct transaction *self, usec_t now) {
    struct slave_record *slave = current_slave(self);
    usec_t rested_at = line_rest_until(&self->rest, self->request.address);
    usec_t ready_at = MAX(MAX(self->line_ready_at, rested_at), slave->ready_at);
    if (now < ready_at)
        return wait_until(self, ready_at);
    unanswered_drop_before(&slave->unanswered, now - MIN(now, 2 * self->timeout + LATENESS_MAX));

    bool sync = false;
    if (slave->heard && query_is_read(&self->request)) {
        bool answers_sync_reads;
        self->sync_size = choose_sync_read(slave, &self->request, &answers_sync_reads);
        struct candidates similar = unanswered_similar(&slave->unanswered, &self->request);
        if (similar.count > 0 && self->sync_failed && !answers_sync_reads &&
            !are_of_this_transaction(self, similar) && similar.first_sent_at < slave->replied_at) {
            if (now < slave->silent_by)
                return wait_until(self, slave->silent_by);
            unanswered_drop_before(&slave->unanswered, slave->replied_at);
            slave->owes_more = true;
            similar = unanswered_similar(&slave->unanswered, &self->request);
        }
        sync = similar.count > 0 && !(self->sync_failed && are_of_this_transaction(self, similar));
    }
    if (self->frames_left-- == 0 || (sync && self->sync_failed && !take_retry(self)))
        return fail(self);
    self->recovering |= sync;
    self->state = sync ? TRANSACTION_SYNC_OUT : TRANSACTION_REQUEST_SENT;
    self->sent = sync ? make_sync_read(&self->request, self->sync_size) : self->request;
    self->result = -ETIMEDOUT;
    self->exception_ambiguous = self->may_be_copy = self->disturbed = false;
    self->due = USEC_NEVER;
    return TRANSACTION_SEND;
}

void transaction_begin(struct transaction *self, const struct frame *request, unsigned retries,
                       usec_t now) {
    self->request = *request;
    self->state = TRANSACTION_BETWEEN_FRAMES;
    self->began_at = now;
    self->retries_left = current_slave(self)->failed ? 0 : retries;
    self->frames_left = retries + EXTRA_FRAMES;
    self->rest_tests = 0;
    self->sync_failed = self->recovering = self->doubted = false;
    self->result = -ETIMEDOUT;
}

enum transaction_step transaction_advance(struct transaction *self, usec_t now) {
    struct slave_record *slave = current_slave(self);
    if (self->state == TRANSACTION_IDLE)
        return wait_until(self, USEC_NEVER);
    if (self->state != TRANSACTION_BETWEEN_FRAMES) {
        if (now < self->due)
            return TRANSACTION_WAIT;
        bool silent = self->rest.slave_was_silent;
        bool was_deaf = silent && slave->asked_at_once && !slave->needs_pause && self->recovering;
        slave->needs_pause |= silent && slave->asked_at_once && !self->disturbed;
        /* A late reply spoils a test of the rest, and a gateway with a queue sends no end of them.
         */
        bool tests = silent && self->rest_tests < REST_TESTS_MAX && !self->may_be_copy &&
                     line_rest_begin_test(&self->rest, self->request.address, now);
        bool is_free = self->may_be_copy || tests || was_deaf;
        self->rest_tests += tests;
        if (!is_free && !line_rest_allows_retry(&self->rest))
            return fail(self);
        if (is_free)
            self->frames_left++;
        else if (self->state == TRANSACTION_SYNC_OUT)
            self->sync_failed = true;
        else if (self->exception_ambiguous)
            unanswered_drop_before(&slave->unanswered, slave->replied_at);
        else if (!take_retry(self))
            return fail(self);
        self->recovering = true;
        self->state = TRANSACTION_BETWEEN_FRAMES;
    }
    return choose_frame(self, now);
}

static uint64_t shape_bit(uint8_t function, size_t length) {
    return UINT64_C(1) << (length / 2 + 17 * function) % 64;
}

void transaction_sent(struct transaction *self, usec_t extra, usec_t now) {
    struct slave_record *slave = &self->slaves[self->sent.address];
    unanswered_add(&slave->unanswered, &self->sent, now);
    extra += line_rest_note_request(&self->rest, self->sent.address, now + extra);
    slave->shapes |= shape_bit(self->sent.pdu[0], query_reply_length(&self->sent));
    slave->asked_at_once = !slave->asked_since_reply && now < slave->replied_at + pause_time(self);
    slave->asked_since_reply = true;
    self->due = now + extra + self->timeout;
}

void transaction_abandon(struct transaction *self) {
    self->state = TRANSACTION_IDLE;
    current_slave(self)->failed = true;
    current_slave(self)->heard = false;
}

static bool answers_sent_frame(const struct transaction *self, const struct frame *reply) {
    return (self->state == TRANSACTION_REQUEST_SENT || self->state == TRANSACTION_SYNC_OUT) &&
           query_matches(&self->sent, reply);
}

/* It is the gateway's timeout, and like ours it does not mean that no reply will follow. */
static enum reply_use take_gateway_exception(struct transaction *self, const struct frame *reply,
                                             usec_t now) {
    if (!answers_sent_frame(self, reply))
        return REPLY_NOTED;
    self->result = reply->pdu[1];
    self->exception_ambiguous = false;
    self->due = now;
    self->line_ready_at = MAX(self->line_ready_at, now + self->request_gap);
    current_slave(self)->ready_at = now + pause_time(self);
    return REPLY_NOTED;
}

/* A copy of the last reply answers no request. Ignoring a real second answer is safe. */
static bool is_repeat(const struct transaction *self, struct slave_record *slave, uint16_t check,
                      usec_t now) {
    if (slave->asked_since_reply || check != slave->reply_check || !slave->replied_at)
        return false;
    usec_t delay = now - slave->replied_at;
    if (slave->unanswered.count == 0 && delay < pause_time(self))
        slave->repeat_time = MAX(slave->repeat_time, MIN(2 * delay, pause_time(self)));
    return true;
}

static uint64_t twin_of(const struct transaction *self, uint16_t check) {
    struct query_span span = query_span(&self->sent);
    return (uint64_t)self->sent.pdu[0] << 48 | (uint64_t)span.start << 32 |
           (uint64_t)span.count << 16 | check;
}

/* Once a read has given something else, the same reply as its neighbour's may be a copy again. */
static void forget_twins(const struct transaction *self, struct slave_record *slave,
                         uint16_t check) {
    uint64_t twin = twin_of(self, check);
    for (unsigned i = 0; i < TWINS_MAX; i++)
        if (slave->twins[i] != twin && slave->twins[i] >> 16 == twin >> 16)
            slave->twins[i] = 0;
}

static bool may_be_copy(const struct transaction *self, const struct slave_record *slave,
                        const struct frame *reply, uint16_t check) {
    if (self->state != TRANSACTION_REQUEST_SENT || self->doubted || !slave->asked_at_once ||
        check != slave->answer_check || !query_is_read(reply) || !answers_sent_frame(self, reply) ||
        query_span(&self->sent).start == slave->answered_start)
        return false;
    for (unsigned i = 0; i < TWINS_MAX; i++)
        if (slave->twins[i] == twin_of(self, check))
            return false;
    return true;
}

static bool gateway_gave_up(const struct frame *reply) {
    return reply->pdu[0] & FUNCTION_EXCEPTION && reply->length == 2 &&
           exception_is_from_gateway(reply->pdu[1]);
}

void transaction_receive_late(struct transaction *self, const struct frame *reply, usec_t now) {
    line_rest_note_late_reply(&self->rest, reply->address, gateway_gave_up(reply), now);
}

enum reply_origin transaction_reply_origin(const struct transaction *self,
                                           const struct frame *reply, usec_t now) {
    const struct slave_record *slave = &self->slaves[reply->address];
    struct unanswered unanswered = slave->unanswered;
    unanswered_drop_before(&unanswered, now - MIN(now, 2 * self->timeout + LATENESS_MAX));
    if (slave->owes_more || unanswered_take_reply(&unanswered, reply).count > 0 ||
        (now < slave->replied_at + REPEAT_DELAY_MAX &&
         (slave->may_owe_reply || crc16(reply->pdu, reply->length) == slave->answer_check)))
        return REPLY_OURS;
    return slave->shapes & shape_bit(reply->pdu[0], reply->length) ? REPLY_DECEIVING
                                                                   : REPLY_FOREIGN;
}

enum reply_use transaction_receive(struct transaction *self, const struct frame *reply,
                                   usec_t now) {
    struct slave_record *slave = &self->slaves[reply->address];
    bool exception = reply->pdu[0] & FUNCTION_EXCEPTION;
    self->disturbed |= reply->address != self->request.address;
    if (answers_sent_frame(self, reply))
        line_rest_note_reply(&self->rest, gateway_gave_up(reply), self->timeout, now);
    else
        transaction_receive_late(self, reply, now);
    if (gateway_gave_up(reply))
        return take_gateway_exception(self, reply, now);
    slave->heard = true;
    uint16_t check = crc16(reply->pdu, reply->length);
    if (is_repeat(self, slave, check, now))
        return REPLY_NOTED;
    slave->may_owe_reply = slave->asked_at_once && check == slave->answer_check;
    slave->reply_check = check;
    slave->asked_since_reply = false;
    if (may_be_copy(self, slave, reply, check)) {
        self->may_be_copy = self->doubted = true;
        self->doubted_check = check;
        return REPLY_NOTED;
    }

    struct candidates candidates = unanswered_take_reply(&slave->unanswered, reply);
    if (candidates.count == 0)
        return REPLY_STRAY;
    slave->replied_at = now;
    if (self->doubted && check == self->doubted_check)
        slave->twins[slave->next_twin++ % TWINS_MAX] = twin_of(self, check);
    slave->answer_check = check;
    slave->answered_start = query_span(&self->sent).start;
    slave->silent_by = now +
                       MIN(now - candidates.first_sent_at, REPLY_TIMEOUTS_MAX * self->timeout) +
                       self->timeout;
    if (slave->unanswered.count > 0)
        slave->silent_by =
            MAX(slave->silent_by, slave->unanswered.requests[slave->unanswered.count - 1].sent_at +
                                      REPLY_TIMEOUTS_MAX * self->timeout);
    slave->needs_pause &= !slave->asked_at_once;
    slave->ready_at = now + (slave->needs_pause ? pause_time(self) : slave->repeat_time);
    self->line_ready_at = MAX(self->line_ready_at, now + self->request_gap);
    if (!answers_sent_frame(self, reply))
        return REPLY_NOTED;

    if (exception && candidates.count > 1) {
        self->exception_ambiguous = true;
        if (self->state == TRANSACTION_REQUEST_SENT)
            self->due = slave->silent_by;
        return REPLY_NOTED;
    }
    if (self->state == TRANSACTION_SYNC_OUT) {
        if (!exception && candidates.all_alike)
            slave->syncs_answered |= (uint8_t)(1u << self->sync_size);
        self->sync_failed = false;
    } else if (exception || !query_is_read(&self->request) ||
               are_of_this_transaction(self, candidates)) {
        if (!self->recovering)
            slave->ready_at = now + slave->repeat_time;
        if (!exception && query_is_read(&self->request))
            forget_twins(self, slave, check);
        slave->failed = slave->owes_more = false;
        self->result = exception ? reply->pdu[1] : 0;
        self->state = TRANSACTION_IDLE;
        return REPLY_FINAL;
    }
    self->recovering = true;
    self->state = TRANSACTION_BETWEEN_FRAMES;
    return REPLY_NOTED;
}

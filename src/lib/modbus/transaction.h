/* What a master sends, and which reply it believes, from a request to its result. No I/O. */
#pragma once

#include "modbus/line_rest.h"
#include "modbus/unanswered.h"

#define TWINS_MAX 16

/* What a master remembers of a slave between transactions. */
struct slave_record {
    struct unanswered unanswered;
    bool owes_more; /* perhaps, since some were given up and no transaction has succeeded since */
    bool heard;     /* since it last failed */
    bool failed;    /* its last transaction did */
    bool asked_since_reply;
    bool asked_at_once;     /* its last request followed a reply with no pause */
    bool needs_pause;       /* such a request was lost */
    uint8_t syncs_answered; /* a bit for each size */
    uint16_t reply_check;   /* the CRC of its last reply */
    uint16_t answer_check;  /* and of its last that answered a request */
    bool may_owe_reply;     /* that may have been a copy of the one before */
    uint64_t shapes;        /* of the replies that it has been asked for, as bits */
    /* Reads that truly gave the same as the read before them: what they ask, and that CRC. */
    uint64_t twins[TWINS_MAX];
    uint8_t next_twin;
    usec_t replied_at;
    uint16_t answered_start;
    usec_t silent_by;   /* by when any further reply should have followed that one */
    usec_t ready_at;    /* for its next request */
    usec_t repeat_time; /* how long to wait for it to repeat a reply, if it was seen to */
};

struct transaction {
    /* Set by the owner; the rest starts as zero. */
    usec_t timeout;
    usec_t request_gap;
    usec_t line_ready_at;  /* no request goes out before this */
    struct line_rest rest; /* as it says */

    struct frame sent; /* for TRANSACTION_SEND */
    usec_t due;        /* for TRANSACTION_WAIT */
    int result;        /* for TRANSACTION_DONE: 0, an exception code or -ETIMEDOUT */

    struct frame request;
    enum {
        TRANSACTION_IDLE,
        TRANSACTION_BETWEEN_FRAMES,
        TRANSACTION_REQUEST_SENT,
        TRANSACTION_SYNC_OUT
    } state;
    usec_t began_at;
    bool disturbed; /* something else came after the last frame, so its loss shows no deafness */
    unsigned retries_left, frames_left, rest_tests;
    unsigned sync_size; /* an index */
    bool sync_failed, exception_ambiguous;
    bool may_be_copy; /* what came for the frame that is out */
    bool doubted;     /* such a frame has come in this transaction */
    uint16_t doubted_check;
    bool recovering; /* it has needed more than one frame */
    struct slave_record slaves[256];
};

enum transaction_step {
    TRANSACTION_WAIT, /* call transaction_advance() at `due` */
    TRANSACTION_SEND, /* send `sent`, and call transaction_sent() or transaction_abandon() */
    TRANSACTION_DONE,
};

enum reply_use {
    REPLY_STRAY, /* it fits nothing that was asked */
    REPLY_NOTED, /* call transaction_advance() */
    REPLY_FINAL, /* the transaction is done, and this is its reply */
};

/* A slave whose last transaction failed gets no retries. Call transaction_advance() next. */
void transaction_begin(struct transaction *self, const struct frame *request, unsigned retries,
                       usec_t now);
enum transaction_step transaction_advance(struct transaction *self, usec_t now);
/* Also for a frame that had to go out again. Its reply may take `extra` beyond the timeout. */
void transaction_sent(struct transaction *self, usec_t extra, usec_t now);
/* For every frame heard, even between transactions. */
enum reply_use transaction_receive(struct transaction *self, const struct frame *reply, usec_t now);
/* For a reply whose transaction id shows that it answers an earlier request. */
void transaction_receive_late(struct transaction *self, const struct frame *reply, usec_t now);

enum reply_origin {
    REPLY_OURS,     /* it answers a recent request, or is a copy of a reply that did */
    REPLY_FOREIGN,  /* it is for another master */
    REPLY_DECEIVING /* and could pass for one of ours */
};
/* Call it before transaction_receive(). */
enum reply_origin transaction_reply_origin(const struct transaction *self,
                                           const struct frame *reply, usec_t now);

/* Ends it as failed, for a cause outside it. */
void transaction_abandon(struct transaction *self);

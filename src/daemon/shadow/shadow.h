/* Compares the replies of a real unit with those that we would have given. No I/O. */
#pragma once

#include "daemon/shadow/advice.h"
#include "daemon/shadow/tally.h"
#include "receiver/request.h"

#define SHADOW_POLLS_MAX 128
#define SHADOW_PORT_NAME_SIZE 32
#define VALUE_COUNT (INPUT_COUNT + COLD_JUNCTION_COUNT)

/* All that is compared of a reply, apart from its registers and bits. */
struct reply_shape {
    uint8_t exception;
    uint16_t length; /* of the PDU */
};

/* All requests of one kind. What they write is no part of the kind. */
struct shadow_poll {
    char port[SHADOW_PORT_NAME_SIZE];
    uint8_t function;      /* 0 for the entry that takes all kinds past SHADOW_POLLS_MAX */
    uint16_t start, count; /* `start` is the subfunction of function 08 */
    uint64_t answered, unanswered;
    uint64_t skipped; /* of the answered: we had no readings yet, or were storing a write */
    uint64_t different;
    /* The last that were different. If the shapes are equal, it was in data outside the map. */
    struct reply_shape unit, ours;
};

struct shadow {        /* starts as zero, but for `began_at` */
    int64_t began_at;  /* in seconds since 1970 */
    int64_t edited_at; /* when the file last changed the receiver's settings; 0 for never */
    uint64_t compared_before_edit;
    usec_t lag; /* as at the last comparison */
    size_t poll_count;
    struct shadow_poll polls[SHADOW_POLLS_MAX + 1];

    struct tally coils[COIL_COUNT];
    struct tally holding[HOLDING_COUNT];
    /* An input register is tallied in one of these three. */
    struct measured_tally bits[IMAGE_VALUES][16]; /* STATUS and the alarms, by register and bit */
    struct measured_tally values[VALUE_COUNT];
    struct tally words[IMAGE_COUNT];
    struct measured_tally status_bits[16]; /* as functions 07 and 08 give them */

    uint32_t forced; /* each input that was forced during a comparison, as alarm_bit() */
    struct evidence evidence;
};

/* `ours` is the reply that `receiver` would give, or NULL if none can be compared just now. */
void shadow_compare(struct shadow *shadow, const char *port, const struct receiver *receiver,
                    const struct frame *request, const struct frame *unit, const struct frame *ours,
                    struct moment moment);

/* True if `mtl838ctl shadow` would find a value or a setting that differs, or another kind of
 * reply. */
bool shadow_has_differences(const struct shadow *shadow, const struct receiver *receiver);

void shadow_note_unanswered(struct shadow *shadow, const char *port, const struct frame *request);

/* All that were heard, and those whose reply was compared. */
uint64_t shadow_request_count(const struct shadow *shadow);
uint64_t shadow_compared_count(const struct shadow *shadow);

#define SHADOW_TALLY_COUNT                                                                         \
    (VALUE_COUNT + 16 + 16 * IMAGE_VALUES + IMAGE_COUNT + COIL_COUNT + HOLDING_COUNT)
/*
 * Numbers its tallies from 0: `values`, `status_bits`, `bits`, `words`, `coils` and `holding`. The
 * numbers are stored on disk. As with strchr(), the result may be changed if `shadow` may.
 */
struct tally *shadow_tally(const struct shadow *shadow, unsigned number);

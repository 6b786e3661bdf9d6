#include "daemon/shadow/record.h"

#include "base/cursor.h"
#include "base/macros.h"
#include "store/record.h"

#include <errno.h>
#include <string.h>

#define TIME_SIZE 5
#define HEAD_SIZE_MAX 256
#define POLL_SIZE (SHADOW_PORT_NAME_SIZE + 43)
#define TALLY_SIZE (10 + 4 * (16 + TIME_SIZE))

_Static_assert(RECORD_FRAME_SIZE + HEAD_SIZE_MAX + (SHADOW_POLLS_MAX + 1) * POLL_SIZE +
                       SHADOW_TALLY_COUNT * TALLY_SIZE <=
                   SHADOW_RECORD_SIZE_MAX,
               "the fullest shadow must fit");

static const char magic[] = "MTL838SH";

union single {
    float number;
    uint32_t bits;
};

union twice {
    double number;
    uint64_t bits;
};

static void put_votes(struct writer *writer, const struct votes *votes, size_t count) {
    for (size_t i = 0; i < count; i++) {
        writer_put(writer, 8, votes[i].better);
        writer_put(writer, 8, votes[i].worse);
    }
}

static void get_votes(struct reader *reader, struct votes *votes, size_t count) {
    for (size_t i = 0; i < count; i++) {
        votes[i].better = reader_get(reader, 8);
        votes[i].worse = reader_get(reader, 8);
    }
}

static void put_evidence(struct writer *writer, const struct evidence *evidence) {
    put_votes(writer, evidence->status_register, ARRAY_LENGTH(evidence->status_register));
    put_votes(writer, evidence->divisor, ARRAY_LENGTH(evidence->divisor));
    put_votes(writer, evidence->order, ARRAY_LENGTH(evidence->order));
    writer_put(writer, 1, evidence->write_seen);
    writer_put(writer, 1, evidence->write_exception);
}

static void get_evidence(struct reader *reader, struct evidence *evidence) {
    get_votes(reader, evidence->status_register, ARRAY_LENGTH(evidence->status_register));
    get_votes(reader, evidence->divisor, ARRAY_LENGTH(evidence->divisor));
    get_votes(reader, evidence->order, ARRAY_LENGTH(evidence->order));
    evidence->write_seen = reader_get(reader, 1);
    evidence->write_exception = (uint8_t)reader_get(reader, 1);
}

static void put_shape(struct writer *writer, struct reply_shape shape) {
    writer_put(writer, 1, shape.exception);
    writer_put(writer, 2, shape.length);
}

static void get_shape(struct reader *reader, struct reply_shape *shape) {
    shape->exception = (uint8_t)reader_get(reader, 1);
    shape->length = (uint16_t)reader_get(reader, 2);
}

static void put_poll(struct writer *writer, const struct shadow_poll *poll) {
    for (size_t i = 0; i < sizeof poll->port; i++)
        writer_put(writer, 1, (uint8_t)poll->port[i]);
    writer_put(writer, 1, poll->function);
    writer_put(writer, 2, poll->start);
    writer_put(writer, 2, poll->count);
    writer_put(writer, 8, poll->answered);
    writer_put(writer, 8, poll->unanswered);
    writer_put(writer, 8, poll->skipped);
    writer_put(writer, 8, poll->different);
    put_shape(writer, poll->unit);
    put_shape(writer, poll->ours);
}

static bool get_poll(struct reader *reader, struct shadow_poll *poll) {
    for (size_t i = 0; i < sizeof poll->port; i++)
        poll->port[i] = (char)reader_get(reader, 1);
    poll->function = (uint8_t)reader_get(reader, 1);
    poll->start = (uint16_t)reader_get(reader, 2);
    poll->count = (uint16_t)reader_get(reader, 2);
    poll->answered = reader_get(reader, 8);
    poll->unanswered = reader_get(reader, 8);
    poll->skipped = reader_get(reader, 8);
    poll->different = reader_get(reader, 8);
    get_shape(reader, &poll->unit);
    get_shape(reader, &poll->ours);
    return poll->port[sizeof poll->port - 1] == '\0' && poll->skipped <= poll->answered;
}

static void put_comparison(struct writer *writer, const struct comparison *comparison) {
    writer_put(writer, 4, (union single){(float)comparison->unit}.bits);
    writer_put(writer, 4, (union single){(float)comparison->ours}.bits);
    writer_put(writer, 8, (union twice){comparison->difference}.bits);
    writer_put(writer, TIME_SIZE, (uint64_t)comparison->unix_time);
}

static bool get_comparison(struct reader *reader, struct comparison *comparison) {
    comparison->unit = (union single){.bits = (uint32_t)reader_get(reader, 4)}.number;
    comparison->ours = (union single){.bits = (uint32_t)reader_get(reader, 4)}.number;
    comparison->difference = (union twice){.bits = reader_get(reader, 8)}.number;
    comparison->unix_time = (int64_t)reader_get(reader, TIME_SIZE);
    return comparison->difference >= 0;
}

static void put_tally(struct writer *writer, const struct tally *tally) {
    writer_put(writer, 8, tally->count);
    put_comparison(writer, &tally->last);
    put_comparison(writer, &tally->closest);
    put_comparison(writer, &tally->worst);
    put_comparison(writer, &tally->lasting);
}

static bool get_tally(struct reader *reader, struct tally *tally) {
    tally->count = reader_get(reader, 8);
    return get_comparison(reader, &tally->last) && get_comparison(reader, &tally->closest) &&
           get_comparison(reader, &tally->worst) && get_comparison(reader, &tally->lasting);
}

size_t shadow_record_encode(const struct shadow *shadow, uint64_t settings,
                            uint8_t bytes[SHADOW_RECORD_SIZE_MAX]) {
    struct writer writer = {bytes + RECORD_CONTENT_AT, SHADOW_RECORD_SIZE_MAX - RECORD_FRAME_SIZE,
                            0};
    writer_put(&writer, 8, settings);
    writer_put(&writer, 8, (uint64_t)shadow->began_at);
    writer_put(&writer, 8, (uint64_t)shadow->edited_at);
    writer_put(&writer, 8, shadow->compared_before_edit);
    writer_put(&writer, 8, shadow->lag);
    writer_put(&writer, 4, shadow->forced);
    put_evidence(&writer, &shadow->evidence);
    writer_put(&writer, 1, shadow->poll_count);
    for (size_t i = 0; i < shadow->poll_count; i++)
        put_poll(&writer, &shadow->polls[i]);
    for (unsigned number = 0; number < SHADOW_TALLY_COUNT; number++) {
        const struct tally *tally = shadow_tally(shadow, number);
        if (tally->count == 0)
            continue;
        writer_put(&writer, 2, number);
        put_tally(&writer, tally);
    }
    size_t size = RECORD_FRAME_SIZE + writer.length;
    record_put_frame(bytes, size, magic, SHADOW_RECORD_VERSION);
    return size;
}

int shadow_record_decode(const uint8_t *bytes, size_t size, struct shadow *shadow,
                         uint64_t *settings) {
    int r = record_check_frame(bytes, size, magic, SHADOW_RECORD_VERSION, &(uint32_t){0});
    if (r < 0)
        return r;
    struct reader reader = {bytes + RECORD_CONTENT_AT, size - RECORD_FRAME_SIZE, false};
    *settings = reader_get(&reader, 8);
    shadow->began_at = (int64_t)reader_get(&reader, 8);
    shadow->edited_at = (int64_t)reader_get(&reader, 8);
    shadow->compared_before_edit = reader_get(&reader, 8);
    shadow->lag = reader_get(&reader, 8);
    shadow->forced = (uint32_t)reader_get(&reader, 4);
    get_evidence(&reader, &shadow->evidence);
    shadow->poll_count = reader_get(&reader, 1);
    if (shadow->poll_count > ARRAY_LENGTH(shadow->polls))
        return -EBADMSG;
    for (size_t i = 0; i < shadow->poll_count; i++)
        if (!get_poll(&reader, &shadow->polls[i]))
            return -EBADMSG;
    while (reader.left > 0 && !reader.overrun) {
        unsigned number = (unsigned)reader_get(&reader, 2);
        if (number >= SHADOW_TALLY_COUNT || !get_tally(&reader, shadow_tally(shadow, number)))
            return -EBADMSG;
    }
    return reader.overrun ? -EBADMSG : 0;
}

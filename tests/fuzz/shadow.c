/* A listening port: any frames on its line, matched and held against a receiver's own replies. */
#include "daemon/shadow/record.h"
#include "daemon/shadow/report.h"
#include "fuzz.h"
#include "modbus/slave.h"

static const struct receiver_options options = {.mirror_inputs = true};
static struct receiver receiver;
static struct shadow shadow;
static usec_t now;

static void on_request(UNUSED void *userdata, UNUSED const struct frame *request,
                       UNUSED uint64_t ticket) {
}

static void on_answered(UNUSED void *userdata, const struct frame *request,
                        const struct frame *reply) {
    if (!request)
        return;
    REQUIRE(reply->address == request->address &&
            (reply->pdu[0] & ~FUNCTION_EXCEPTION) == request->pdu[0]);
    struct frame ours;
    struct database next = receiver.database;
    if (request_is_write(request))
        request_write(&receiver, false, request, &ours, &next);
    else
        request_read(&receiver, &(struct diagnostic_counters){0}, request, &ours);
    shadow_compare(&shadow, "A", &receiver, request, reply, &ours,
                   (struct moment){now, 1, USEC_PER_S});
    next.gate = 0;
    receiver_configure(&receiver, &next, &options);
}

static void on_unanswered(UNUSED void *userdata, const struct frame *request) {
    shadow_note_unanswered(&shadow, "A", request);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const bool ours[256] = {[1] = true};
    static const struct slave_hooks hooks = {
        .request = on_request, .answered = on_answered, .unanswered = on_unanswered};
    static struct slave slave;
    struct serial_settings serial = SERIAL_DEFAULTS;
    serial.ascii = size % 2;
    slave_init(&slave, &serial, 0, ours, &hooks, NULL);
    slave_share_addresses(&slave);

    struct database factory = {0};
    database_set_defaults(&factory, &formats[size / 2 % FORMAT_COUNT], options.coding, 0x1001);
    memset(&receiver, 0, sizeof receiver);
    receiver_configure(&receiver, &factory, &options);
    receiver_set_transmitter(
        &receiver, 0,
        &(struct transmitter){TRANSMITTER_LIVE, .sample = {.channels = {{MTL838D_MILLIVOLT, 10}}}});
    memset(&shadow, 0, sizeof shadow);

    now = USEC_PER_S;
    for (struct chunk chunk; next_chunk(&data, &size, serial.ascii, &chunk);) {
        now += chunk.gap_us;
        slave_advance(&slave, now);
        if (chunk.length > 0)
            slave_receive(&slave, chunk.bytes, chunk.length, now);
    }
    json_auto_t *report = shadow_report(&shadow, &receiver, 1, 0.5);
    REQUIRE(report);

    static uint8_t bytes[SHADOW_RECORD_SIZE_MAX];
    size_t length = shadow_record_encode(&shadow, 0, bytes);
    memset(&shadow, 0, sizeof shadow);
    REQUIRE(shadow_record_decode(bytes, length, &shadow, &(uint64_t){0}) == 0);
    json_auto_t *restored = shadow_report(&shadow, &receiver, 1, 0.5);
    REQUIRE(json_equal(report, restored));
    return 0;
}

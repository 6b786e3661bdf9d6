/* The RTU framer, or with FUZZ_ASCII the ASCII one, with the request hook behind it. */
#include "fuzz.h"
#include "hook.h"
#include "modbus/slave.h"

#ifdef FUZZ_ASCII
static const bool ascii = true;
#else
static const bool ascii = false;
#endif

static struct slave slave;
static usec_t now, fed_at;
static unsigned served;

static void on_request(UNUSED void *userdata, const struct frame *request, uint64_t ticket) {
    REQUIRE(request->address == 1 && request->pdu[0] < FUNCTION_EXCEPTION);
    struct frame reply;
    hook_serve(request, &reply);
    REQUIRE(slave_reply(&slave, ticket, &reply, now));
    served++;
}

static bool on_send(UNUSED void *userdata, const uint8_t *bytes, size_t length) {
    REQUIRE(now - fed_at >= slave.response_delay);
    if (length != slave.framer.wire_length)
        REQUIRE(length == 1 || length == slave.framer.wire_length - 1); /* the halves of a probe */
    else if (ascii)
        REQUIRE(bytes[0] == ':' && length % 2 == 1 && memcmp(bytes + length - 2, "\r\n", 2) == 0);
    else
        REQUIRE(bytes[0] == 1 && crc16(bytes, length) == 0);
    return true;
}

static void deliver(const uint8_t *data, size_t size) {
    for (struct chunk chunk; next_chunk(&data, &size, ascii, &chunk);) {
        usec_t arrival = now + chunk.gap_us;
        while (slave_deadline(&slave) <= arrival) {
            now = MAX(now, slave_deadline(&slave));
            slave_advance(&slave, now);
        }
        now = arrival;
        /* A stray byte after a request does not put off its reply. */
        if (ascii ? !ascii_is_glitch(chunk.bytes, chunk.length)
                  : !rtu_is_glitch(chunk.bytes, chunk.length))
            fed_at = now;
        if (chunk.length > 0)
            slave_receive(&slave, chunk.bytes, chunk.length, now);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const bool ours[256] = {[1] = true};
    static const struct slave_hooks hooks = {.request = on_request};
    struct serial_settings serial = SERIAL_DEFAULTS;
    serial.ascii = ascii;
    serial.echo = size % 2;
    slave_init(&slave, &serial, size % 4 < 2 ? serial_pause(&serial) : 0, ours, &hooks, NULL);
    slave.output.send = on_send;
    hook_reset(NULL);
    now = USEC_PER_S;
    deliver(data, size);

    /* Whatever came before, a request after a silence is answered. */
    deliver((const uint8_t[]){7, 0}, 2);
    served = 0;
    deliver((const uint8_t[]){0x80, 6, 1, 4, 0, 0, 0, 1, 4, 0}, 10);
    REQUIRE(served == 1);
    return 0;
}

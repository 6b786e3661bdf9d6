#include "daemon/control_socket/values_report.h"

#include "base/text.h"

/* A serial request that arrives meanwhile waits for this many. */
#define RECEIVERS_PER_REPLY 8
#define RECEIVER_TEXT_SIZE (2 * (INPUT_VALUE_SIZE + INPUT_FLAGS_SIZE) * INPUT_COUNT + 112)

static char *write_flags(char *end, const struct input_value *values, unsigned count) {
    end += sprintf(end, "\",\"flags\":\"");
    for (unsigned i = 0; i < count; i++, end += 2 * INPUT_FLAGS_SIZE) {
        uint8_t bytes[INPUT_FLAGS_SIZE];
        input_flags_encode(&values[i], bytes);
        hex_encode(bytes, sizeof bytes, end);
    }
    return end;
}

static char *write_receiver(char *end, struct served_receiver *served, unsigned number) {
    const struct receiver *model = &served->model;
    struct input_value values[INPUT_COUNT];
    unread_extremes_take(&served->unread_extremes, model, number, values);
    end += sprintf(end, "{\"address\":%u,\"settings\":\"%x %x %x\",\"status\":%u,\"inputs\":\"",
                   served->settings.address, served->times_configured + served->forces.changes,
                   model->checksum, model->database.gate, model->status);
    for (unsigned i = 0; i < model->layout.input_count; i++, end += 2 * INPUT_VALUE_SIZE) {
        uint8_t bytes[INPUT_VALUE_SIZE];
        input_value_encode(&values[i], bytes);
        hex_encode(bytes, sizeof bytes, end);
    }
    if (model->filters)
        end = write_flags(end, values, model->layout.input_count);
    return end + sprintf(end, "\"}");
}

void report_values(struct client *client, unsigned number, const struct server *server,
                   json_int_t first_address) {
    char line[(RECEIVERS_PER_REPLY + 1) * RECEIVER_TEXT_SIZE];
    char *end = line + sprintf(line, "{\"receivers\":[");
    unsigned address = (unsigned)MAX(1, MIN(first_address, ADDRESS_MAX + 1));
    for (unsigned count = 0; address <= ADDRESS_MAX && count < RECEIVERS_PER_REPLY; address++) {
        struct served_receiver *served = server->port_context.receivers[address];
        if (served && count++ > 0)
            *end++ = ',';
        if (served)
            end = write_receiver(end, served, number);
    }
    sprintf(end, "],\"next\":%u}", address <= ADDRESS_MAX ? address : 0);
    client_reply_text(client, line);
}

void report_values_end(unsigned number, const struct server *server) {
    for (unsigned address = 1; address <= ADDRESS_MAX; address++)
        if (server->port_context.receivers[address])
            unread_extremes_end_client(&server->port_context.receivers[address]->unread_extremes,
                                       number);
}

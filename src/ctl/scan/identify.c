#include "ctl/scan/identify.h"

#include "base/text.h"
#include "modbus/query.h"
#include "receiver/database.h"
#include "receiver/options.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#define FUNCTION_REPORT_ID 17
#define ADAM_MODEL_REGISTER 210
#define TRIES 2
#define NO_REPLY (-1)
#define TEXT_LENGTH_MIN 4 /* fewer printable bytes in a row are more likely numbers */

/* 0, an exception code or NO_REPLY. */
static int ask(struct probe *probe, struct frame request) {
    for (unsigned tried = 0; tried < TRIES; tried++) {
        if (probe_ask(probe, &request, PROBE_LONG_TIMEOUT) != PROBE_REPLY)
            continue;
        if (probe->reply.pdu[0] & FUNCTION_EXCEPTION)
            return probe->reply.pdu[1] ? probe->reply.pdu[1] : NO_REPLY;
        if (!query_is_read(&request) || query_matches(&request, &probe->reply))
            return 0;
    }
    return NO_REPLY;
}

static size_t printable_length(const uint8_t *bytes, size_t length) {
    size_t count = 0;
    while (count < length && isascii(bytes[count]) && isprint(bytes[count]))
        count++;
    return count;
}

static void append_text(struct identity *identity, const char *before, const uint8_t *bytes,
                        size_t length) {
    length = printable_length(bytes, length);
    while (length > 0 && bytes[length - 1] == ' ')
        length--;
    if (length > 0)
        text_append(identity->detail, sizeof identity->detail, "%s%s%.*s",
                    identity->detail[0] ? ", " : "", before, (int)length, (const char *)bytes);
}

/* It has no identity to ask for, so it is known by a register map that fits its manual. */
static void identify_mtl838b(struct probe *probe, uint8_t address, struct identity *identity) {
    unsigned count = HOLDING_PARAMETERS - HOLDING_SETTINGS;
    if (ask(probe, query_make(address, FUNCTION_READ_HOLDING, HOLDING_SETTINGS, count)) != 0)
        return;
    struct frame settings = probe->reply;
    for (unsigned i = 0; i < count; i++)
        if (!database_accepts(HOLDING_SETTINGS + i, query_item(&settings, i)))
            return;
    if (ask(probe, query_make(address, FUNCTION_READ_HOLDING, HOLDING_COUNT - 2, 2)) != 0)
        return;

    int result = ask(probe, query_make(address, FUNCTION_READ_INPUTS, 0, IMAGE_VALUES + 2));
    const uint8_t *revisions = probe->reply.pdu + 2;
    bool gate_closed = result == EXCEPTION_DEVICE_FAILURE;
    if (!gate_closed && (result != 0 || printable_length(revisions, 2) < 2))
        return;
    *identity = (struct identity){.model = "MTL838B-MBF", .profile = "mtl838b"};
    append_text(identity, "tag ", settings.pdu + 2 + 2 * (HOLDING_TAG - HOLDING_SETTINGS),
                TAG_LENGTH);
    if (gate_closed)
        append_text(identity, "", (const uint8_t *)"CONFIRM gate closed", SIZE_MAX);
    else
        append_text(identity, "revision ", revisions, REVISION_LENGTH);
}

/* Function 17's data is the vendor's own. Acromag's has "ACROMAG,9300-041A,934MB-0900,123456A". */
static void identify_by_report(struct probe *probe, uint8_t address, struct identity *identity) {
    if (ask(probe, (struct frame){address, 1, {FUNCTION_REPORT_ID}}) != 0)
        return;
    const struct frame *reply = &probe->reply;
    for (size_t at = 2, length; at < reply->length; at += length + 1) {
        length = printable_length(reply->pdu + at, reply->length - at);
        if (length >= TEXT_LENGTH_MIN)
            append_text(identity, "", reply->pdu + at, length);
    }
    const char *maker = strstr(identity->detail, "ACROMAG,");
    char number[4];
    if (!maker || sscanf(maker, "ACROMAG,%*[^,], %3[0-9]", number) != 1)
        return;
    snprintf(identity->model, sizeof identity->model, "Acromag %sMB", number);
    if (strcmp(number, "932") == 0 || strcmp(number, "934") == 0) {
        snprintf(identity->profile, sizeof identity->profile, "acromag-%smb", number);
        identity->channels = number[2] == '2' ? 2 : 4;
    }
}

static void identify_adam(struct probe *probe, uint8_t address, struct identity *identity) {
    if (ask(probe, query_make(address, FUNCTION_READ_HOLDING, ADAM_MODEL_REGISTER, 1)) == 0 &&
        query_item(&probe->reply, 0) == 0x4118)
        *identity = (struct identity){"Advantech ADAM-4118", "advantech-adam-4118", 8, ""};
}

struct identity identify_device(struct probe *probe, uint8_t address) {
    struct identity identity = {0};
    identify_by_report(probe, address, &identity);
    if (!identity.model[0])
        identify_mtl838b(probe, address, &identity);
    if (!identity.model[0])
        identify_adam(probe, address, &identity);
    return identity;
}

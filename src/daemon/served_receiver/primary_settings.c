/*
 * The evidence is the holding registers that the primary gives or accepts, its CHECKSUM, and what
 * it states over `follow`.
 *
 * A hardware unit works out CHECKSUM in a way of its own, and ours equals it only for the settings
 * that were cloned. So when both boxes have agreed and both carry out a write, such a primary's
 * next CHECKSUM is taken to stand for our new settings. One whose CHECKSUM we matched with no clone
 * works it out as we do, and its next must be ours.
 */
#include "daemon/served_receiver/primary_settings.h"

#include "base/bytes.h"
#include "base/fingerprint.h"
#include "base/text.h"
#include "modbus/query.h"
#include "receiver/request.h"

#include <stdio.h>
#include <string.h>

static void note_news(struct primary_settings *self) {
    self->changes++;
    self->whole = false;
}

static void forget_registers(struct primary_settings *self) {
    memset(self->states, REGISTER_UNKNOWN, sizeof self->states);
    note_news(self);
}

static bool register_differs(const struct primary_settings *self, const struct receiver *own,
                             unsigned address) {
    return self->states[address] == REGISTER_REWRITTEN ||
           (self->states[address] == REGISTER_KNOWN &&
            self->holding[address] != own->database.holding[address]);
}

/* The first of our settings that is known to differ, or HOLDING_COUNT. */
static unsigned first_difference(const struct primary_settings *self, const struct receiver *own) {
    unsigned address = HOLDING_SETTINGS;
    while (address < HOLDING_COUNT && !register_differs(self, own, address))
        address++;
    return address;
}

static bool checksum_differs_from(const struct primary_settings *self,
                                  const struct database *database, uint32_t checksum) {
    if (self->checksum_state == CHECKSUM_MATCHED)
        return self->matched_crc != (checksum ^ database->checksum_mask);
    return self->checksum_state == CHECKSUM_HEARD && self->checksum != checksum;
}

static bool checksum_differs(const struct primary_settings *self, const struct receiver *own) {
    return checksum_differs_from(self, &own->database, own->checksum);
}

static void note_checksum(struct primary_settings *self, const struct receiver *own,
                          uint32_t checksum) {
    if (self->checksum_state == CHECKSUM_CHANGING) {
        self->checksum_state = CHECKSUM_MATCHED;
        self->matched_crc = database_crc(&own->database);
    } else if (checksum == own->checksum) {
        self->checksum_state = CHECKSUM_HEARD;
        if (first_difference(self, own) < HOLDING_COUNT)
            forget_registers(self); /* they are out of date */
    } else if (self->checksum_state == CHECKSUM_UNKNOWN || checksum != self->checksum) {
        self->checksum_state = CHECKSUM_HEARD;
    }
    self->checksum = checksum;
}

static void expect_new_checksum(struct primary_settings *self, const struct receiver *own) {
    if (self->checksum_state != CHECKSUM_UNKNOWN && !checksum_differs(self, own))
        self->checksum_state =
            self->is_hardware || own->database.checksum_mask ? CHECKSUM_CHANGING : CHECKSUM_UNKNOWN;
}

static void note_registers(struct primary_settings *self, unsigned start, unsigned count,
                           const uint8_t *data) {
    for (unsigned i = 0; i < count && start + i < HOLDING_COUNT; i++) {
        uint16_t value = be16_get(data + 2 * i);
        if (self->states[start + i] != REGISTER_KNOWN || self->holding[start + i] != value)
            note_news(self);
        self->states[start + i] = REGISTER_KNOWN;
        self->holding[start + i] = value;
    }
}

/* `data` is NULL if only the acknowledgement was heard. */
static void note_write(struct primary_settings *self, const struct receiver *own, unsigned start,
                       unsigned count, const uint8_t *data) {
    if (start + count > HOLDING_COUNT) /* acknowledged, and ignored */
        return;
    if (!data) {
        memset(self->states + start, REGISTER_REWRITTEN, count * sizeof self->states[0]);
        note_news(self);
        return;
    }
    for (unsigned i = 0; i < count; i++)
        if (start + i >= HOLDING_SETTINGS &&
            be16_get(data + 2 * i) != own->database.holding[start + i])
            expect_new_checksum(self, own);
    note_registers(self, start, count, data);
}

static void note_coil_write(struct primary_settings *self, const struct receiver *own,
                            unsigned coil, bool on) {
    note_news(self);
    if (on && coil != COIL_CSTORE && coil != COIL_CONFIRM) {
        uint8_t format_state = self->states[HOLDING_DATAFMT];
        expect_new_checksum(self, own);
        forget_registers(self);
        if (coil == COIL_FMT831 || coil == COIL_FMT832)
            self->states[HOLDING_DATAFMT] = format_state;
    }
}

static void note_coils(struct primary_settings *self, const struct frame *reply) {
    bool cstore = query_item(reply, COIL_CSTORE), closed = !query_item(reply, COIL_CONFIRM);
    if (cstore != self->cstore || closed != (self->gate != 0))
        note_news(self);
    self->cstore = cstore;
    self->gate = !closed ? 0 : self->gate ? self->gate : GATE_UNEXPLAINED;
}

void primary_settings_note(struct primary_settings *self, const struct receiver *own,
                           const struct frame *request, const struct frame *reply) {
    uint8_t function = reply->pdu[0];
    bool matched = request && request->length >= SHORT_PDU_LENGTH && query_matches(request, reply);
    if (!matched && (function != FUNCTION_WRITE_REGISTERS || reply->length != SHORT_PDU_LENGTH))
        return;
    const uint8_t *asked = matched ? request->pdu : reply->pdu;
    unsigned start = be16_get(asked + 1), count = be16_get(asked + 3);
    if (function == FUNCTION_READ_HOLDING && start >= HOLDING_MIRROR) {
        function = FUNCTION_READ_INPUTS;
        start -= HOLDING_MIRROR;
    }
    if (function == FUNCTION_READ_COILS && start == 0 && count > COIL_CONFIRM)
        note_coils(self, reply);
    else if (function == FUNCTION_READ_HOLDING)
        note_registers(self, start, count, reply->pdu + 2);
    else if (function == FUNCTION_READ_INPUTS && start <= IMAGE_CHECKSUM &&
             start + count >= IMAGE_CHECKSUM + 2)
        note_checksum(self, own, be32_get(reply->pdu + 2 + 2 * (IMAGE_CHECKSUM - start)));
    else if (function == FUNCTION_WRITE_COIL)
        note_coil_write(self, own, start, count == COIL_ON);
    else if (function == FUNCTION_WRITE_REGISTER)
        note_write(self, own, start, 1, asked + 3);
    else if (function == FUNCTION_WRITE_REGISTERS)
        note_write(self, own, start, count,
                   matched && request->length == 6 + 2 * (size_t)count ? asked + 6 : NULL);
}

void primary_settings_note_missed(struct primary_settings *self, const struct receiver *own,
                                  const struct frame *request) {
    struct frame reply;
    struct database next;
    request_write(own, false, request, &reply, &next);
    for (unsigned address = HOLDING_SETTINGS; address < HOLDING_COUNT; address++)
        if (next.holding[address] != own->database.holding[address])
            self->states[address] = REGISTER_REWRITTEN;
    note_news(self);
}

void primary_settings_note_edit(struct primary_settings *self, const struct receiver *own,
                                const struct database *before, uint32_t checksum_before) {
    for (unsigned address = 0; address < HOLDING_COUNT; address++)
        if (own->database.holding[address] != before->holding[address])
            self->states[address] = REGISTER_UNKNOWN;
    if (!checksum_differs_from(self, before, checksum_before))
        self->checksum_state = CHECKSUM_UNKNOWN;
    note_news(self);
}

void primary_settings_note_database(struct primary_settings *self,
                                    const struct database *database) {
    note_news(self);
    memcpy(self->holding, database->holding, sizeof self->holding);
    memset(self->states, REGISTER_KNOWN, sizeof self->states);
    self->checksum_state = CHECKSUM_UNKNOWN;
    self->cstore = database->cstore;
    self->gate = database->gate;
    self->origin_id = database->origin.id;
}

void primary_settings_discount(struct primary_settings *self, const struct receiver *own,
                               const struct database *database) {
    note_news(self);
    for (unsigned address = 0; address < HOLDING_COUNT; address++)
        if (self->states[address] == REGISTER_KNOWN &&
            self->holding[address] == database->holding[address])
            self->states[address] = REGISTER_UNKNOWN;
    if (self->checksum_state == CHECKSUM_HEARD &&
        self->checksum == (database_crc(database) ^ own->database.checksum_mask))
        self->checksum_state = CHECKSUM_UNKNOWN;
}

bool primary_settings_vouch(struct primary_settings *self) {
    struct database database = {0};
    for (unsigned address = 0; address < HOLDING_COUNT; address++) {
        if (self->states[address] != REGISTER_KNOWN ||
            !database_accepts(address, self->holding[address]))
            return false;
        database.holding[address] = self->holding[address];
    }
    self->whole = true;
    self->checksum_state = CHECKSUM_MATCHED;
    self->matched_crc = database_crc(&database);
    return true;
}

void primary_settings_copy(const struct primary_settings *self, struct database *database) {
    if (!self->whole || self->moved_tags) /* its registers are then for other sensors than ours */
        return;
    bool new_format = database->holding[HOLDING_DATAFMT] != self->holding[HOLDING_DATAFMT];
    memcpy(database->holding, self->holding, sizeof database->holding);
    database->cstore = self->cstore;
    if (database->holding[HOLDING_CFGTEST] == 0) /* the two files may differ in `checksum` */
        database_store_checksum(database);
    database->origin = (struct origin){self->origin_id, 0};
    /* What is wrong with the primary's own disk, or its past, is no reason to close our gate. */
    uint8_t shared = self->gate & (GATE_FORMAT_CHANGED | GATE_CHECKSUM);
    if (self->gate == GATE_UNEXPLAINED)
        shared = new_format                            ? GATE_FORMAT_CHANGED
                 : !database_checksum_agrees(database) ? GATE_CHECKSUM
                                                       : 0;
    database->gate = self->gate ? database->gate | shared : 0;
}

static void explain_register(const struct primary_settings *self, unsigned address, char *why) {
    char name[REGISTER_NAME_SIZE];
    holding_register_name(address, name);
    snprintf(why, SETTINGS_DIFFERENCE_SIZE, "%s %s (%u)",
             self->states[address] == REGISTER_KNOWN ? "its settings differ from the primary's in"
                                                     : "it missed the primary's write to",
             name, HOLDING_LOCATION + address);
}

static void explain_key(const struct receiver *own, enum file_key key, uint32_t inputs, char *why) {
    unsigned input = (unsigned)__builtin_clz(inputs);
    const char *label = own->options->inputs[input].label;
    snprintf(why, SETTINGS_DIFFERENCE_SIZE, "its file differs from the primary's in %s",
             file_key_kind(key).name);
    if (file_key_kind(key).of_input)
        text_append(why, SETTINGS_DIFFERENCE_SIZE, " of input %u%s%s%s", input + 1,
                    label[0] ? " (" : "", label, label[0] ? ")" : "");
    if (key == KEY_LABEL)
        text_append(why, SETTINGS_DIFFERENCE_SIZE, ", where the primary has another input's tag");
}

/* Never 0. It is stored, so it must not depend on the machine's byte order. */
static uint32_t add_item(uint32_t difference, unsigned item, uint32_t value) {
    uint8_t bytes[12];
    be32_put(bytes, difference);
    be64_put(bytes + 4, (uint64_t)item << 32 | value);
    return (uint32_t)(fingerprint_add(FINGERPRINT_EMPTY, (const char *)bytes, sizeof bytes) >> 16) |
           1;
}

uint32_t primary_settings_difference(const struct primary_settings *self,
                                     const struct receiver *own,
                                     char why[SETTINGS_DIFFERENCE_SIZE]) {
    uint32_t difference = 0;
    for (unsigned address = HOLDING_SETTINGS; address < HOLDING_COUNT; address++) {
        if (!register_differs(self, own, address))
            continue;
        if (why && !difference)
            explain_register(self, address, why);
        difference = add_item(difference, address, self->holding[address]);
    }
    for (enum file_key key = 0; key < KEY_COUNT && self->keys_known; key++) {
        uint32_t inputs = key == KEY_LABEL ? self->moved_tags
                          : file_key_kind(key).changes_meaning
                              ? file_key_differences(&self->keys, key, own)
                              : 0;
        if (why && inputs && !difference)
            explain_key(own, key, inputs, why);
        difference =
            inputs ? add_item(difference, HOLDING_COUNT + (unsigned)key, inputs) : difference;
    }
    if (difference || !checksum_differs(self, own))
        return difference;
    if (why)
        snprintf(why, SETTINGS_DIFFERENCE_SIZE,
                 "its settings differ from the primary's, whose CHECKSUM is %04X", self->checksum);
    return add_item(0, 0, self->checksum);
}

bool primary_settings_differ(const struct primary_settings *self, const struct receiver *own,
                             char why[SETTINGS_DIFFERENCE_SIZE]) {
    uint32_t difference = primary_settings_difference(self, own, why);
    return difference && difference != self->accepted;
}

bool primary_settings_is_accepted(const struct primary_settings *self, const struct receiver *own) {
    return self->accepted && primary_settings_difference(self, own, NULL) == self->accepted;
}

void primary_settings_write(const struct primary_settings *self, struct writer *writer) {
    for (unsigned address = 0; address < HOLDING_COUNT; address++) {
        writer_put(writer, 1, self->states[address]);
        writer_put(writer, 2, self->holding[address]);
    }
    writer_put(writer, 1, self->checksum_state);
    writer_put(writer, 4, self->checksum);
    writer_put(writer, 2, self->matched_crc);
    writer_put(writer, 4, self->accepted);
    writer_put(writer, 4, self->moved_tags);
    writer_put(writer, 1, self->keys_known);
    file_keys_store(&self->keys, writer);
}

void primary_settings_read(struct primary_settings *self, const struct receiver_options *own,
                           struct reader *reader) {
    note_news(self);
    for (unsigned address = 0; address < HOLDING_COUNT; address++) {
        self->states[address] = (uint8_t)(reader_get(reader, 1) % (REGISTER_REWRITTEN + 1));
        self->holding[address] = (uint16_t)reader_get(reader, 2);
    }
    /* A write that was under way then says nothing of the next CHECKSUM now. */
    self->checksum_state = (unsigned)(reader_get(reader, 1) % CHECKSUM_CHANGING);
    self->checksum = (uint32_t)reader_get(reader, 4);
    self->matched_crc = (uint16_t)reader_get(reader, 2);
    self->accepted = (uint32_t)reader_get(reader, 4);
    self->moved_tags = (uint32_t)reader_get(reader, 4);
    self->keys_known = reader_get(reader, 1);
    file_keys_of(own, &self->keys);
    file_keys_read(&self->keys, reader);
}

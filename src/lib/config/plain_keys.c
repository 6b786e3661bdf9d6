#include "config/plain_keys.h"

#include "base/fingerprint.h"
#include "base/intern.h"
#include "config/terminals.h"

#include <string.h>

#define MEMBER(home, type, name) {home, offsetof(type, name), sizeof(((type *)0)->name)}
#define OPTION(name) MEMBER(HOME_OPTIONS, struct input_options, name)
#define ENTRY(name) MEMBER(HOME_ENTRY, struct input_entry, name)

/* A pair's boxes exchange them in this order, so a new one comes last. */
const struct plain_key plain_keys[] = {
    {"label", PLAIN_SHORT_TEXT, OPTION(label), COLUMN_TAG, .most = LABEL_MAX, .title = "tag"},
    {"description", PLAIN_TEXT, OPTION(description), COLUMN_DESCRIPTION, .most = DESCRIPTION_MAX},
    {"spare", PLAIN_FLAG, OPTION(spare), COLUMN_SPARE, .changes_meaning = true},
    {"module", PLAIN_WHOLE, ENTRY(listed_module), COLUMN_MODULE, .most = UINT8_MAX,
     .given = ENTRY(has_module)},
    {"terminal", PLAIN_WHOLE, ENTRY(listed_terminal), COLUMN_TERMINAL, .least = 1,
     .most = TERMINAL_MAX},
};

const struct plain_key *plain_key_of_column(enum io_column column) {
    for (const struct plain_key *key = plain_keys; key < plain_keys + PLAIN_KEY_COUNT; key++)
        if (key->column == column)
            return key;
    return NULL;
}

static bool read_text(struct section *section, const struct plain_key *key, void *member) {
    const char *text;
    if (!section_text_or_none(section, key->name, key->most, &text))
        return false;
    if (key->form == PLAIN_TEXT)
        *(const char **)member = intern(text);
    else
        snprintf(member, key->member.size, "%s", text);
    return true;
}

static bool read_whole(struct section *section, const struct plain_key *key, void *member) {
    unsigned number;
    if (!section_unsigned(section, key->name, key->least, key->most, &number))
        return false;
    if (key->member.size == 1)
        *(uint8_t *)member = (uint8_t)number;
    else
        *(unsigned *)member = number;
    return true;
}

static bool read_key(struct section *section, const struct plain_key *key, void *member) {
    switch (key->form) {
    case PLAIN_SHORT_TEXT:
    case PLAIN_TEXT:
        return read_text(section, key, member);
    case PLAIN_FLAG:
        return section_bool(section, key->name, member);
    case PLAIN_WHOLE:
        return read_whole(section, key, member);
    }
    return false;
}

void section_plain_keys(struct section *section, struct receiver_settings *receiver,
                        unsigned input) {
    char *const homes[] = {[HOME_OPTIONS] = (char *)&receiver->options.inputs[input],
                           [HOME_ENTRY] = (char *)&receiver->entries[input]};
    for (const struct plain_key *key = plain_keys; key < plain_keys + PLAIN_KEY_COUNT; key++) {
        char *home = homes[key->member.home];
        if (read_key(section, key, home + key->member.offset) && key->given.size)
            *(bool *)(home + key->given.offset) = true;
    }
}

static const char *text_of(const struct plain_key *key, const void *member) {
    return key->form == PLAIN_TEXT ? *(const char *const *)member : member;
}

static unsigned whole_of(const struct plain_key *key, const void *member) {
    return key->member.size == 1 ? *(const uint8_t *)member : *(const unsigned *)member;
}

/* NULL if the key has its default. */
static const void *member_of(const struct plain_key *key, const struct input_options *options,
                             const struct input_entry *entry) {
    static const char zeros[sizeof *options];
    const char *home = key->member.home == HOME_ENTRY ? (const void *)entry : options;
    if (!home)
        return NULL;
    const struct key_member *telling = key->given.size ? &key->given : &key->member;
    size_t size = key->form == PLAIN_SHORT_TEXT ? 1 : telling->size;
    return memcmp(home + telling->offset, zeros, size) != 0 ? home + key->member.offset : NULL;
}

bool plain_key_text(const struct plain_key *key, const struct receiver_settings *receiver,
                    unsigned input, char text[KEY_TEXT_SIZE]) {
    const void *member =
        member_of(key, &receiver->options.inputs[input], &receiver->entries[input]);
    switch (key->form) {
    case PLAIN_SHORT_TEXT:
    case PLAIN_TEXT:
        snprintf(text, KEY_TEXT_SIZE, "%s", member ? text_of(key, member) : "");
        break;
    case PLAIN_FLAG:
        snprintf(text, KEY_TEXT_SIZE, member ? "true" : "false");
        break;
    case PLAIN_WHOLE:
        snprintf(text, KEY_TEXT_SIZE, member ? "%u" : "none", member ? whole_of(key, member) : 0);
        break;
    }
    return member;
}

uint32_t plain_key_fingerprint(const struct plain_key *key, const struct input_options *options) {
    const void *member = member_of(key, options, NULL);
    if (!member)
        return 0;
    switch (key->form) {
    case PLAIN_SHORT_TEXT:
    case PLAIN_TEXT:
        return fingerprint_short(text_of(key, member), strlen(text_of(key, member)));
    case PLAIN_FLAG:
    case PLAIN_WHOLE:
        return whole_of(key, member);
    }
    return 0;
}

#include "config/plain_values.h"

#include "base/bytes.h"
#include "base/fingerprint.h"
#include "config/backup_keys.h"
#include "config/io_columns.h"
#include "config/parameter_text.h"
#include "config/quantity.h"

#include <math.h>
#include <string.h>

#define QUANTITY_DIGITS 10 /* which hides the noise of converting it and back */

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
    const char *home = key->member.home == HOME_ENTRY     ? (const void *)entry
                       : key->member.home == HOME_FILTERS ? (const void *)options->filters
                                                          : options;
    if (!home)
        return NULL;
    const struct key_member *telling = key->given.size ? &key->given : &key->member;
    size_t size = key->form == PLAIN_SHORT_TEXT ? 1 : telling->size;
    return memcmp(home + telling->offset, zeros, size) != 0 ? home + key->member.offset : NULL;
}

static bool applies(const struct plain_key *key, const struct receiver_settings *receiver,
                    unsigned input) {
    const struct input_filters *filters = receiver->options.inputs[input].filters;
    if (key->needs && !applies(plain_key_of_column(io_column_for_key(key->needs)), receiver, input))
        return false;
    if (key->member.home != HOME_FILTERS || !filters)
        return true;
    const struct input_type *type = database_input_type(&receiver->database, input);
    if (key->form == PLAIN_INPUT)
        return filters->backup && backup_can_serve(receiver, input, filters->backup - 1);
    if (key->column == COLUMN_DAMPING)
        return type->kind != KIND_SWITCH;
    return !plain_key_is_quantity(key) || input_types_measure_alike(type, filters->type);
}

static void set_part(struct plain_text *text, unsigned part, const char *bare, const char *unit) {
    snprintf(text->parts[part].bare, PLAIN_TEXT_SIZE, "%s", bare);
    snprintf(text->parts[part].whole, PLAIN_TEXT_SIZE, "%s%s%s", bare, unit[0] ? " " : "", unit);
}

static void set_quantities(struct plain_text *text, const double *values,
                           const struct scaling *scaling) {
    bool turned =
        text->count == 2 && scaling_engineering(scaling, 1) < scaling_engineering(scaling, 0);
    for (unsigned i = 0; i < text->count; i++) {
        char number[NUMBER_TEXT_SIZE];
        if (!isfinite(values[i]))
            continue;
        number_text(quantity_from_unscaled(values[i], scaling, text->count == 1), QUANTITY_DIGITS,
                    number);
        set_part(text, i ^ turned, number, scaling_unit(scaling));
    }
}

struct plain_text plain_key_text(const struct plain_key *key,
                                 const struct receiver_settings *receiver, unsigned input,
                                 const struct scaling *scaling) {
    const void *member =
        member_of(key, &receiver->options.inputs[input], &receiver->entries[input]);
    struct plain_text text = {!member || !applies(key, receiver, input),
                              key->form != PLAIN_FLAG && key->form != PLAIN_WHOLE,
                              key->form == PLAIN_BOUNDS ? 2 : 1,
                              {{"none", ""}, {"none", ""}}};
    char number[NUMBER_TEXT_SIZE];
    const char *tag = NULL;
    switch (key->form) {
    case PLAIN_SHORT_TEXT:
    case PLAIN_TEXT:
        set_part(&text, 0, text.is_default ? "" : text_of(key, member), "");
        break;
    case PLAIN_FLAG:
        set_part(&text, 0, text.is_default ? "false" : "true", "");
        break;
    case PLAIN_WHOLE:
    case PLAIN_INPUT:
        if (text.is_default)
            break;
        if (key->form == PLAIN_INPUT)
            tag = backup_tag(receiver, whole_of(key, member) - 1);
        snprintf(number, sizeof number, "%u", whole_of(key, member));
        set_part(&text, 0, tag ? tag : number, "");
        text.is_text = tag;
        break;
    case PLAIN_DIFFERENCE:
    case PLAIN_BOUNDS:
        if (!text.is_default)
            set_quantities(&text, member, scaling);
        break;
    }
    return text;
}

/* As floats, so that boxes agree whose files have them in different units. */
static uint32_t fingerprint_of_quantities(const double *values, size_t count) {
    uint8_t bytes[8];
    for (size_t i = 0; i < count; i++)
        be_float_put(bytes + 4 * i, (float)values[i]);
    return fingerprint_short(bytes, 4 * count);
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
    case PLAIN_INPUT:
        return whole_of(key, member);
    case PLAIN_DIFFERENCE:
    case PLAIN_BOUNDS:
        return fingerprint_of_quantities(member, key->form == PLAIN_BOUNDS ? 2 : 1);
    }
    return 0;
}

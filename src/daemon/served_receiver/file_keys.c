#include "daemon/served_receiver/file_keys.h"

#include "base/bytes.h"
#include "base/fingerprint.h"
#include "base/macros.h"
#include "config/plain_values.h"

#include <math.h>

/* Each box works a deadband out from its own file's range, with that range's rounding. */
#define DEADBAND_TOLERANCE 0.01

static uint32_t trim(const struct receiver_options *options, unsigned input) {
    const struct trim *points = input_trim_points(&options->inputs[input]);
    uint8_t bytes[16];
    for (size_t i = 0; points && i < 2; i++) {
        be_float_put(bytes + 8 * i, (float)points->measured[i]);
        be_float_put(bytes + 8 * i + 4, (float)points->actual[i]);
    }
    return points ? fingerprint_short(bytes, sizeof bytes) : 0;
}

static uint32_t rtd_curve(const struct receiver_options *options, unsigned input) {
    const struct platinum *own = input_own_curve(&options->inputs[input]);
    if (!own)
        return options->inputs[input].rtd_curve;
    const double coefficients[] = {own->r0, own->a, own->b, own->c};
    uint8_t bytes[4 * ARRAY_LENGTH(coefficients)];
    for (size_t i = 0; i < ARRAY_LENGTH(coefficients); i++)
        be_float_put(bytes + 4 * i, (float)coefficients[i]);
    return fingerprint_short(bytes, sizeof bytes);
}

static uint32_t deadband(const struct receiver_options *options, unsigned input) {
    uint8_t bytes[4];
    be_float_put(bytes, (float)deadband_as_given(options, input));
    return be32_get(bytes);
}

static uint32_t revisions(const struct receiver_options *options, UNUSED unsigned input) {
    return options->has_revisions ? fingerprint_short(options->revisions, sizeof options->revisions)
                                  : 0;
}

#define PLAIN(name, member)                                                                        \
    static uint32_t name(const struct receiver_options *options, UNUSED unsigned input) {          \
        return options->member;                                                                    \
    }
PLAIN(numerand_divisor, coding.divisor)
PLAIN(numerand_order, coding.order)
PLAIN(status_register, status_register)
PLAIN(write_protect, write_protect)
PLAIN(write_protect_exception, protect_as_illegal_function)
PLAIN(mirror_inputs, mirror_inputs)
PLAIN(allow_force, allow_force)
PLAIN(force_flag, force_flag)
PLAIN(checksum, configured.checksum_mask)

/* Those that are not in the table of plain keys. */
static const struct {
    struct file_key_kind kind;
    uint32_t (*value)(const struct receiver_options *options, unsigned input);
} others[KEY_LATER] = {
    [KEY_RTD_CURVE] = {{"rtd_curve", true, true}, rtd_curve},
    [KEY_TRIM] = {{"trim", true, false}, trim},
    [KEY_DEADBAND] = {{"deadband", true, false}, deadband},
    [KEY_NUMERAND_DIVISOR] = {{"numerand_divisor", false, true}, numerand_divisor},
    [KEY_NUMERAND_ORDER] = {{"numerand_order", false, true}, numerand_order},
    [KEY_STATUS_REGISTER] = {{"status_register", false, true}, status_register},
    [KEY_WRITE_PROTECT] = {{"write_protect", false, false}, write_protect},
    [KEY_WRITE_PROTECT_EXCEPTION] = {{"write_protect_exception", false, false},
                                     write_protect_exception},
    [KEY_REVISIONS] = {{"revisions", false, false}, revisions},
    [KEY_MIRROR_INPUTS] = {{"mirror_inputs", false, false}, mirror_inputs},
    [KEY_ALLOW_FORCE] = {{"allow_force", false, false}, allow_force},
    [KEY_FORCE_FLAG] = {{"force_flag", false, false}, force_flag},
    [KEY_CHECKSUM] = {{"checksum", false, false}, checksum},
};

/* NULL for one of the others. */
static const struct plain_key *plain_key_of(enum file_key key) {
    return key <= KEY_SPARE   ? &plain_keys[key]
           : key >= KEY_LATER ? &plain_keys[key - KEY_LATER + EARLY_PLAIN_KEYS]
                              : NULL;
}

struct file_key_kind file_key_kind(enum file_key key) {
    const struct plain_key *plain = plain_key_of(key);
    return plain ? (struct file_key_kind){plain->name, true, plain->changes_meaning}
                 : others[key].kind;
}

uint32_t file_key_own_value(const struct receiver_options *options, enum file_key key,
                            unsigned input) {
    const struct plain_key *plain = plain_key_of(key);
    return plain ? plain_key_fingerprint(plain, &options->inputs[input])
                 : others[key].value(options, input);
}

static unsigned width_of(enum file_key key) {
    return file_key_kind(key).of_input ? INPUT_COUNT : 1;
}

static unsigned place_of(enum file_key key) {
    unsigned place = 0;
    for (enum file_key earlier = 0; earlier < key; earlier++)
        place += width_of(earlier);
    return place;
}

void file_keys_of(const struct receiver_options *options, struct file_keys *keys) {
    uint32_t *value = keys->values;
    for (enum file_key key = 0; key < KEY_COUNT; key++)
        for (unsigned input = 0; input < width_of(key); input++)
            *value++ = file_key_own_value(options, key, input);
}

uint32_t file_key_value(const struct file_keys *keys, enum file_key key, unsigned input) {
    return keys->values[place_of(key) + input];
}

static bool same_value(enum file_key key, uint32_t a, uint32_t b) {
    if (a == b || key != KEY_DEADBAND)
        return a == b;
    uint8_t bytes[8];
    be64_put(bytes, (uint64_t)a << 32 | b);
    return fabs((double)be_float_get(bytes) / (double)be_float_get(bytes + 4) - 1) <
           DEADBAND_TOLERANCE;
}

uint32_t file_key_differences(const struct file_keys *keys, enum file_key key,
                              const struct receiver *receiver) {
    const uint32_t *values = keys->values + place_of(key);
    uint32_t inputs = 0;
    for (unsigned input = 0; input < MIN(width_of(key), receiver->layout.input_count); input++)
        if (!same_value(key, values[input], file_key_own_value(receiver->options, key, input)))
            inputs |= alarm_bit(input);
    return inputs;
}

void file_keys_take_edit(struct file_keys *keys, const struct receiver_options *before,
                         const struct receiver_options *after) {
    struct file_keys old, new;
    file_keys_of(before, &old);
    file_keys_of(after, &new);
    for (size_t i = 0; i < FILE_KEY_VALUES; i++)
        if (old.values[i] != new.values[i])
            keys->values[i] = new.values[i];
}

static void write_values(const struct file_keys *keys, unsigned count, struct writer *writer) {
    writer_put(writer, 2, count);
    for (size_t i = 0; i < count; i++)
        writer_put(writer, 4, keys->values[i]);
}

void file_keys_write(const struct file_keys *keys, struct writer *writer) {
    write_values(keys, FILE_KEY_VALUES, writer);
}

void file_keys_store(const struct file_keys *keys, struct writer *writer) {
    write_values(keys, place_of(KEY_LATER), writer);
}

void file_keys_read(struct file_keys *keys, struct reader *reader) {
    size_t count = reader_get(reader, 2);
    for (size_t i = 0; i < count && !reader->overrun; i++) {
        uint32_t value = (uint32_t)reader_get(reader, 4);
        if (i < FILE_KEY_VALUES)
            keys->values[i] = value;
    }
}

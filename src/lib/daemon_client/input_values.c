#include "daemon_client/input_values.h"

#include "base/bytes.h"

#include <math.h>

/* An earlier client must not show a value that is held back as live. */
static uint8_t short_flags(uint16_t flags) {
    return (uint8_t)(flags | (flags & VALUE_HELD_BACK ? VALUE_IN_GRACE : 0));
}

void input_value_encode(const struct input_value *input, uint8_t bytes[INPUT_VALUE_SIZE]) {
    be_float_put(bytes, input->value);
    be_float_put(bytes + 4, input->measured);
    be_float_put(bytes + 8, input->since.lowest);
    be_float_put(bytes + 12, input->since.highest);
    bytes[16] = short_flags(input->flags);
    bytes[17] = short_flags(input->since.flags);
}

struct input_value input_value_decode(const uint8_t bytes[INPUT_VALUE_SIZE]) {
    return (struct input_value){
        .value = be_float_get(bytes),
        .measured = be_float_get(bytes + 4),
        .flags = bytes[16],
        .since = {be_float_get(bytes + 8), be_float_get(bytes + 12), bytes[17]},
    };
}

void input_flags_encode(const struct input_value *input, uint8_t bytes[INPUT_FLAGS_SIZE]) {
    be16_put(bytes, input->flags);
    be16_put(bytes + 2, input->since.flags);
}

void input_flags_decode(struct input_value *input, const uint8_t bytes[INPUT_FLAGS_SIZE]) {
    input->flags = be16_get(bytes);
    input->since.flags = be16_get(bytes + 2);
}

void extremes_add(struct extremes *extremes, struct extremes more) {
    extremes->lowest = fminf(extremes->lowest, more.lowest);
    extremes->highest = fmaxf(extremes->highest, more.highest);
    extremes->flags |= more.flags;
}

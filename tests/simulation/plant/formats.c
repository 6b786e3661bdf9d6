#include "plant/formats.h"

#include "plant/design.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum {
    IEEE_SWAPPED = 1,
    OFFSET_16 = 5,
    TWOS_16,
    SIGNED_16,
    UNSIGNED_12,
    UNSIGNED_BCD = 12,
    OFFSET_BCD
};

static const struct {
    double lowest, highest;
} ranges[] = {
    {-FLT_MAX, FLT_MAX},           {-FLT_MAX, FLT_MAX},         [4] = {0, 65535},
    [OFFSET_16] = {-32768, 32767}, [TWOS_16] = {-32768, 32767}, [SIGNED_16] = {-32767, 32767},
    [UNSIGNED_12] = {0, 4095},     [UNSIGNED_BCD] = {0, 9999},  [OFFSET_BCD] = {-5000, 4999}};

unsigned output_width(void) {
    return design.format <= IEEE_SWAPPED ? 2 : 1;
}

double output_lowest(void) {
    return ranges[design.format].lowest;
}

double output_highest(void) {
    return ranges[design.format].highest;
}

double output_decode(const uint16_t *words) {
    int word = words[0];
    if (design.format <= IEEE_SWAPPED) {
        float value;
        uint32_t bits = (uint32_t)words[design.format] << 16 | words[!design.format];
        memcpy(&value, &bits, sizeof value);
        return value;
    }
    if (design.format >= UNSIGNED_BCD)
        word = (word >> 12) * 1000 + (word >> 8 & 15) * 100 + (word >> 4 & 15) * 10 + (word & 15);
    if (design.format == TWOS_16)
        return word < 32768 ? word : word - 65536;
    if (design.format == SIGNED_16)
        return word < 32768 ? -word : word - 32768;
    return word + output_lowest();
}

static uint16_t encode_whole(int value) {
    if (design.format == TWOS_16)
        return (uint16_t)value;
    if (design.format == SIGNED_16)
        return (uint16_t)(value < 0 ? -value : value + 32768);
    int word = value - (int)output_lowest();
    if (design.format >= UNSIGNED_BCD)
        word = word / 1000 << 12 | word / 100 % 10 << 8 | word / 10 % 10 << 4 | word % 10;
    return (uint16_t)word;
}

void output_encode(double value, uint16_t *words) {
    if (design.format > IEEE_SWAPPED) {
        words[0] = encode_whole((int)lround(fmax(output_lowest(), fmin(output_highest(), value))));
        return;
    }
    uint32_t bits;
    memcpy(&bits, &(float){(float)value}, sizeof bits);
    words[design.format] = (uint16_t)(bits >> 16);
    words[!design.format] = (uint16_t)bits;
}

/* For 0, and values from 1 up, which need no negative exponent. */
void scaling_encode(double value, uint16_t words[2]) {
    if (design.format <= IEEE_SWAPPED) {
        output_encode(value, words);
        return;
    }
    double divisor = output_highest() + 1;
    int exponent = 0;
    while (round(value * divisor / pow(10, exponent)) >= divisor)
        exponent++;
    words[0] = encode_whole(exponent);
    words[1] = encode_whole((int)lround(value * divisor / pow(10, exponent)));
}

double scaling_decode(const uint16_t words[2]) {
    if (design.format <= IEEE_SWAPPED)
        return output_decode(words);
    return output_decode(words + 1) / (output_highest() + 1) * pow(10, output_decode(words));
}

double scaling_round(double value) {
    uint16_t words[2];
    scaling_encode(value, words);
    return scaling_decode(words);
}

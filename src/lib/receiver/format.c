#include "receiver/format.h"

#include <float.h>
#include <math.h>
#include <string.h>

#define EXPONENT_MIN (-9)
#define EXPONENT_MAX 5
#define COLD_JUNCTION_OFFSET 40
#define COLD_JUNCTION_COUNTS_PER_DEGREE 10

const struct format formats[FORMAT_COUNT] = {
    {0, "ieee", "IEEE single precision, high word first", CODING_FLOAT, 0, false},
    {1, "ieee-swapped", "IEEE single precision, low word first", CODING_FLOAT_SWAPPED, 0, false},
    {4, "unsigned16", "unsigned 16-bit", CODING_UNSIGNED, 65536, false},
    {5, "offset16", "offset 16-bit", CODING_OFFSET, 65536, false},
    {6, "twos16", "two's complement 16-bit", CODING_COMPLEMENT, 65536, false},
    {7, "signed16", "sign and magnitude 16-bit", CODING_SIGN_BIT, 65536, false},
    {8, "unsigned12", "unsigned 12-bit", CODING_UNSIGNED, 4096, false},
    {9, "offset12", "offset 12-bit", CODING_OFFSET, 4096, false},
    {10, "twos12", "two's complement 12-bit", CODING_COMPLEMENT, 4096, false},
    {11, "signed12", "sign and magnitude 12-bit", CODING_SIGN_BIT, 4096, false},
    {12, "bcd4", "unsigned 4-decade BCD", CODING_UNSIGNED, 10000, true},
    {13, "bcd4-offset", "offset 4-decade BCD", CODING_OFFSET, 10000, true},
    {14, "bcd4-tens", "ten's complement 4-decade BCD", CODING_COMPLEMENT, 10000, true},
    {16, "bcd3", "unsigned 3-decade BCD", CODING_UNSIGNED, 1000, true},
    {17, "bcd3-offset", "offset 3-decade BCD", CODING_OFFSET, 1000, true},
    {18, "bcd3-tens", "ten's complement 3-decade BCD", CODING_COMPLEMENT, 1000, true},
};

const struct format *format_by_number(unsigned number) {
    for (size_t i = 0; i < FORMAT_COUNT; i++)
        if (formats[i].number == number)
            return &formats[i];
    return NULL;
}

bool format_is_float(const struct format *format) {
    return format->coding == CODING_FLOAT || format->coding == CODING_FLOAT_SWAPPED;
}

bool format_is_unsigned(const struct format *format) {
    return format->coding == CODING_UNSIGNED;
}

size_t format_width(const struct format *format) {
    return format_is_float(format) ? 2 : 1;
}

double format_highest(const struct format *format) {
    if (format_is_float(format))
        return FLT_MAX;
    int32_t non_negative = format_is_unsigned(format) ? format->codes : format->codes / 2;
    return non_negative - 1;
}

double format_lowest(const struct format *format) {
    if (format_is_unsigned(format))
        return 0;
    bool symmetric = format_is_float(format) || format->coding == CODING_SIGN_BIT;
    return -format_highest(format) - (symmetric ? 0 : 1);
}

double format_tolerance(const struct format *format) {
    return format_is_float(format) ? 0.1 : 1;
}

static uint16_t integer_encode(const struct format *format, int32_t value) {
    int32_t half = format->codes / 2, code = value;
    if (format->coding == CODING_OFFSET)
        code = value + half;
    else if (format->coding == CODING_COMPLEMENT && value < 0)
        code = value + format->codes;
    else if (format->coding == CODING_SIGN_BIT)
        code = value < 0 ? -value : value + half;
    if (format->bcd)
        code = code / 1000 << 12 | code / 100 % 10 << 8 | code / 10 % 10 << 4 | code % 10;
    return (uint16_t)code;
}

static double integer_decode(const struct format *format, uint16_t word) {
    int32_t half = format->codes / 2, code = word;
    if (format->bcd) {
        code = 0;
        for (int shift = 12; shift >= 0; shift -= 4) {
            int digit = word >> shift & 0xF;
            if (digit > 9)
                return NAN;
            code = 10 * code + digit;
        }
    }
    if (code >= format->codes)
        return NAN;
    switch (format->coding) {
    case CODING_OFFSET:
        return code - half;
    case CODING_COMPLEMENT:
        return code < half ? code : code - format->codes;
    case CODING_SIGN_BIT:
        return code < half ? -code : code - half;
    default:
        return code;
    }
}

void format_encode(const struct format *format, double value, uint16_t words[2]) {
    value = fmax(fmin(value, format_highest(format)), format_lowest(format));
    if (!format_is_float(format)) {
        words[0] = integer_encode(format, (int32_t)lround(value));
        return;
    }
    float single = (float)value;
    uint32_t bits;
    memcpy(&bits, &single, sizeof bits);
    bool swapped = format->coding == CODING_FLOAT_SWAPPED;
    words[swapped] = (uint16_t)(bits >> 16);
    words[!swapped] = (uint16_t)bits;
}

double format_decode(const struct format *format, const uint16_t *words) {
    if (!format_is_float(format))
        return integer_decode(format, words[0]);
    bool swapped = format->coding == CODING_FLOAT_SWAPPED;
    uint32_t bits = (uint32_t)words[swapped] << 16 | words[!swapped];
    float single;
    memcpy(&single, &bits, sizeof single);
    return single;
}

double cold_junction_output(const struct format *format, double degrees) {
    if (format_is_float(format))
        return degrees;
    return COLD_JUNCTION_COUNTS_PER_DEGREE *
           (degrees + (format_is_unsigned(format) ? COLD_JUNCTION_OFFSET : 0));
}

double cold_junction_from_output(const struct format *format, double output) {
    if (format_is_float(format))
        return output;
    return output / COLD_JUNCTION_COUNTS_PER_DEGREE -
           (format_is_unsigned(format) ? COLD_JUNCTION_OFFSET : 0);
}

/* Appendix C's N. A numerand's magnitude stays below it. */
static double numerand_divisor(const struct format *format, struct parameter_coding coding) {
    bool one_less = format_is_unsigned(format) && coding.divisor == DIVISOR_APPENDIX;
    return format_highest(format) + (one_less ? 0 : 1);
}

double parameter_highest(const struct format *format, struct parameter_coding coding) {
    if (format_is_float(format))
        return FLT_MAX;
    double n = numerand_divisor(format, coding);
    return (n - 1) * pow(10, EXPONENT_MAX) / n;
}

double parameter_lowest(const struct format *format, struct parameter_coding coding) {
    return format_is_unsigned(format) ? 0 : -parameter_highest(format, coding);
}

void parameter_encode(const struct format *format, struct parameter_coding coding, double value,
                      uint16_t words[2]) {
    value = fmax(fmin(value, parameter_highest(format, coding)), parameter_lowest(format, coding));
    if (format_is_float(format)) {
        format_encode(format, value, words);
        return;
    }
    double n = numerand_divisor(format, coding);
    int exponent = format_is_unsigned(format) || value == 0 ? 0 : EXPONENT_MIN;
    while (exponent < EXPONENT_MAX && round(fabs(value) * n / pow(10, exponent)) >= n)
        exponent++;
    bool first = coding.order == NUMERAND_FIRST;
    words[first] = integer_encode(format, exponent);
    words[!first] = integer_encode(format, (int32_t)lround(value * n / pow(10, exponent)));
}

static bool is_exponent(double value) {
    return value >= EXPONENT_MIN && value <= EXPONENT_MAX;
}

enum numerand_order parameter_order(const struct format *format, const uint16_t words[2]) {
    if (format_is_float(format))
        return NUMERAND_AUTO;
    double first = integer_decode(format, words[0]), second = integer_decode(format, words[1]);
    if (isnan(first) || isnan(second) || is_exponent(first) == is_exponent(second))
        return NUMERAND_AUTO;
    return is_exponent(first) ? NUMERAND_SECOND : NUMERAND_FIRST;
}

double parameter_decode(const struct format *format, struct parameter_coding coding,
                        const uint16_t words[2]) {
    if (format_is_float(format))
        return format_decode(format, words);
    bool first = coding.order == NUMERAND_AUTO ? parameter_order(format, words) == NUMERAND_FIRST
                                               : coding.order == NUMERAND_FIRST;
    double exponent = integer_decode(format, words[first]);
    if (!is_exponent(exponent))
        return NAN;
    return integer_decode(format, words[!first]) * pow(10, exponent) /
           numerand_divisor(format, coding);
}

/* The 16 data formats: how a number sits in registers. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum format_coding {
    CODING_FLOAT,
    CODING_FLOAT_SWAPPED,
    CODING_UNSIGNED,
    CODING_OFFSET,
    CODING_COMPLEMENT,
    CODING_SIGN_BIT, /* as the manual prints it: the top bit set means positive */
};

struct format {
    uint16_t number; /* DATAFMT */
    const char *name;
    const char *description;
    enum format_coding coding;
    int32_t codes; /* how many a register has: 65536, 4096, 10000 or 1000 */
    bool bcd;
};

#define FORMAT_COUNT 16
extern const struct format formats[FORMAT_COUNT];

/* NULL for a number that DATAFMT does not define. */
const struct format *format_by_number(unsigned number);

bool format_is_float(const struct format *format);
bool format_is_unsigned(const struct format *format);

/* An output takes two registers as a float and one otherwise. */
size_t format_width(const struct format *format);
double format_lowest(const struct format *format);
double format_highest(const struct format *format);

/* How far two instruments' outputs may differ, where the user does not say. */
double format_tolerance(const struct format *format);

/* Rounds to nearest and saturates. Fills format_width() words. */
void format_encode(const struct format *format, double value, uint16_t words[2]);
/* NaN for words that the format does not define. */
double format_decode(const struct format *format, const uint16_t *words);

/* A cold junction register counts in degrees of 1 or 0.1, from 0 or -40. */
double cold_junction_output(const struct format *format, double degrees);
double cold_junction_from_output(const struct format *format, double output);

/* A scaling parameter takes two registers in every format: a float, or exponent and numerand. */

enum divisor {
    DIVISOR_PCS83,    /* 65536, 4096, 10000, 1000: these give the manual's worked examples */
    DIVISOR_APPENDIX, /* one less, as its Appendix C prints them */
};

/* The manual puts the numerand in the "upper" register, and does not say which that is. */
enum numerand_order {
    NUMERAND_AUTO, /* written second; read first where the first word is no exponent */
    NUMERAND_SECOND,
    NUMERAND_FIRST,
};

/* What the manual leaves open about such a parameter. Zero is our interpretation. */
struct parameter_coding {
    enum divisor divisor;
    enum numerand_order order;
};

/* The only order in which these words are a number, or NUMERAND_AUTO if both or neither are. */
enum numerand_order parameter_order(const struct format *format, const uint16_t words[2]);

double parameter_lowest(const struct format *format, struct parameter_coding coding);
double parameter_highest(const struct format *format, struct parameter_coding coding);
void parameter_encode(const struct format *format, struct parameter_coding coding, double value,
                      uint16_t words[2]);
double parameter_decode(const struct format *format, struct parameter_coding coding,
                        const uint16_t words[2]);

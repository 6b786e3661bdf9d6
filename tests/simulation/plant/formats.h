/* The plant's data format, from the manual's table of formats and its Appendix C. */
#pragma once

#include <stdint.h>

unsigned output_width(void);
double output_lowest(void);
double output_highest(void);
double output_decode(const uint16_t *words);
/* Rounds, and stops at the ends of the range. */
void output_encode(double value, uint16_t *words);

/* A scaling parameter has two registers in every format. */
void scaling_encode(double value, uint16_t words[2]);
double scaling_decode(const uint16_t words[2]);
/* The nearest that those can hold. */
double scaling_round(double value);

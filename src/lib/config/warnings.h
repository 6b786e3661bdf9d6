/* The warnings about settings that can be meant, and the key `intended`, which says that they are.
 */
#pragma once

#include "config/section.h"

/* A set of them has the bit DOUBT_BIT() of each. */
enum doubt {
    /* Of an input. Its receiver can mean them for all its inputs. */
    DOUBT_LIMIT_OUTSIDE_RANGE,
    DOUBT_WIDE_DEADBAND,
    DOUBT_REPEATED_TAG,
    DOUBT_REFERENCE_CHANNEL,
    DOUBT_ROUNDING,
    DOUBT_WEAK_DRIVE,
    DOUBT_NO_RANGE,
    DOUBT_SENSOR_RANGE,
    DOUBT_MISSING_UNIT,
    DOUBT_UNUSED_CELL,
    DOUBT_NO_FEED,
    DOUBT_WRONG_SENSOR,
    DOUBT_WRONG_TERMINAL,
    DOUBT_OWN_KEYS,
    DOUBT_SHORT_SPIKE,
    /* Of a receiver. */
    DOUBT_SHARED_TRANSMITTER,
    DOUBT_UNLISTED_INPUT,
    DOUBT_COLD_JUNCTION,
    DOUBT_UNUSED_COLUMN,
    DOUBT_SKIPPED_ROW,
    /* Of a module. */
    DOUBT_SHARED_REGISTERS,
    DOUBT_UNUSED_TRANSMITTER,
    /* Of a source. */
    DOUBT_SHARED_SERVER,
    /* Of a port. */
    DOUBT_HARDWARE_PRIMARY,
    DOUBT_COUNT
};

#define DOUBT_BIT(doubt) (1u << (doubt))
#define DOUBTS_OF_INPUT (DOUBT_BIT(DOUBT_SHARED_TRANSMITTER) - 1)
#define DOUBTS_OF_RECEIVER (DOUBT_BIT(DOUBT_SHARED_REGISTERS) - 1)
#define DOUBTS_OF_MODULE (DOUBT_BIT(DOUBT_SHARED_SERVER) - 1 - DOUBTS_OF_RECEIVER)
#define DOUBTS_OF_SOURCE DOUBT_BIT(DOUBT_SHARED_SERVER)

#define DOUBTS_TEXT_SIZE 512

/* The names of a set, each between two of `quote`, with commas between them. */
void doubts_text(unsigned doubts, const char *quote, char text[DOUBTS_TEXT_SIZE]);

/* The set that `intended` names, which must be within `allowed`. */
unsigned section_intended(struct section *section, unsigned allowed);

/* A warning that ends with how to say that it is meant; nothing if it is among `intended`. */
void doubt_report(struct diagnostics *diagnostics, unsigned line, enum doubt doubt,
                  unsigned intended, const char *format, ...) PRINTF_LIKE(5, 6);
/* The same as "key: message" at the key's line. `format` must be a literal. */
#define section_doubt(section, doubt, intended, key, format, ...)                                  \
    doubt_report((section)->diagnostics, section_line(section, key), doubt, intended,              \
                 "%s: " format, key, __VA_ARGS__)

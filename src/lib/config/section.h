/*
 * Reads the keys of one group, checking each and reporting what is wrong and what is allowed.
 *
 * A getter returns true, and sets its output, only if the key is there and sound; so the output
 * holds the default beforehand. Asking for a key makes it known. section_finish() reports the rest.
 */
#pragma once

#include "config/diagnostics.h"

#include <libconfig.h>

#define SECTION_KEYS_MAX 48

struct section {
    const config_setting_t *group;
    const char *what; /* "a port" */
    struct diagnostics *diagnostics;
    size_t known_count;
    const char *known[SECTION_KEYS_MAX];
};

/* False, and reported, if the setting is no group. */
bool section_begin(struct section *section, const config_setting_t *group, const char *what,
                   struct diagnostics *diagnostics);
void section_finish(struct section *section);

/* NULL if it is not there. */
const config_setting_t *section_get(struct section *section, const char *key);
/* Reports the key if it is missing. `hint` says what it takes. */
bool section_require(struct section *section, const char *key, const char *hint);

/* The key's line, or the group's if it is not there. */
unsigned section_line(const struct section *section, const char *key);
/* Reports "key: message" at the key's line. */
void section_report(struct section *section, enum severity severity, const char *key,
                    const char *format, ...) PRINTF_LIKE(4, 5);
#define section_error(section, ...) section_report(section, SEVERITY_ERROR, __VA_ARGS__)
#define section_warning(section, ...) section_report(section, SEVERITY_WARNING, __VA_ARGS__)
/* Reports the key's value as not being what `allowed` describes. Returns false. */
bool section_refuse(struct section *section, const char *key, const char *allowed);

bool section_bool(struct section *section, const char *key, bool *value);
bool section_unsigned(struct section *section, const char *key, unsigned least, unsigned most,
                      unsigned *value);
bool section_number(struct section *section, const char *key, double *value);
bool section_two_numbers(struct section *section, const char *key, double value[2]);
/* Printable, and 1 to `most` bytes long. It lasts as long as the document. */
bool section_text(struct section *section, const char *key, size_t most, const char **value);
/* The same, but an empty text is as if the key were not there. */
bool section_text_or_none(struct section *section, const char *key, size_t most,
                          const char **value);
/* One of the words before the NULL, in any letter case. A number counts as its digits. */
bool section_word(struct section *section, const char *key, const char *const *words,
                  unsigned *index);
/* A key that must be there: a number from 1 to `most`, or a range of them as text. */
bool section_range(struct section *section, const char *key, unsigned most, unsigned *first,
                   unsigned *last);
/* The number of entries; 0 if the key is missing or wrong. */
unsigned section_list(struct section *section, const char *key, unsigned most,
                      const config_setting_t **list);

/* For the entries of lists. Whole and decimal numbers are alike. */
bool setting_number(const config_setting_t *setting, double *value);
bool setting_unsigned(const config_setting_t *setting, unsigned least, unsigned most,
                      unsigned *value);

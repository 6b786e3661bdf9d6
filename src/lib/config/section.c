#include "config/section.h"

#include "base/text.h"

#include <ctype.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

#define SHOWN_SIZE 64
#define LIST_TEXT_SIZE 640

static void show_value(const config_setting_t *setting, char text[SHOWN_SIZE]) {
    double number;
    if (setting_number(setting, &number))
        snprintf(text, SHOWN_SIZE, "%.15g", number);
    else if (config_setting_type(setting) == CONFIG_TYPE_STRING)
        snprintf(text, SHOWN_SIZE, "\"%.48s\"", config_setting_get_string(setting));
    else if (config_setting_type(setting) == CONFIG_TYPE_BOOL)
        snprintf(text, SHOWN_SIZE, "%s", config_setting_get_bool(setting) ? "true" : "false");
    else if (config_setting_is_group(setting))
        snprintf(text, SHOWN_SIZE, "a group in { }");
    else
        snprintf(text, SHOWN_SIZE, "this list of %d", config_setting_length(setting));
}

bool section_begin(struct section *section, const config_setting_t *group, const char *what,
                   struct diagnostics *diagnostics) {
    *section = (struct section){.group = group, .what = what, .diagnostics = diagnostics};
    if (config_setting_is_group(group))
        return true;
    diagnostics_error(diagnostics, config_setting_source_line(group),
                      "%s must be a group of settings in { }", what);
    return false;
}

static bool is_known(const struct section *section, const char *key) {
    for (size_t i = 0; i < section->known_count; i++)
        if (strcmp(section->known[i], key) == 0)
            return true;
    return false;
}

void section_finish(struct section *section) {
    for (unsigned i = 0; i < (unsigned)config_setting_length(section->group); i++) {
        const char *key = config_setting_name(config_setting_get_elem(section->group, i));
        if (is_known(section, key))
            continue;
        char hint[LIST_TEXT_SIZE] = "";
        const char *closest = text_closest(key, section->known, section->known_count);
        if (closest)
            text_append(hint, sizeof hint, "did you mean '%s'?", closest);
        for (size_t k = 0; k < section->known_count && !closest; k++)
            text_append(hint, sizeof hint, "%s%s", k ? ", " : "allowed: ", section->known[k]);
        diagnostics_error(section->diagnostics, section_line(section, key),
                          "unknown key '%s' in %s; %s", key, section->what, hint);
    }
}

const config_setting_t *section_get(struct section *section, const char *key) {
    if (!is_known(section, key) && section->known_count < SECTION_KEYS_MAX)
        section->known[section->known_count++] = key;
    return config_setting_get_member(section->group, key);
}

bool section_require(struct section *section, const char *key, const char *hint) {
    if (section_get(section, key))
        return true;
    diagnostics_error(section->diagnostics, section_line(section, key), "%s needs '%s': %s",
                      section->what, key, hint);
    return false;
}

unsigned section_line(const struct section *section, const char *key) {
    const config_setting_t *setting = config_setting_get_member(section->group, key);
    return MAX(1, config_setting_source_line(setting ? setting : section->group));
}

void section_report(struct section *section, enum severity severity, const char *key,
                    const char *format, ...) {
    char message[DIAGNOSTIC_TEXT_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    diagnostics_add(section->diagnostics, severity, section_line(section, key), "%s: %s", key,
                    message);
}

bool section_refuse(struct section *section, const char *key, const char *allowed) {
    char shown[SHOWN_SIZE];
    show_value(section_get(section, key), shown);
    section_error(section, key, "%s is not allowed; it must be %s", shown, allowed);
    return false;
}

bool setting_number(const config_setting_t *setting, double *value) {
    if (!config_setting_is_number(setting))
        return false;
    *value = config_setting_type(setting) == CONFIG_TYPE_FLOAT
                 ? config_setting_get_float(setting)
                 : (double)config_setting_get_int64(setting);
    return true;
}

bool setting_unsigned(const config_setting_t *setting, unsigned least, unsigned most,
                      unsigned *value) {
    double number;
    if (!setting_number(setting, &number) || number < least || number > most ||
        number != floor(number))
        return false;
    *value = (unsigned)number;
    return true;
}

bool section_bool(struct section *section, const char *key, bool *value) {
    const config_setting_t *setting = section_get(section, key);
    if (!setting)
        return false;
    if (config_setting_type(setting) != CONFIG_TYPE_BOOL)
        return section_refuse(section, key, "true or false, without quotes");
    *value = config_setting_get_bool(setting);
    return true;
}

bool section_unsigned(struct section *section, const char *key, unsigned least, unsigned most,
                      unsigned *value) {
    const config_setting_t *setting = section_get(section, key);
    if (!setting || setting_unsigned(setting, least, most, value))
        return setting;
    char allowed[SHOWN_SIZE];
    snprintf(allowed, sizeof allowed, "a whole number from %u to %u", least, most);
    return section_refuse(section, key, allowed);
}

bool section_number(struct section *section, const char *key, double *value) {
    const config_setting_t *setting = section_get(section, key);
    if (!setting || setting_number(setting, value))
        return setting;
    return section_refuse(section, key, "a number");
}

bool section_two_numbers(struct section *section, const char *key, double value[2]) {
    const config_setting_t *setting = section_get(section, key);
    if (!setting)
        return false;
    double first, second;
    if (!config_setting_is_list(setting) || config_setting_length(setting) != 2 ||
        !setting_number(config_setting_get_elem(setting, 0), &first) ||
        !setting_number(config_setting_get_elem(setting, 1), &second))
        return section_refuse(section, key, "two numbers, such as [-10, 40.5]");
    value[0] = first;
    value[1] = second;
    return true;
}

bool section_text(struct section *section, const char *key, size_t most, const char **value) {
    const config_setting_t *setting = section_get(section, key);
    if (!setting)
        return false;
    const char *text = config_setting_get_string(setting);
    if (text && text[0] && strlen(text) <= most && text_is_printable(text)) {
        *value = text;
        return true;
    }
    char allowed[2 * SHOWN_SIZE];
    snprintf(allowed, sizeof allowed,
             "text in quotes, of 1 to %zu bytes, with no control characters", most);
    return section_refuse(section, key, allowed);
}

bool section_text_or_none(struct section *section, const char *key, size_t most,
                          const char **value) {
    const config_setting_t *setting = section_get(section, key);
    const char *text = setting ? config_setting_get_string(setting) : "";
    return (!text || text[0]) && section_text(section, key, most, value);
}

bool section_word(struct section *section, const char *key, const char *const *words,
                  unsigned *index) {
    const config_setting_t *setting = section_get(section, key);
    if (!setting)
        return false;
    char shown[SHOWN_SIZE];
    const char *text = config_setting_get_string(setting);
    if (!text) {
        show_value(setting, shown);
        text = shown;
    }
    unsigned count = 0;
    for (; words[count]; count++) {
        if (strcasecmp(words[count], text) == 0) {
            *index = count;
            return true;
        }
    }
    char allowed[LIST_TEXT_SIZE] = "one of ";
    for (unsigned i = 0; i < count; i++)
        text_append(allowed, sizeof allowed, "%s\"%s\"", i ? ", " : "", words[i]);
    const char *closest = text == shown ? NULL : text_closest(text, words, count);
    if (closest)
        text_append(allowed, sizeof allowed, "; did you mean \"%s\"?", closest);
    return section_refuse(section, key, allowed);
}

unsigned section_list(struct section *section, const char *key, unsigned most,
                      const config_setting_t **list) {
    *list = section_get(section, key);
    if (!*list)
        return 0;
    unsigned length = (unsigned)config_setting_length(*list);
    if (config_setting_is_list(*list) && length <= most)
        return length;
    char allowed[SHOWN_SIZE];
    snprintf(allowed, sizeof allowed, "a list in ( ) of at most %u", most);
    return section_refuse(section, key, allowed);
}

/* "7", or "2-8" with a hyphen or the dash that a word processor makes of it. */
static bool parse_range(const char *text, unsigned long *first, unsigned long *last) {
    char *end;
    text += strspn(text, " ");
    if (!isdigit((uint8_t)*text))
        return false;
    *first = *last = strtoul(text, &end, 10);
    end += strspn(end, " ");
    size_t dash = *end == '-' ? 1 : strncmp(end, "–", strlen("–")) == 0 ? strlen("–") : 0;
    if (dash)
        *last = strtoul(end + dash, &end, 10);
    return end[strspn(end, " ")] == '\0';
}

bool section_range(struct section *section, const char *key, unsigned most, unsigned *first,
                   unsigned *last) {
    char allowed[SHOWN_SIZE];
    snprintf(allowed, sizeof allowed, "a number from 1 to %u, or a rising range such as \"2-8\"",
             most);
    if (!section_require(section, key, allowed))
        return false;
    const config_setting_t *setting = section_get(section, key);
    if (setting_unsigned(setting, 1, most, first)) {
        *last = *first;
        return true;
    }
    const char *text = config_setting_get_string(setting);
    unsigned long low, high;
    if (!text || !parse_range(text, &low, &high) || low < 1 || low > high || high > most)
        return section_refuse(section, key, allowed);
    *first = (unsigned)low;
    *last = (unsigned)high;
    return true;
}

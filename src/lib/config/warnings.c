#include "config/warnings.h"

#include "base/text.h"

#include <string.h>

static const char *const names[DOUBT_COUNT] = {
    [DOUBT_LIMIT_OUTSIDE_RANGE] = "limit-outside-range",
    [DOUBT_WIDE_DEADBAND] = "wide-deadband",
    [DOUBT_REPEATED_TAG] = "repeated-tag",
    [DOUBT_REFERENCE_CHANNEL] = "reference-channel",
    [DOUBT_ROUNDING] = "rounding",
    [DOUBT_WEAK_DRIVE] = "weak-drive",
    [DOUBT_NO_RANGE] = "no-range",
    [DOUBT_SENSOR_RANGE] = "sensor-range",
    [DOUBT_MISSING_UNIT] = "missing-unit",
    [DOUBT_UNUSED_CELL] = "unused-cell",
    [DOUBT_NO_FEED] = "no-feed",
    [DOUBT_WRONG_SENSOR] = "wrong-sensor",
    [DOUBT_WRONG_TERMINAL] = "wrong-terminal",
    [DOUBT_OWN_KEYS] = "differs-from-primary",
    [DOUBT_SHORT_SPIKE] = "short-spike",
    [DOUBT_UNUSED_COLUMN] = "unused-column",
    [DOUBT_SKIPPED_ROW] = "skipped-row",
    [DOUBT_SHARED_TRANSMITTER] = "shared-transmitter",
    [DOUBT_UNLISTED_INPUT] = "unlisted-input",
    [DOUBT_COLD_JUNCTION] = "cold-junction",
    [DOUBT_SHARED_REGISTERS] = "shared-registers",
    [DOUBT_UNUSED_TRANSMITTER] = "unused-transmitter",
    [DOUBT_SHARED_SERVER] = "shared-server",
    [DOUBT_HARDWARE_PRIMARY] = "hardware-primary",
};

void doubts_text(unsigned doubts, const char *quote, char text[DOUBTS_TEXT_SIZE]) {
    text[0] = '\0';
    for (enum doubt doubt = 0; doubt < DOUBT_COUNT; doubt++)
        if (doubts & DOUBT_BIT(doubt))
            text_append(text, DOUBTS_TEXT_SIZE, "%s%s%s%s", text[0] ? ", " : "", quote,
                        names[doubt], quote);
}

/* 0 for what is not a name. */
static unsigned named_bit(const config_setting_t *setting) {
    const char *name = config_setting_get_string(setting);
    for (enum doubt doubt = 0; name && doubt < DOUBT_COUNT; doubt++)
        if (strcasecmp(name, names[doubt]) == 0)
            return DOUBT_BIT(doubt);
    return 0;
}

unsigned section_intended(struct section *section, unsigned allowed) {
    const config_setting_t *setting = section_get(section, "intended");
    if (!setting)
        return 0;
    bool list = config_setting_is_list(setting);
    unsigned intended = 0, count = list ? (unsigned)config_setting_length(setting) : 1;
    for (unsigned i = 0; i < count; i++) {
        unsigned bit = named_bit(list ? config_setting_get_elem(setting, i) : setting) & allowed;
        intended |= bit;
        if (!bit) {
            char text[DOUBTS_TEXT_SIZE];
            doubts_text(allowed, "\"", text);
            section_error(section, "intended", "for %s, it can name only %s", section->what, text);
        }
    }
    return intended;
}

void doubt_report(struct diagnostics *diagnostics, unsigned line, enum doubt doubt,
                  unsigned intended, const char *format, ...) {
    if (intended & DOUBT_BIT(doubt))
        return;
    char message[DIAGNOSTIC_TEXT_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    diagnostics_add(diagnostics, SEVERITY_WARNING, line,
                    "%s; if that is meant, set intended to \"%s\"", message, names[doubt]);
}

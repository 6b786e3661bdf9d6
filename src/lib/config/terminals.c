#include "config/terminals.h"

#include "base/intern.h"
#include "base/text.h"
#include "config/sensors.h"

#include <string.h>

bool configuration_each_input(struct configuration *configuration, const char *source,
                              unsigned number, unsigned channel,
                              void (*take)(struct input_entry *entry, const void *userdata),
                              const void *userdata) {
    bool used = false;
    for (size_t i = 0; i < configuration->receiver_count; i++) {
        struct receiver_settings *receiver = &configuration->receivers[i];
        for (unsigned position = 0; position < TRANSMITTER_COUNT; position++) {
            const struct binding *binding = &receiver->bindings[position];
            if (binding->number != number || strcmp(binding->source, source) != 0)
                continue;
            struct layout layout = database_layout(&receiver->database);
            const struct layout_entry *transmitter = &layout.transmitters[position];
            used |= position < layout.count;
            if (channel < transmitter->channels)
                take(&receiver->entries[transmitter->first_input + channel], userdata);
        }
    }
    return used;
}

static void set_terminal(struct input_entry *entry, const void *terminal) {
    entry->terminal = intern_bytes(terminal, sizeof *entry->terminal);
}

void terminal_claim(struct configuration *configuration, const char *source, unsigned number,
                    unsigned channel, const struct mtl838d_terminal *terminal) {
    struct terminal own;
    memset(&own, 0, sizeof own); /* the padding too, since it is interned */
    own.chip = terminal->chip ? intern(terminal->chip) : NULL;
    own.module = terminal->module;
    own.number = terminal->number;
    own.units = terminal->units;
    own.scan_ms = terminal->scan_ms;
    own.sensors = terminal->sensors ? sensors_parse(terminal->sensors) : 0;
    configuration_each_input(configuration, source, number, channel, set_terminal, &own);
}

void terminal_text(const struct terminal *terminal, char text[TERMINAL_TEXT_SIZE]) {
    if (terminal->chip)
        text_escape(text, TERMINAL_TEXT_SIZE, terminal->chip);
    else
        snprintf(text, TERMINAL_TEXT_SIZE, "module %u, terminal %u", terminal->module,
                 terminal->number);
}

json_t *terminal_json(const struct terminal *terminal) {
    if (!terminal || (!terminal->chip && !terminal->number))
        return json_null();
    char text[TERMINAL_TEXT_SIZE];
    terminal_text(terminal, text);
    return json_pack("{so? so? so ss}", "module",
                     terminal->chip ? NULL : json_integer(terminal->module), "terminal",
                     terminal->chip ? NULL : json_integer(terminal->number), "chip",
                     json_text(terminal->chip), "text", text);
}

/* The `mtl838b` plugin: hardware units, read with whatever settings they have, and never written.
 */
#include "base/fingerprint.h"
#include "config/warnings.h"
#include "plugins/mtl838b/unit_line.h"

#include <errno.h>

static void read_unit(struct section *section, const struct unit_line *line,
                      struct polled_unit *polled) {
    unsigned address = 0;
    if (section_require(section, "address", "the unit's Modbus address on this line"))
        section_unsigned(section, "address", 1, ADDRESS_MAX, &address);
    polled->unit.address = (uint8_t)address;
    polled->line = section_line(section, "address");
    polled->wiring =
        fingerprint_add(line->rounds.wiring, (const char *)&polled->unit.address, 1) | 1;
    polled->first = 1;
    section_unsigned(section, "transmitter", 1, MTL838D_TRANSMITTER_MAX, &polled->first);
    for (const struct polled_unit *other = line->units; other < polled; other++) {
        if (address && other->unit.address == address)
            section_error(section, "address", "the module on line %u has address %u too",
                          other->line, address);
        else if (other->first == polled->first)
            section_error(section, "transmitter",
                          "the module on line %u also begins at transmitter %u; give each unit "
                          "its own numbers, as 1, 5, 9",
                          other->line, polled->first);
    }
}

/* Up to four, or to where the next unit's begin. */
static unsigned count_transmitters(const struct unit_line *line, const struct polled_unit *polled) {
    unsigned end = MIN(polled->first + TRANSMITTER_COUNT, MTL838D_TRANSMITTER_MAX + 1);
    for (unsigned i = 0; i < line->unit_count; i++)
        if (line->units[i].first > polled->first)
            end = MIN(end, line->units[i].first);
    return end - polled->first;
}

/* The check cannot ask the units for their formats, so this is for the shortest of an MTL831B. */
static usec_t least_round_time(const struct unit_line *line) {
    struct frame scan = query_make(1, FUNCTION_READ_INPUTS, IMAGE_STATUS,
                                   IMAGE_VALUES + INPUT_COUNT + 1 - IMAGE_STATUS);
    return line->unit_count * rounds_request_time(&line->rounds, &scan);
}

/* Returns whether a receiver has any of the unit's transmitters. */
static bool claim_transmitters(const struct unit_line *line, const struct polled_unit *polled) {
    struct mtl838d_host *host = line->host;
    unsigned scan_ms = MAX(UNIT_SCAN_MS, rounds_period_ms(&line->rounds, least_round_time(line)));
    bool used = false;
    for (unsigned position = 0; position < polled->count; position++) {
        unsigned number = polled->first + position;
        host->claim_feed(host, number,
                         &(struct mtl838d_feed){MTL838D_CHANNEL_BIT(MTL838D_COLD_JUNCTION + 1) - 1,
                                                polled->wiring + 2 * position, 0});
        for (unsigned channel = 0; channel < MTL838D_CHANNELS; channel++) {
            used |= host->claim_channel(host, number, channel, false);
            host->claim_terminal(
                host, number, channel,
                &(struct mtl838d_terminal){.module = polled->unit.address,
                                           .number = position * MTL838D_CHANNELS + channel + 1,
                                           .scan_ms = scan_ms});
        }
    }
    return used;
}

static void read_units(struct section *section, struct unit_line *line) {
    const config_setting_t *list;
    unsigned count = section_list(section, "modules", ADDRESS_MAX, &list);
    if (count == 0 && (!list || config_setting_length(list) == 0))
        section_error(section, "modules",
                      "there must be at least one unit, such as "
                      "modules = ( { address = 33; transmitter = 1; } );");
    line->units = calloc(count + 1, sizeof *line->units);
    if (!line->units)
        return;
    unsigned intended[ADDRESS_MAX] = {0};
    for (unsigned i = 0; i < count; i++) {
        struct section entry;
        if (!section_begin(&entry, config_setting_get_elem(list, i), "a unit",
                           section->diagnostics))
            continue;
        intended[line->unit_count] = section_intended(&entry, DOUBT_BIT(DOUBT_UNUSED_TRANSMITTER));
        read_unit(&entry, line, &line->units[line->unit_count++]);
        section_finish(&entry);
    }
    for (unsigned i = 0; i < line->unit_count && section->diagnostics->errors == 0; i++) {
        struct polled_unit *polled = &line->units[i];
        polled->count = count_transmitters(line, polled);
        if (!claim_transmitters(line, polled))
            doubt_report(section->diagnostics, polled->line, DOUBT_UNUSED_TRANSMITTER, intended[i],
                         "transmitter: no receiver has transmitter %u of source \"%s\", so the "
                         "readings of module %u reach no master",
                         polled->first, line->host->name, polled->unit.address);
    }
}

static void destroy(void *instance) {
    unit_line_clear(instance);
    free(instance);
}

static int create(struct mtl838d_host *host, const config_setting_t *settings, void **instance) {
    struct unit_line *line = calloc(1, sizeof *line);
    if (!line)
        return -ENOMEM;
    line->host = line->rounds.host = host;
    struct diagnostics diagnostics = {0};
    struct section section;
    plugin_keys_begin(&section, settings, "an mtl838b source", &diagnostics);
    rounds_read_keys(&line->rounds, &section);
    read_units(&section, line);
    if (diagnostics.errors == 0)
        rounds_check_time(&line->rounds, &section, least_round_time(line));
    int r = plugin_keys_finish(&section, host);
    if (r == 0 && (!line->rounds.location || !line->units))
        r = -ENOMEM;
    if (r < 0)
        destroy(line);
    else
        *instance = line;
    return r;
}

static int start(void *instance, sd_event *loop) {
    return unit_line_start(instance, loop);
}

const struct mtl838d_plugin mtl838d_plugin = {MTL838D_PLUGIN_VERSION, create, start, destroy};

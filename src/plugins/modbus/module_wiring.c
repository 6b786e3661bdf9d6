#include "plugins/modbus/module_wiring.h"

#include "base/text.h"
#include "config/sensors.h"
#include "config/warnings.h"

static bool can_give_millivolts(const struct point *point) {
    bool can = point->case_count == 0 && point->conversion.unit == MTL838D_MILLIVOLT;
    for (unsigned i = 0; i < point->case_count; i++)
        can |= point->cases[i].conversion.unit == MTL838D_MILLIVOLT;
    return can;
}

/* Returns whether a receiver has any of the module's transmitters. */
static bool claim_channels(struct mtl838d_host *host, const struct module *module) {
    bool used = false;
    for (unsigned i = 0; i < module->part_count; i++) {
        const struct part *part = module->parts[i];
        if (part->cold_junction)
            used |= host->claim_channel(host, part->transmitter, MTL838D_COLD_JUNCTION, false);
        for (unsigned channel = 0; channel < MTL838D_CHANNELS; channel++)
            if (part->channels[channel])
                used |= host->claim_channel(host, part->transmitter, channel,
                                            can_give_millivolts(part->channels[channel]));
    }
    return used;
}

/* NULL where the module gives no such channel. */
static const struct point *point_at(const struct module *module, unsigned index) {
    return module->parts[index / MTL838D_CHANNELS]->channels[index % MTL838D_CHANNELS];
}

/* Only the channels count: modules may well share a status register or a cold junction. */
static bool share_registers(const struct module *module, const struct module *other) {
    for (unsigned i = 0; i < module->part_count * MTL838D_CHANNELS; i++) {
        const struct point *a = point_at(module, i);
        for (unsigned k = 0; a && k < other->part_count * MTL838D_CHANNELS; k++) {
            const struct point *b = point_at(other, k);
            if (b && a->place.function == b->place.function &&
                a->place.start < b->place.start + b->type->width &&
                b->place.start < a->place.start + a->type->width)
                return true;
        }
    }
    return false;
}

void module_claim_terminals(struct mtl838d_host *host, const struct module *module,
                            unsigned round_ms) {
    for (unsigned i = 0; i < module->part_count * MTL838D_CHANNELS; i++) {
        const struct part *part = module->parts[i / MTL838D_CHANNELS];
        const struct point *point = part->channels[i % MTL838D_CHANNELS];
        if (!point)
            continue;
        struct mtl838d_terminal terminal = {.module = module->address,
                                            .number = point->terminal,
                                            .scan_ms = MAX(round_ms, module->conversion_ms)};
        uint32_t sensors = 0;
        bool any_sensor = false;
        for (unsigned k = 0; k < MAX(point->case_count, 1); k++) {
            const struct conversion *conversion =
                point->case_count ? &point->cases[k].conversion : &point->conversion;
            terminal.units |= UINT32_C(1) << conversion->unit;
            sensors |= conversion->unit == MTL838D_CELSIUS ? conversion->sensors : 0;
            any_sensor |= conversion->unit == MTL838D_CELSIUS && !conversion->sensors;
        }
        char text[SENSORS_TEXT_SIZE];
        sensors_text(sensors, text);
        terminal.sensors = any_sensor ? NULL : text;
        host->claim_terminal(host, part->transmitter, i % MTL838D_CHANNELS, &terminal);
    }
}

void module_check_wiring(struct section *section, struct mtl838d_host *host,
                         const struct module *first, const struct module *module,
                         unsigned intended) {
    if (!claim_channels(host, module) && module->part_count > 0)
        section_doubt(section, DOUBT_UNUSED_TRANSMITTER, intended, "transmitter",
                      "no receiver has transmitter %u of source \"%s\", so the readings of module "
                      "%u reach no master",
                      module->parts[0]->transmitter, host->name, module->address);
    for (const struct module *other = first; other < module; other++) {
        if (other->address == module->address && share_registers(module, other)) {
            section_doubt(section, DOUBT_SHARED_REGISTERS, intended, "address",
                          "the module on line %u reads the same registers of address %u, so "
                          "those readings appear twice",
                          other->line, module->address);
            return;
        }
    }
}

void modules_check_sensors(struct mtl838d_host *host, const struct module *modules, unsigned count,
                           char *problem, size_t size) {
    unsigned wrong = 0;
    for (const struct module *module = modules; module < modules + count; module++) {
        for (unsigned i = 0; i < module->part_count * MTL838D_CHANNELS; i++) {
            const struct point *point = point_at(module, i);
            const struct conversion *set =
                point && module->polled && !module->error ? point->active_conversion : NULL;
            if (!set || set->unit != MTL838D_CELSIUS || !set->sensors)
                continue;
            const char *tag,
                *sensor = host->input_sensor(host, module->parts[i / MTL838D_CHANNELS]->transmitter,
                                             i % MTL838D_CHANNELS, &tag);
            if (!sensor || set->sensors & sensors_by_name(sensor) || wrong++ > 0)
                continue;
            char sensors[SENSORS_TEXT_SIZE];
            sensors_text(set->sensors, sensors);
            text_append(problem, size,
                        "%smodule %u: terminal %u is set for %s, but %s is of type %s",
                        problem[0] ? "; " : "", module->address, point->terminal, sensors,
                        tag[0] ? tag : "its input", sensor);
        }
    }
    if (wrong > 1)
        text_append(problem, size, "; %u terminals differ in all", wrong);
}

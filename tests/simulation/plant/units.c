/*
 * Hardware MTL838B units in place of the modules, from the manual. Each converts its two sensors
 * once a second, by the settings that it has at that moment.
 */
#include "plant/units.h"

#include "base/bytes.h"
#include "modbus/check.h"
#include "plant/expected.h"
#include "plant/formats.h"

#include <math.h>

#define SCAN_INTERVAL SECOND
#define REGISTER_COUNT 600 /* more than it has, for another master's reads */
#define DRIVE_C 3000
#define TWOS_16 6

enum {
    STATUS = 5,
    CHECKSUM = 7,
    HIGH_ALARMS = 8,
    LOW_ALARMS = 10,
    OPEN_ALARMS = 12,
    VALUES = 14
};

static struct unit {
    unsigned rescalings, rescalings_at_scan;
    usec_t rescaled_at, rescaled_before;
    double held[SENSORS_PER_MODULE]; /* the outputs when they were last measured */
} units[SIDES_MAX][MODULES_MAX];

/* An input's settings in the unit, and what it makes of its sensor. */
struct channel {
    unsigned iptysf;
    double parameters[5]; /* IPZERO, GAIN, the high and the low limit, OPZERO */
    double output, drive;
};

static struct channel same_channel(unsigned sensor, double factor) {
    struct settings settings = expected_first_settings((int)sensor);
    bool is_switch = sensor_kind(sensor) == SENSOR_SWITCH;
    settings.gain = scaling_round(settings.gain * (is_switch ? 1 : factor));
    double drive =
        is_switch ? settings.drive == DRIVE_UP : (settings.drive == DRIVE_UP ? DRIVE_C : -DRIVE_C);
    return (struct channel){settings_iptysf(&settings),
                            {settings.input_zero, settings.gain, is_switch ? 9 : settings.high,
                             is_switch ? 0 : settings.low, settings.output_zero},
                            settings_output(&settings, sensor_value(sensor, now)),
                            settings.drive == DRIVE_OFF ? NAN : settings_output(&settings, drive)};
}

/* Kelvin, ohms and millivolts as at the terminals, with no safety drive for every other sensor. */
static struct channel other_channel(unsigned sensor, double factor) {
    static const struct {
        unsigned type;
        double gain, offset;
    } kinds[] = {[SENSOR_K_IN_C] = {9, 30, 273.15},
                 [SENSOR_RTD_IN_OHMS] = {13, 80, 0},
                 [SENSOR_SWITCH] = {15, 100, 0},
                 [SENSOR_K_IN_MV] = {0, 1000, 0},
                 [SENSOR_MV] = {0, 1000, 0}};
    enum sensor_kind kind = sensor_kind(sensor);
    double gain = scaling_round(kinds[kind].gain * factor);
    return (struct channel){kinds[kind].type + 256 * (sensor % 2),
                            {0, gain, 30000, 0, 0},
                            gain * (sensor_signal(sensor) + kinds[kind].offset),
                            sensor % 2 ? 30000 : NAN};
}

static struct channel channel_of(unsigned sensor, unsigned rescalings) {
    double factor = 1 - 0.02 * (rescalings % 16);
    return (design.units == UNITS_SAME ? same_channel : other_channel)(sensor, factor);
}

static void put_settings(const struct field_device *device, uint16_t *holding) {
    bool same = design.units == UNITS_SAME;
    holding[15] = (uint16_t)design.format;
    holding[28] = same ? 0x1001 : 0x2009;
    holding[29] = (uint16_t)(same ? 1 + design.fahrenheit : 3);
    for (unsigned input = 0; input < SENSORS_PER_MODULE; input++) {
        struct channel channel = channel_of(SENSORS_PER_MODULE * device->index + input,
                                            units[device->side][device->index].rescalings);
        holding[32 + input] = (uint16_t)channel.iptysf;
        for (unsigned block = 0; block < ARRAY_LENGTH(channel.parameters); block++)
            scaling_encode(channel.parameters[block], holding + 64 * (1 + block) + 2 * input);
    }
}

static void put_input(const struct field_device *device, unsigned input, bool failed,
                      uint16_t *image) {
    struct unit *unit = &units[device->side][device->index];
    unsigned sensor = SENSORS_PER_MODULE * device->index + input;
    struct channel channel =
        channel_of(sensor, now < unit->rescaled_at ? unit->rescalings_at_scan : unit->rescalings);
    bool open = !failed && sensor_fault(sensor) != SENSOR_SOUND;
    if (!open && !failed)
        unit->held[input] = channel.output;
    double output = (open || failed) && !isnan(channel.drive) ? channel.drive : unit->held[input];
    output_encode(output, image + VALUES + input * output_width());
    image[HIGH_ALARMS] |= (uint16_t)((output > channel.parameters[2]) << (15 - input));
    image[LOW_ALARMS] |= (uint16_t)((output < channel.parameters[3]) << (15 - input));
    image[OPEN_ALARMS] |= (uint16_t)(open << (15 - input));
}

static void put_image(const struct field_device *device, const uint16_t *holding, uint16_t *image) {
    usec_t present = now;
    now -= now % SCAN_INTERVAL;
    bool failed = now < device->deaf_to_highway_until && now >= device->deaf_to_highway_since;
    for (unsigned input = 0; input < SENSORS_PER_MODULE; input++)
        put_input(device, input, failed, image);
    now = present;
    image[STATUS] = failed ? 0x0101 : 0x0040;
    image[CHECKSUM] = crc16((const uint8_t *)holding, 384 * sizeof *holding);
    double degrees = design.units != UNITS_SAME ? COLD_JUNCTION_C + 273.15
                     : design.fahrenheit        ? 1.8 * COLD_JUNCTION_C + 32
                                                : COLD_JUNCTION_C;
    output_encode(output_width() == 2 ? degrees : 10 * (degrees + (output_lowest() == 0 ? 40 : 0)),
                  image + VALUES + 32 * output_width());
}

void unit_answer(struct field_device *device, const uint8_t *request) {
    unsigned start = be16_get(request + 2), count = be16_get(request + 4), format = design.format;
    if ((request[1] != 3 && request[1] != 4) || count > 60 || start + count > REGISTER_COUNT)
        broken("request", "a unit was written to, or asked for what it does not have");
    if (design.units != UNITS_SAME) /* formats.c goes by the design */
        design.format = output_width() == 2 ? TWOS_16 : 0;
    uint16_t holding[REGISTER_COUNT] = {0}, image[REGISTER_COUNT] = {0};
    put_settings(device, holding);
    put_image(device, holding, image);
    design.format = format;
    for (unsigned i = REGISTER_OTHER_MASTER; i < REGISTER_COUNT; i++)
        image[i] = i % 2 ? 999 : 0;
    field_reply(device, request, (request[1] == 3 ? holding : image) + start);
}

void unit_rescale(const struct field_device *device) {
    struct unit *unit = &units[device->side][device->index];
    if (now - now % SCAN_INTERVAL >= unit->rescaled_at)
        unit->rescalings_at_scan = unit->rescalings;
    unit->rescalings++;
    unit->rescaled_before = unit->rescaled_at;
    unit->rescaled_at = now;
}

bool unit_was_one_of_several_rescaled(const struct field_device *device, usec_t since) {
    unsigned count = 0;
    for (const struct unit *unit = units[device->side]; unit < units[device->side] + MODULES_MAX;
         unit++)
        count += (unit->rescaled_at >= since) + (unit->rescaled_before >= since);
    return count > 1 && units[device->side][device->index].rescaled_at >= since;
}

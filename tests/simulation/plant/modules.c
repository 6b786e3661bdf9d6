/* Modbus input modules of two channels each. */
#include "base/bytes.h"
#include "plant/units.h"

#include <math.h>
#include <string.h>

#define REGISTER_COUNT 200
#define LEAD_OHMS 0.4
#define FRAMES_PER_SCAN_MAX 5
#define LIBMODBUS_RESPONSE_TIMEOUT (500 * MS)

static bool has_floats(void) {
    return design.registers == REGISTERS_FLOAT || design.registers == REGISTERS_SPLIT;
}

unsigned module_channel_register(unsigned channel) {
    return design.registers == REGISTERS_SPLIT ? 10 + 10 * channel
                                               : 2 + (has_floats() ? 3 : 2) * channel;
}

double module_scale(unsigned sensor) {
    enum sensor_kind kind = sensor_kind(sensor);
    return has_floats()                 ? 1
           : kind == SENSOR_K_IN_C      ? 0.1
           : kind == SENSOR_RTD_IN_OHMS ? 0.02
                                        : 0.002;
}

static void put_channel(uint16_t *words, unsigned sensor, double signal, bool open) {
    words[0] = open;
    if (has_floats()) {
        uint32_t bits;
        memcpy(&bits, &(float){open ? 0 : (float)signal}, sizeof bits);
        words[1] = (uint16_t)(bits >> 16);
        words[2] = (uint16_t)bits;
    } else {
        words[1] = open ? OPEN_VALUE : (uint16_t)lround(signal / module_scale(sensor));
    }
}

static void measure(const struct field_device *module, uint16_t *registers) {
    registers[REGISTER_HEARTBEAT] = (uint16_t)((now - module->booted_at) / (100 * MS));
    bool warming_up =
        module->booted_at && now < module->booted_at + design.warm_up_ms * MS * 9 / 10;
    if (!warming_up || design.early_cold_junction)
        registers[REGISTER_COLD_JUNCTION] = (uint16_t)(10 * COLD_JUNCTION_C);
    if (warming_up)
        return;
    for (unsigned channel = 0; channel < SENSORS_PER_MODULE; channel++) {
        unsigned sensor = SENSORS_PER_MODULE * module->index + channel;
        enum sensor_fault fault = sensor_fault(sensor);
        double signal = sensor_signal(sensor);
        bool open = sensor_kind(sensor) == SENSOR_SWITCH ? signal != 0 : fault == SENSOR_BROKEN;
        if (fault == SENSOR_IMPOSSIBLE)
            signal = has_floats() ? 3.4e38 : -3276.8;
        if (fault == SENSOR_SHORTED)
            signal = LEAD_OHMS;
        put_channel(registers + module_channel_register(channel), sensor, signal, open);
    }
}

/* An exception to the rules: a restart that no scan meets, in a pause too long to wait out. */
static bool restart_is_unseen(const struct field_device *module) {
    usec_t pause = now - module->answered_at;
    return module->answered_at < module->booted_at && module->missed <= FRAMES_PER_SCAN_MAX &&
           pause + design.warm_up_ms * MS >= design.stale_ms * MS / 2;
}

static void answer(struct field_device *module, const uint8_t *request) {
    if (restart_is_unseen(module))
        module->booted_at = 0;
    module->answered_at = now;
    module->missed = 0;
    unsigned start = be16_get(request + 2), count = be16_get(request + 4);
    uint16_t registers[REGISTER_COUNT] = {0};
    if (request[1] != 4 || start + count > REGISTER_COUNT)
        broken("request", "a module was asked for what it does not have");
    usec_t present = now;
    if (now < module->frozen_until)
        now = module->frozen_at;
    measure(module, registers);
    now = present;
    for (unsigned i = REGISTER_OTHER_MASTER; i < REGISTER_COUNT; i++)
        registers[i] = i % 2 ? 999 : 0;
    if (design.registers == REGISTERS_SINGLE)
        memset(registers + start + 1, 0, (count - 1) * sizeof *registers);
    field_reply(module, request, registers + start);
}

/* After a frame for another address, it takes the next one for that slave's reply. */
static bool libmodbus_misses(struct field_device *module, bool for_it) {
    bool missed = now < module->confirmation_until;
    module->confirmation_until = missed || for_it ? 0 : now + LIBMODBUS_RESPONSE_TIMEOUT;
    return missed;
}

void modules_hear(struct device_end *end, const uint8_t *bytes, size_t length) {
    bool sound = field_frame_is_sound(bytes, length);
    for (unsigned i = 0; i < design.modules; i++) {
        struct field_device *module = &field_of(end)->devices[i];
        bool for_it = bytes[0] == MODULE_ADDRESS(i), is_request = sound && length == 8;
        bool libmodbus = design.slaves == SLAVES_ALL_LIBMODBUS ||
                         (design.slaves == SLAVES_ONE_LIBMODBUS && i + 1 == design.modules);
        module->missed += for_it;
        if (now < module->away_until || (for_it && !is_request) ||
            (libmodbus && libmodbus_misses(module, for_it)))
            continue;
        if (for_it && design.units)
            unit_answer(module, bytes);
        else if (for_it)
            answer(module, bytes);
    }
}

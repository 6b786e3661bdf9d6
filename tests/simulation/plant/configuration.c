/* Writes a box's configuration file. */
#include "plant/expected.h"
#include "plant/field.h"
#include "plant/filters.h"
#include "plant/masters.h"

#include <math.h>

static void write_channel(FILE *out, unsigned module, unsigned channel) {
    unsigned sensor = SENSORS_PER_MODULE * module + channel;
    unsigned status = module_channel_register(channel) + 1;
    enum sensor_kind kind = sensor_kind(sensor);
    fprintf(out, "%s{ channel = %u; register = %u; scale = %g; unit = \"%s\"; ",
            channel ? ", " : "", channel + 1, status + 1, module_scale(sensor),
            kind == SENSOR_K_IN_C        ? "C"
            : kind == SENSOR_RTD_IN_OHMS ? "ohm"
                                         : "mV");
    if (design.registers == REGISTERS_SINGLE)
        fprintf(out, "open_values = [%d]; }", OPEN_VALUE);
    else
        fprintf(out, "type = \"%s\"; open_when = { register = %u; }; }",
                design.registers == REGISTERS_INTEGER ? "int16" : "float32", status);
}

static void write_module(FILE *out, unsigned place) {
    unsigned module = expected.module_at[place], within = place % design.per_transmitter;
    fprintf(out, "%s\n  { address = %u; transmitter = %u; ", place ? "," : "",
            MODULE_ADDRESS(module), place / design.per_transmitter + 1);
    if (design.units) {
        fputs("}", out);
        return;
    }
    fprintf(out, "first_channel = %u; ", within * SENSORS_PER_MODULE + 1);
    fputs(design.registers == REGISTERS_SINGLE ? "max_registers = 1; " : "max_gap = 1; ", out);
    if (design.heartbeat)
        fprintf(out, "heartbeat = { register = %d; }; ", REGISTER_HEARTBEAT + 1);
    if (design.warm_up_ms)
        fprintf(out, "warm_up_ms = %u; ", design.warm_up_ms);
    if (within == 0)
        fprintf(out, "cold_junction = { register = %d; scale = 0.1; }; ",
                REGISTER_COLD_JUNCTION + 1);
    fputs("\n    channels = ( ", out);
    for (unsigned channel = 0; channel < SENSORS_PER_MODULE; channel++)
        write_channel(out, module, channel);
    fputs(" ); }", out);
}

static void write_sources(FILE *out, unsigned side) {
    fprintf(out,
            "sources = ( { name = \"field\"; plugin = \"%s\"; stale_after_ms = %u; "
            "timeout_ms = %u; ",
            design.units ? "mtl838b" : "modbus", design.stale_ms, expected.timeout_ms);
    if (design.grace_ms != 3000)
        fprintf(out, "link_grace_ms = %u; ", design.grace_ms);
    if (design.link == LINK_SERIAL)
        fprintf(out, "device = \"/modelled/field\"; baud = %u;", design.field_baud);
    else
        fprintf(out, "connect = \"192.0.2.%u:%d\"; framing = \"%s\";", GATEWAY_HOST(side),
                GATEWAY_PORT, design.link == LINK_SERVER ? "rtu" : "mbap");
    fputs(" modules = (", out);
    for (unsigned place = 0; place < design.modules; place++)
        write_module(out, place);
    fputs(" ); }", out);
    if (design.highways)
        fprintf(out,
                ",\n{ name = \"highway\"; plugin = \"highway\"; stale_after_ms = %u; baud = %u; "
                "timeout_ms = %u; adapters = [ \"/modelled/highway-1\"%s ]; }",
                design.stale_ms, design.field_baud, expected.timeout_ms,
                design.highways == 2 ? ", \"/modelled/highway-2\"" : "");
    fputs(" );\n", out);
}

static void write_input(FILE *out, unsigned generation, const struct expected_input *input) {
    static const char *const types[] = {[SENSOR_K_IN_C] = "K",
                                        [SENSOR_RTD_IN_OHMS] = "rtd",
                                        [SENSOR_SWITCH] = "switch",
                                        [SENSOR_K_IN_MV] = "K",
                                        [SENSOR_MV] = "mv"};
    static const char *const drives[] = {"off", "upscale", "downscale"};
    int sensor = input->file.sensor;
    if (sensor == NO_SENSOR) {
        fputs("spare = true;", out);
        return;
    }
    enum sensor_kind kind = sensor_kind(sensor);
    fprintf(out, "label = \"" LABEL_FORMAT "\"; type = \"%s\"; safety = \"%s\";", generation + 1,
            sensor, types[kind], drives[input->file.drive]);
    if (kind == SENSOR_SWITCH)
        return;
    double band = sensor_band(sensor), per_degree = kind == SENSOR_MV ? 1.0 / 20 : 1;
    const char *unit = kind == SENSOR_MV ? "mV" : "C";
    fprintf(out,
            " signal = [%f, %f]; output = [%f, %f]; high_alarm = \"%g %s\"; "
            "low_alarm = \"%g %s\"; deadband = \"%g %s\";",
            settings_measurement(sensor, band - 5),
            settings_measurement(sensor, band - 5 + input->span), OUTPUT_ZERO,
            OUTPUT_ZERO + OUTPUT_SPAN, (band + 20) * per_degree, unit, (band + 4) * per_degree,
            unit, DEADBAND_C * per_degree, unit);
}

static void write_filters(FILE *out, unsigned side, const struct expected_receiver *receiver,
                          unsigned slot) {
    int sensor = receiver->inputs[slot].file.sensor, backup = backup_slot(receiver, slot);
    if (!design.filters || sensor == NO_SENSOR || sensor_kind(sensor) == SENSOR_SWITCH)
        return;
    bool degrees = sensor_gives_degrees(sensor);
    if (degrees)
        fputs(" valid = [\"-50 C\", \"1200 C\"];", out);
    if (design_has(FILTERS_GUARDS))
        fprintf(out, " spike = \"%g %s\"; spike_ms = %u; open_delay_ms = %u; frozen_after_s = %u;",
                SPIKE_LIMIT_C / (degrees ? 1 : 20), degrees ? "C" : "mV",
                (unsigned)(SPIKE_TIME / MS), (unsigned)(OPEN_DELAY / MS),
                (unsigned)(FROZEN_AFTER / SECOND));
    if (design_has(FILTERS_DAMPING))
        fprintf(out, " damping_ms = %u; alarm_delay_ms = %u;", (unsigned)(DAMPING_TIME / MS),
                (unsigned)(ALARM_DELAY / MS));
    if (backup >= 0 && !(side == STANDBY && &receiver->inputs[backup] == expected.spare_on_standby))
        fprintf(out, " backup = %d; drift_limit = \"%g C\";", INPUT_OF(backup) + 1,
                DRIFT_LIMIT_C +
                    fabs(sensor_band(sensor) - sensor_band(receiver->inputs[backup].file.sensor)));
}

static void write_receiver(FILE *out, unsigned side, unsigned index) {
    const struct expected_receiver *receiver = &expected.receivers[index];
    bool highway = index == HIGHWAY_RECEIVER;
    fprintf(out,
            "\n{ address = %u; tag = \"UNIT %u\"; data_format = %u; units = \"%s\"; "
            "allow_force = true;\n  transmitters = (",
            index + 1, receiver->generation + 1, design.format, design.fahrenheit ? "F" : "C");
    for (unsigned position = 0; position < receiver->transmitters; position++)
        fprintf(out, "%s { source = \"%s\"; number = %u; }", position ? "," : "",
                highway ? "highway" : "field", (highway ? 0 : 2 * index) + position + 1);
    fputs(" );\n  inputs = (", out);
    for (unsigned slot = 0; slot < 8 * receiver->transmitters; slot++) {
        fprintf(out, "%s\n    { input = %u; ", slot ? "," : "", INPUT_OF(slot) + 1);
        if (side == STANDBY && &receiver->inputs[slot] == expected.spare_on_standby) {
            fputs("spare = true;", out);
        } else {
            write_input(out, receiver->generation, &receiver->inputs[slot]);
            write_filters(out, side, receiver, slot);
        }
        fputs(" }", out);
        if (slot % 8 == 7)
            fprintf(out, ", { input = \"%u-%u\"; spare = true; }", INPUT_OF(slot) + 2,
                    INPUT_OF(slot) + 9);
    }
    fputs(" ); }", out);
}

static void write_ports(FILE *out, unsigned side) {
    fprintf(out,
            "ports = ( { name = \"A\"; device = \"/modelled/port-a\"; baud = %u; "
            "silence_warning_s = %d;",
            design.port_baud, SILENCE_WARNING_S);
    if (design.pair)
        fprintf(out, " role = \"%s\"; fifo_bytes = %u;", side == STANDBY ? "standby" : "primary",
                masters_fifo_bytes());
    fputs(" }", out);
    if (design.port_b == PORT_B_SERIAL)
        fprintf(out, ", { name = \"B\"; device = \"/modelled/port-b\"; baud = %u; }",
                design.port_baud);
    if (design.port_b == PORT_B_TCP)
        fprintf(out, ", { name = \"B\"; listen = \"0.0.0.0:%d\"; read_only = false; }",
                MODBUS_PORT);
    if (design.pair == PAIR_FOLLOW)
        fprintf(out, ", { name = \"F\"; listen = \"0.0.0.0:%d\"; }", FOLLOW_PORT);
    fputs(" );\n", out);
    if (design.pair == PAIR_FOLLOW && side == STANDBY)
        fprintf(out, "follow = \"192.0.2.%u:%d\";\n", boxes[expected.primary].host, FOLLOW_PORT);
}

void configuration_write(const struct box *box) {
    FILE *out = fopen(box->config_file, "w");
    if (!out)
        broken("model", "cannot write %s: %m", box->config_file);
    write_ports(out, box->side);
    write_sources(out, box->side);
    fputs("receivers = (", out);
    for (unsigned index = 0, written = 0; index < RECEIVER_COUNT; index++)
        if (expected.receivers[index].transmitters > 0 && !expected.receivers[index].removed) {
            fputs(written++ ? "," : "", out);
            write_receiver(out, box->side, index);
        }
    fputs(" );\n", out);
    fclose(out);
}

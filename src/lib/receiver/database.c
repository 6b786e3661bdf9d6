#include "receiver/database.h"

#include "base/bytes.h"
#include "base/fingerprint.h"
#include "modbus/check.h"

#include <string.h>

#define FACTORY_TAG "MTL ANALOGUE MULTIPLEXER"
#define FACTORY_ALARM_MV 60.0
#define FACTORY_HIGH_MA 21.0
#define FACTORY_LOW_MA 3.6

#define TYPE_BITS 3
#define COUNT_SHIFT 12

const char *const safety_names[4] = {"off", "upscale", "downscale"};

bool layout_decode(uint16_t n_ty_mpx, struct layout *layout) {
    *layout = (struct layout){.count = n_ty_mpx >> COUNT_SHIFT};
    if (layout->count < 1 || layout->count > TRANSMITTER_COUNT)
        return false;
    for (unsigned position = 0; position < TRANSMITTER_COUNT; position++) {
        unsigned type = n_ty_mpx >> TYPE_BITS * position & ((1u << TYPE_BITS) - 1);
        if (type > MTL838D_MTL832 || (type == 0 && position < layout->count))
            return false;
        if (position >= layout->count)
            continue;
        unsigned channels = type == MTL838D_MTL831B ? 16 : 8;
        layout->transmitters[position] = (struct layout_entry){type, layout->input_count, channels};
        layout->input_count += channels;
    }
    return layout->input_count <= INPUT_COUNT;
}

uint16_t layout_encode(const enum mtl838d_transmitter_type *types, unsigned count) {
    unsigned value = count << COUNT_SHIFT;
    for (unsigned position = 0; position < count; position++)
        value |= types[position] << TYPE_BITS * position;
    return (uint16_t)value;
}

int layout_position(const struct layout *layout, unsigned input) {
    for (unsigned position = 0; position < layout->count; position++) {
        const struct layout_entry *transmitter = &layout->transmitters[position];
        if (input < transmitter->first_input + transmitter->channels)
            return (int)position;
    }
    return -1;
}

const char *transmitter_type_name(enum mtl838d_transmitter_type type) {
    return type == MTL838D_MTL832 ? "mtl832" : "mtl831b";
}

bool database_accepts(unsigned address, uint16_t value) {
    struct layout layout;
    switch (address) {
    case HOLDING_DATAFMT:
        return format_by_number(value);
    case HOLDING_N_TY_MPX:
        return layout_decode(value, &layout);
    case HOLDING_UNIT:
        return value >= UNIT_CELSIUS && value <= UNIT_KELVIN;
    case HOLDING_POWER:
    case HOLDING_CFGTEST:
        return value <= 1;
    default:
        return address < HOLDING_IPTYSF || address >= HOLDING_PARAMETERS ||
               ((value & 0xFF) < INPUT_TYPE_COUNT && value >> 8 <= SAFETY_DOWNSCALE);
    }
}

int database_first_undefined(const uint16_t *holding) {
    for (unsigned address = HOLDING_SETTINGS; address < HOLDING_PARAMETERS; address++)
        if (!database_accepts(address, holding[address]))
            return (int)address;
    return -1;
}

bool database_equal(const struct database *a, const struct database *b) {
    return a->gate == b->gate && a->cstore == b->cstore && a->checksum_mask == b->checksum_mask &&
           a->origin.id == b->origin.id && a->origin.first_settings == b->origin.first_settings &&
           memcmp(a->holding, b->holding, sizeof a->holding) == 0;
}

const struct format *database_format(const struct database *database) {
    return format_by_number(database->holding[HOLDING_DATAFMT]);
}

struct layout database_layout(const struct database *database) {
    struct layout layout;
    layout_decode(database->holding[HOLDING_N_TY_MPX], &layout);
    return layout;
}

unsigned database_line_frequency(const struct database *database) {
    return database->holding[HOLDING_POWER] ? 60 : 50;
}

const struct input_type *database_input_type(const struct database *database, unsigned input) {
    /* Inputs past the last transmitter go with it, so that adding one finds fitting defaults. */
    struct layout layout = database_layout(database);
    int position = layout_position(&layout, input);
    if (layout.transmitters[position < 0 ? (int)layout.count - 1 : position].type == MTL838D_MTL832)
        return &input_type_current;
    return &input_types[database->holding[HOLDING_IPTYSF + input] & 0xFF];
}

enum safety database_safety(const struct database *database, unsigned input) {
    return database->holding[HOLDING_IPTYSF + input] >> 8;
}

double database_offset(const struct database *database, unsigned input) {
    if (!format_is_unsigned(database_format(database)))
        return 0;
    return input_type_offset(database_input_type(database, input));
}

double database_parameter(const struct database *database, struct parameter_coding coding,
                          enum parameter parameter, unsigned input) {
    return parameter_decode(database_format(database), coding,
                            &database->holding[parameter_register(parameter, input)]);
}

void database_tag(const struct database *database, uint8_t tag[TAG_LENGTH]) {
    for (unsigned i = 0; i < TAG_LENGTH / 2; i++)
        be16_put(tag + 2 * i, database->holding[HOLDING_TAG + i]);
}

uint16_t database_crc(const struct database *database) {
    uint8_t bytes[2 * HOLDING_SETTINGS_COUNT];
    for (unsigned i = 0; i < HOLDING_SETTINGS_COUNT; i++)
        be16_put(bytes + 2 * i, database->holding[HOLDING_SETTINGS + i]);
    return crc16(bytes, sizeof bytes);
}

uint32_t database_checksum(const struct database *database) {
    return database_crc(database) ^ database->checksum_mask;
}

uint32_t database_checksum_reference(const struct database *database) {
    return (uint32_t)database->holding[HOLDING_CSUMREF] << 16 |
           database->holding[HOLDING_CSUMREF + 1];
}

bool database_checksum_agrees(const struct database *database) {
    return database_checksum_reference(database) == database_checksum(database);
}

void database_set_tag(struct database *database, const uint8_t tag[TAG_LENGTH]) {
    for (unsigned i = 0; i < TAG_LENGTH / 2; i++)
        database->holding[HOLDING_TAG + i] = be16_get(tag + 2 * i);
}

void database_set_input(struct database *database, unsigned input, const struct input_type *type,
                        enum safety safety) {
    database->holding[HOLDING_IPTYSF + input] = (uint16_t)(safety << 8 | type->number);
}

void database_set_parameter(struct database *database, struct parameter_coding coding,
                            enum parameter parameter, unsigned input, double value) {
    parameter_encode(database_format(database), coding, value,
                     &database->holding[parameter_register(parameter, input)]);
}

void database_store_checksum(struct database *database) {
    uint32_t checksum = database_checksum(database);
    database->holding[HOLDING_CSUMREF] = (uint16_t)(checksum >> 16);
    database->holding[HOLDING_CSUMREF + 1] = (uint16_t)checksum;
}

void database_set_checksum_mask(struct database *database, uint32_t mask) {
    bool agreed = database_checksum_agrees(database);
    database->checksum_mask = mask;
    if (agreed)
        database_store_checksum(database);
}

void database_set_defaults(struct database *database, const struct format *format,
                           struct parameter_coding coding, uint16_t n_ty_mpx) {
    database->holding[HOLDING_DATAFMT] = format->number;
    database_set_tag(database, (const uint8_t *)FACTORY_TAG);
    database->holding[HOLDING_N_TY_MPX] = n_ty_mpx;
    database->holding[HOLDING_UNIT] = UNIT_CELSIUS;
    database->holding[HOLDING_POWER] = 0;
    database->holding[HOLDING_CFGTEST] = 0;
    for (unsigned input = 0; input < INPUT_COUNT; input++) {
        database_set_input(database, input, &input_types[0], SAFETY_UPSCALE);
        bool current = database_input_type(database, input)->kind == KIND_CURRENT;
        double offset = database_offset(database, input);
        const double values[PARAMETER_COUNT] = {
            [GAIN] = 1,
            [HIGH_ALARM] = current ? FACTORY_HIGH_MA : offset + FACTORY_ALARM_MV,
            [LOW_ALARM] = current ? FACTORY_LOW_MA : offset - FACTORY_ALARM_MV,
        };
        for (enum parameter parameter = 0; parameter < PARAMETER_COUNT; parameter++)
            database_set_parameter(database, coding, parameter, input, values[parameter]);
    }
}

bool database_same_settings(const struct database *a, const struct database *b) {
    return memcmp(a->holding + HOLDING_SETTINGS, b->holding + HOLDING_SETTINGS,
                  HOLDING_SETTINGS_COUNT * sizeof a->holding[0]) == 0;
}

void database_write_registers(struct database *database, unsigned start, unsigned count,
                              const uint16_t *values) {
    struct database before = *database;
    memcpy(database->holding + start, values, count * sizeof *values);
    if (database->holding[HOLDING_DATAFMT] != before.holding[HOLDING_DATAFMT])
        database->gate |= GATE_FORMAT_CHANGED;
    /* In automatic mode even a written CSUMREF gives way: it may be another unit's. */
    if (database->holding[HOLDING_CFGTEST] == 0 ||
        (database->cstore && !database_same_settings(database, &before)))
        database_store_checksum(database);
}

void database_write_coil(struct database *database, struct parameter_coding coding, enum coil coil,
                         bool on) {
    if (coil == COIL_CSTORE)
        database->cstore = on;
    if (!on)
        return;
    if (coil == COIL_CONFIRM) {
        database->gate = 0;
        return;
    }
    if (coil != COIL_CSTORE) {
        bool keeps_format = coil == COIL_FMT831 || coil == COIL_FMT832;
        enum mtl838d_transmitter_type type =
            coil == COIL_DFT832 || coil == COIL_FMT832 ? MTL838D_MTL832 : MTL838D_MTL831B;
        database_set_defaults(database, keeps_format ? database_format(database) : &formats[0],
                              coding, layout_encode(&type, 1));
    }
    database_store_checksum(database);
}

void database_test_checksum(struct database *database) {
    if (database_checksum_agrees(database))
        return;
    if (database->holding[HOLDING_CFGTEST] == 0) {
        /* Earlier releases kept a written CSUMREF in this mode too, and closed the gate for it. */
        database->gate &= (uint8_t)~GATE_CHECKSUM;
        database_store_checksum(database);
    } else {
        database->gate |= GATE_CHECKSUM;
    }
}

void database_apply(struct database *database, const struct database *source) {
    memcpy(database->holding + HOLDING_SETTINGS, source->holding + HOLDING_SETTINGS,
           HOLDING_SETTINGS_COUNT * sizeof source->holding[0]);
    database_store_checksum(database);
    database->gate = 0;
}

bool database_has_writes(const struct database *database, const struct database *file) {
    for (unsigned address = HOLDING_SPARE; address < HOLDING_SETTINGS; address++)
        if (database->holding[address])
            return true;
    return !database_same_settings(database, file);
}

/* It is part of the stored format, and never 0. */
static uint32_t settings_fingerprint(const struct database *database) {
    uint8_t bytes[2 * HOLDING_SETTINGS_COUNT];
    for (unsigned i = 0; i < HOLDING_SETTINGS_COUNT; i++)
        be16_put(bytes + 2 * i, database->holding[HOLDING_SETTINGS + i]);
    return (uint32_t)(fingerprint_add(FINGERPRINT_EMPTY, (const char *)bytes, sizeof bytes) %
                          UINT32_MAX +
                      1);
}

void database_set_origin(struct database *database, uint64_t chance) {
    database->origin =
        (struct origin){(uint32_t)(chance % UINT32_MAX + 1), settings_fingerprint(database)};
}

void database_touch(struct database *database) {
    if (database->origin.first_settings != 0)
        database->origin.first_settings = UINT32_MAX;
}

bool database_is_untouched(const struct database *database) {
    return database->origin.id != 0 &&
           database->origin.first_settings == settings_fingerprint(database);
}

const char *gate_cause(uint8_t gate) {
    if (gate & GATE_CORRUPT)
        return "the stored database was damaged, and the file's settings took its place";
    if (gate & GATE_TWO_DATABASES)
        return "another state directory turned up, with other writes of the masters";
    if (gate & GATE_BEHIND_PRIMARY)
        return "as a standby it was not ready, since it differed from its primary";
    if (gate & GATE_FORMAT_CHANGED)
        return "a master changed the data format";
    return "CSUMREF differs from CHECKSUM";
}

const char *gate_cure(uint8_t gate) {
    if (gate & (GATE_CORRUPT | GATE_TWO_DATABASES))
        return "repeat any changes that a master had made, then write 1 to CONFIRM (coil 00004) "
               "or run 'mtl838ctl confirm'";
    if (gate & GATE_BEHIND_PRIMARY)
        return "put right the difference that 'mtl838ctl status' names, or run 'mtl838ctl confirm' "
               "to "
               "serve the settings as they are";
    if (gate & GATE_FORMAT_CHANGED)
        return "write the scaling in the new format, then write 1 to CONFIRM (coil 00004) or run "
               "'mtl838ctl confirm'; 'mtl838ctl apply' goes back to the file's settings";
    return "check the settings with 'mtl838ctl diff', then correct CSUMREF and write 1 to CONFIRM "
           "(coil 00004), or run 'mtl838ctl confirm'";
}

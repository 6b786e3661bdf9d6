#include "config/receiver_keys.h"

#include "base/text.h"
#include "config/backup_keys.h"
#include "config/input_keys.h"
#include "config/scaling_keys.h"
#include "config/warnings.h"
#include "modbus/protocol.h"

#include <string.h>

const char *const status_register_names[4] = {"both", "30005", "30006"};
const char *const divisor_names[3] = {"pcs83", "appendix"};
const char *const numerand_order_names[4] = {"auto", "second", "first"};
const char *const checksum_mode_names[3] = {"auto", "manual"};

static void read_source_name(struct section *section, const struct source_list *sources,
                             struct binding *binding) {
    const char *name = sources->count == 1 ? sources->items[0].name : "";
    if (!section_get(section, "source") && sources->count > 1)
        section_require(section, "source", "the name of one of the sources");
    bool named = section_text(section, "source", NAME_LENGTH_MAX, &name);

    char known[256] = "";
    for (size_t i = 0; i < sources->count; i++) {
        if (strcasecmp(sources->items[i].name, name) == 0) {
            memcpy(binding->source, sources->items[i].name, sizeof binding->source);
            return;
        }
        text_append(known, sizeof known, "%s\"%s\"", i ? ", " : "", sources->items[i].name);
    }
    snprintf(binding->source, sizeof binding->source, "%s", name);
    if (named && sources->complete)
        section_error(section, "source", "there is no source \"%s\"; the sources are: %s", name,
                      known[0] ? known : "none");
}

/* Returns N_TY_MPX, which is always valid. */
static uint16_t read_transmitters(struct section *section, const struct source_list *sources,
                                  struct binding bindings[TRANSMITTER_COUNT]) {
    static const char *const type_names[] = {"mtl831b", "mtl832", NULL};
    enum mtl838d_transmitter_type types[TRANSMITTER_COUNT] = {MTL838D_MTL831B};
    const config_setting_t *list;
    unsigned count = section_list(section, "transmitters", TRANSMITTER_COUNT, &list);

    bindings[0].number = 1;
    if (sources->count == 1)
        memcpy(bindings[0].source, sources->items[0].name, sizeof bindings[0].source);
    if (count == 0 && sources->count > 1)
        section_error(section, "transmitters",
                      "with several sources a receiver must list them, as in "
                      "transmitters = ( { source = \"%s\"; } );",
                      sources->items[0].name);
    if (sources->count == 0 && sources->complete)
        section_warning(section, "transmitters",
                        "there are no sources, so they will all have failed");

    for (unsigned position = 0; position < count; position++) {
        struct section entry;
        unsigned type = 0;
        bindings[position].number = position + 1;
        if (section_begin(&entry, config_setting_get_elem(list, position), "a transmitter",
                          section->diagnostics)) {
            section_word(&entry, "type", type_names, &type);
            read_source_name(&entry, sources, &bindings[position]);
            section_unsigned(&entry, "number", 1, MTL838D_TRANSMITTER_MAX,
                             &bindings[position].number);
            section_finish(&entry);
        }
        types[position] = MTL838D_MTL831B + type;
    }
    count = MAX(count, 1);
    while (!database_accepts(HOLDING_N_TY_MPX, layout_encode(types, count))) {
        section_error(section, "transmitters",
                      "they have more than 32 inputs; an MTL831B has 16 and an MTL832 has 8");
        count--;
    }
    return layout_encode(types, count);
}

/* A unit may keep types in N_TY_MPX for transmitters that it does not have. */
static void read_transmitter_register(struct section *section, struct database *database) {
    unsigned value;
    if (!section_unsigned(section, "transmitter_register", 0, UINT16_MAX, &value))
        return;
    struct layout listed = database_layout(database), given;
    if (layout_decode((uint16_t)value, &given) && memcmp(&listed, &given, sizeof given) == 0)
        database->holding[HOLDING_N_TY_MPX] = (uint16_t)value;
    else
        section_refuse(section, "transmitter_register",
                       "an N_TY_MPX that agrees with 'transmitters'");
}

static const struct format *read_format(struct section *section) {
    const config_setting_t *setting = section_get(section, "data_format");
    unsigned index = 0;
    if (setting && setting_unsigned(setting, 0, UINT16_MAX, &index) && format_by_number(index))
        return format_by_number(index);
    const char *names[FORMAT_COUNT + 1] = {0};
    for (size_t i = 0; i < FORMAT_COUNT; i++)
        names[i] = formats[i].name;
    return section_word(section, "data_format", names, &index) ? &formats[index] : &formats[0];
}

/* Text or a list of bytes, padded with spaces. */
static bool setting_characters(const config_setting_t *setting, uint8_t *bytes, size_t size) {
    memset(bytes, ' ', size);
    const char *text = config_setting_get_string(setting);
    size_t length = text ? strlen(text) : (size_t)config_setting_length(setting);
    bool sound = (text || config_setting_is_list(setting)) && length <= size;
    for (unsigned i = 0; sound && i < length; i++) {
        unsigned byte = text ? (uint8_t)text[i] : 0;
        sound = text || setting_unsigned(config_setting_get_elem(setting, i), 0, UINT8_MAX, &byte);
        bytes[i] = (uint8_t)byte;
    }
    return sound;
}

static void read_tag(struct section *section, struct database *database) {
    const config_setting_t *setting = section_get(section, "tag");
    if (!setting)
        return;
    uint8_t tag[TAG_LENGTH];
    if (setting_characters(setting, tag, sizeof tag))
        database_set_tag(database, tag);
    else
        section_refuse(section, "tag", "text of at most 24 characters, or a list of as many bytes");
}

static void read_revisions(struct section *section, struct receiver_options *options) {
    const config_setting_t *list = section_get(section, "revisions");
    if (!list)
        return;
    options->has_revisions = config_setting_is_list(list) && config_setting_length(list) == 2;
    for (unsigned i = 0; options->has_revisions && i < 2; i++)
        options->has_revisions = setting_characters(config_setting_get_elem(list, i),
                                                    options->revisions[i], REVISION_LENGTH);
    if (!options->has_revisions)
        section_refuse(section, "revisions",
                       "two texts of at most 4 characters, as in [\"1.4 \", \"1.6 \"]");
}

/*
 * `cloned_crc` ties `checksum` to the settings that it was read with. So after an edit a host sees
 * another CHECKSUM, as it would from the unit. Call this when all the settings have been read.
 */
static void read_checksum(struct section *section, struct receiver_settings *receiver) {
    struct database *database = &receiver->database;
    unsigned checksum, crc = database_crc(database);
    section_unsigned(section, "cloned_crc", 0, UINT16_MAX, &crc);
    if (section_get(section, "cloned_crc"))
        section_require(section, "checksum", "the unit's CHECKSUM, to go with 'cloned_crc'");
    if (!section_unsigned(section, "checksum", 0, UINT32_MAX, &checksum))
        return;
    database->checksum_mask = checksum ^ crc;
    receiver->checksum_is_fixed = !section_get(section, "cloned_crc");
    if (crc != database_crc(database))
        section_warning(section, "checksum",
                        "the settings are no longer the cloned ones, so masters read 0x%04X, not "
                        "0x%04X; to accept that, set checksum = 0x%04X%s and cloned_crc = 0x%04X",
                        database_checksum(database), checksum, database_checksum(database),
                        database_checksum(database) > INT32_MAX ? "L" : "", database_crc(database));
}

static void read_header(struct section *section, struct database *database) {
    static const char *const units[] = {"C", "F", "K", NULL};
    static const char *const frequencies[] = {"50", "60", NULL};
    unsigned word;
    read_tag(section, database);
    if (section_word(section, "units", units, &word))
        database->holding[HOLDING_UNIT] = (uint16_t)(UNIT_CELSIUS + word);
    if (section_word(section, "line_frequency", frequencies, &word))
        database->holding[HOLDING_POWER] = (uint16_t)word;
    if (section_word(section, "checksum_mode", checksum_mode_names, &word))
        database->holding[HOLDING_CFGTEST] = (uint16_t)word;
    read_transmitter_register(section, database);
}

static void read_options(struct section *section, struct receiver_options *options) {
    static const char *const protect_exceptions[] = {"7", "1", NULL};
    unsigned word;
    section_bool(section, "write_protect", &options->write_protect);
    if (section_word(section, "write_protect_exception", protect_exceptions, &word))
        options->protect_as_illegal_function = word == 1;
    read_revisions(section, options);
    section_bool(section, "mirror_inputs", &options->mirror_inputs);
    section_bool(section, "allow_force", &options->allow_force);
    section_bool(section, "force_flag", &options->force_flag);
    if (section_word(section, "status_register", status_register_names, &word))
        options->status_register = word;
    if (section_word(section, "numerand_divisor", divisor_names, &word))
        options->coding.divisor = word;
    if (section_word(section, "numerand_order", numerand_order_names, &word))
        options->coding.order = word;
}

void section_receiver(struct section *section, const struct source_list *sources,
                      struct io_list *io_list, struct receiver_settings *receiver) {
    receiver->line = section_line(section, "address");
    if (section_require(section, "address", "its Modbus address, from 1 to 247"))
        section_unsigned(section, "address", 1, ADDRESS_MAX, &receiver->address);
    read_options(section, &receiver->options);
    uint16_t n_ty_mpx = read_transmitters(section, sources, receiver->bindings);
    database_set_defaults(&receiver->database, read_format(section), receiver->options.coding,
                          n_ty_mpx);
    read_header(section, &receiver->database);
    section_default_output(section, receiver);
    receiver->intended = section_intended(section, DOUBTS_OF_RECEIVER);
    struct backup_tags backup_tags = {0};
    receiver->backup_tags = &backup_tags;
    section_inputs(section, receiver);
    if (io_list)
        io_list_fill(io_list, receiver);
    inputs_settle_backups(receiver, section->diagnostics);
    receiver->backup_tags = NULL;
    read_checksum(section, receiver);
    database_store_checksum(&receiver->database);
    receiver->options.configured = receiver->database;
    section_finish(section);
}

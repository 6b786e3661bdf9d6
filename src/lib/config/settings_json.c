#include "config/settings_json.h"

#include "base/file.h"
#include "base/fingerprint.h"
#include "base/text.h"
#include "config/curve_keys.h"
#include "config/document.h"
#include "config/engineering_units.h"
#include "config/plain_values.h"
#include "config/receiver_keys.h"
#include "config/scaling_keys.h"
#include "receiver/changes.h"

#include <fcntl.h>
#include <inttypes.h>
#include <string.h>

static enum parameter parameter_at(unsigned address) {
    return (address - HOLDING_PARAMETERS) / (2 * INPUT_COUNT);
}

const char *outline_key(unsigned address) {
    if (address >= HOLDING_PARAMETERS)
        return parameter_at(address) == HIGH_ALARM  ? "high_alarm"
               : parameter_at(address) == LOW_ALARM ? "low_alarm"
                                                    : "range";
    switch (address) {
    case HOLDING_DATAFMT:
        return "data_format";
    case HOLDING_N_TY_MPX:
        return "transmitters";
    case HOLDING_UNIT:
        return "units";
    case HOLDING_POWER:
        return "line_frequency";
    case HOLDING_CFGTEST:
        return "checksum_mode";
    default:
        return address >= HOLDING_IPTYSF ? "type" : "tag";
    }
}

static void receiver_text(const struct database *database, unsigned address,
                          char text[SETTING_TEXT_SIZE]) {
    struct layout layout = database_layout(database);
    const size_t size = SETTING_TEXT_SIZE;
    text[0] = '\0';
    if (address == HOLDING_DATAFMT)
        text_append(text, size, "%s", database_format(database)->name);
    else if (address == HOLDING_UNIT)
        text_append(text, size, "%s", temperature_unit_name(database->holding[address]));
    else if (address == HOLDING_POWER)
        text_append(text, size, "%u Hz", database_line_frequency(database));
    else if (address == HOLDING_CFGTEST)
        text_append(text, size, "%s", checksum_mode_names[database->holding[address]]);
    else if (address != HOLDING_N_TY_MPX)
        tag_text(database, text);
    else
        for (unsigned position = 0; position < layout.count; position++)
            text_append(text, size, "%s%s", position ? ", " : "",
                        transmitter_type_name(layout.transmitters[position].type));
}

static void input_text(const struct engineering *engineering, unsigned address,
                       char text[SETTING_TEXT_SIZE]) {
    if (address < HOLDING_PARAMETERS)
        snprintf(text, SETTING_TEXT_SIZE, "%s, safety %s", engineering->scaling.type->name,
                 safety_names[engineering->scaling.safety]);
    else if (parameter_at(address) == HIGH_ALARM)
        engineering_limit_text(engineering, ALARM_HIGH, text);
    else if (parameter_at(address) == LOW_ALARM)
        engineering_limit_text(engineering, ALARM_LOW, text);
    else
        engineering_range_text(engineering, true, text);
}

void outline_text(const struct receiver_settings *receiver, const struct database *database,
                  unsigned address, char text[SETTING_TEXT_SIZE]) {
    int input = holding_register_input(address);
    if (input < 0) {
        receiver_text(database, address, text);
        return;
    }
    struct engineering engineering = engineering_of(receiver, database, (unsigned)input);
    input_text(&engineering, address, text);
}

static void set(json_t *settings, const char *key, const char *text) {
    json_object_set_new(settings, key, json_text(text));
}

static void set_flag(json_t *settings, const char *key, bool flag) {
    set(settings, key, flag ? "true" : "false");
}

static void add_plain_keys(json_t *settings, const struct receiver_settings *receiver,
                           unsigned index, enum key_home home) {
    struct scaling scaling = scaling_as_written(receiver, index);
    for (const struct plain_key *key = plain_keys; key < plain_keys + PLAIN_KEY_COUNT; key++) {
        if (key->member.home != home)
            continue;
        struct plain_text text = plain_key_text(key, receiver, index, &scaling);
        if (text.count == 2 && !text.is_default)
            text_append(text.parts[0].whole, PLAIN_TEXT_SIZE, " to %s", text.parts[1].whole);
        set(settings, key->name, text.parts[0].whole);
    }
}

static json_t *outline_input(const struct receiver_settings *receiver,
                             const struct database *database, unsigned index) {
    const struct input_options *options = &receiver->options.inputs[index];
    struct engineering engineering = engineering_of(receiver, database, index);
    char text[SETTING_TEXT_SIZE];
    json_t *settings = json_object();
    add_plain_keys(settings, receiver, index, HOME_OPTIONS);
    const unsigned addresses[] = {HOLDING_IPTYSF + index, parameter_register(GAIN, index),
                                  parameter_register(LOW_ALARM, index),
                                  parameter_register(HIGH_ALARM, index)};
    for (size_t i = 0; i < ARRAY_LENGTH(addresses); i++) {
        input_text(&engineering, addresses[i], text);
        set(settings, outline_key(addresses[i]), text);
    }
    set(settings, "range_unit", engineering.scaling.current_range ? engineering.unit : "");
    engineering_deadband_text(&engineering, text);
    set(settings, "deadband", text);
    engineering_trim_text(&engineering, options->trim, text);
    set(settings, "trim", text);
    set(settings, "rtd_curve",
        engineering.scaling.type->kind == KIND_RTD ? rtd_curve_text(options).text
                                                   : rtd_curve_names[RTD_PT100]);
    add_plain_keys(settings, receiver, index, HOME_FILTERS);
    return json_pack("{sb so}", "range_given", engineering.range.given, "settings", settings);
}

static void add_bindings(json_t *settings, const struct receiver_settings *receiver,
                         const struct database *database) {
    for (unsigned position = 0; position < database_layout(database).count; position++) {
        const struct binding *binding = &receiver->bindings[position];
        char key[32], text[SETTING_TEXT_SIZE];
        snprintf(key, sizeof key, "transmitter %u", position + 1);
        snprintf(text, sizeof text, "number %u of source %s", binding->number, binding->source);
        set(settings, key, binding->source[0] ? text : NULL);
    }
}

static void add_identity(json_t *settings, const struct receiver_options *options,
                         const struct database *database) {
    char text[SETTING_TEXT_SIZE] = "";
    for (size_t i = 0; i < 2; i++) {
        text_append(text, sizeof text, "%s", i ? ", " : "");
        for (size_t k = 0; k < REVISION_LENGTH; k++) {
            uint8_t byte = options->revisions[i][k];
            text_append(text, sizeof text, byte >= ' ' && byte <= '~' ? "%c" : "\\x%02X", byte);
        }
    }
    set(settings, "revisions", options->has_revisions ? text : "ours");
    snprintf(text, sizeof text, "0x%04X", database_checksum(database));
    set(settings, "checksum", database->checksum_mask ? text : "ours");
}

static json_t *outline_settings(const struct receiver_settings *receiver,
                                const struct database *database) {
    static const unsigned addresses[] = {HOLDING_DATAFMT, HOLDING_TAG,   HOLDING_N_TY_MPX,
                                         HOLDING_UNIT,    HOLDING_POWER, HOLDING_CFGTEST};
    const struct receiver_options *options = &receiver->options;
    json_t *settings = json_object();
    for (size_t i = 0; i < ARRAY_LENGTH(addresses); i++) {
        char text[SETTING_TEXT_SIZE];
        receiver_text(database, addresses[i], text);
        set(settings, outline_key(addresses[i]), text);
    }
    add_bindings(settings, receiver, database);
    add_identity(settings, options, database);
    set_flag(settings, "write_protect", options->write_protect);
    set(settings, "write_protect_exception", options->protect_as_illegal_function ? "1" : "7");
    set_flag(settings, "mirror_inputs", options->mirror_inputs);
    set_flag(settings, "allow_force", options->allow_force);
    set_flag(settings, "force_flag", options->force_flag);
    set(settings, "status_register", status_register_names[options->status_register]);
    set(settings, "numerand_divisor", divisor_names[options->coding.divisor]);
    set(settings, "numerand_order", numerand_order_names[options->coding.order]);
    return settings;
}

json_t *outline_receiver(const struct receiver_settings *receiver,
                         const struct database *database) {
    json_t *inputs = json_array();
    for (unsigned index = 0; index < INPUT_COUNT; index++)
        json_array_append_new(inputs, outline_input(receiver, database, index));
    return json_pack("{si so si si so so}", "address", receiver->address, "holding",
                     json_words(database->holding, HOLDING_COUNT), "divisor",
                     receiver->options.coding.divisor, "numerand_order",
                     receiver->options.coding.order, "settings",
                     outline_settings(receiver, database), "inputs", inputs);
}

static json_t *as_written(const config_setting_t *setting) {
    switch (config_setting_type(setting)) {
    case CONFIG_TYPE_STRING:
        return json_text(config_setting_get_string(setting));
    case CONFIG_TYPE_BOOL:
        return json_boolean(config_setting_get_bool(setting));
    case CONFIG_TYPE_FLOAT:
        return json_measure(config_setting_get_float(setting));
    case CONFIG_TYPE_INT:
    case CONFIG_TYPE_INT64:
        return json_integer(config_setting_get_int64(setting));
    default:
        break;
    }
    bool group = config_setting_is_group(setting);
    json_t *members = group ? json_object() : json_array();
    for (unsigned i = 0; i < (unsigned)config_setting_length(setting); i++) {
        const config_setting_t *member = config_setting_get_elem(setting, i);
        if (group)
            json_object_set_new(members, config_setting_name(member), as_written(member));
        else
            json_array_append_new(members, as_written(member));
    }
    return members;
}

static void add_part(json_t *parts, const char *kind, const char *name, json_t *keys) {
    char title[16 + NAME_LENGTH_MAX];
    snprintf(title, sizeof title, "%s %s", kind, name);
    json_object_del(keys, "name");
    json_object_set_new(parts, title, keys);
}

json_t *outline_parts(const struct configuration *configuration) {
    const config_setting_t *root = config_root_setting(configuration->document);
    json_t *parts = json_pack("{s{}}", "file");
    for (unsigned i = 0; i < (unsigned)config_setting_length(root); i++) {
        const config_setting_t *member = config_setting_get_elem(root, i);
        const char *key = config_setting_name(member);
        if (strcmp(key, "ports") == 0)
            for (unsigned k = 0; k < configuration->port_count; k++)
                add_part(parts, "port", configuration->ports[k].name,
                         as_written(config_setting_get_elem(member, k)));
        else if (strcmp(key, "sources") != 0 && strcmp(key, "receivers") != 0)
            json_object_set_new(json_object_get(parts, "file"), key, as_written(member));
    }
    for (size_t i = 0; i < configuration->source_count; i++) {
        const struct source_settings *source = &configuration->sources[i];
        json_t *keys =
            json_pack("{so si si}", "plugin", json_text(source->plugin), "stale_after_ms",
                      source->stale_after_ms, "link_grace_ms", source->link_grace_ms);
        json_object_update_new(keys, as_written(source->keys));
        add_part(parts, "source", source->name, keys);
    }
    return parts;
}

json_t *outline_file(const char *path) {
    AUTO_FREE char *bytes = NULL;
    size_t size;
    if (file_read(AT_FDCWD, path, DOCUMENT_SIZE_MAX, &bytes, &size) < 0)
        return json_null();
    return json_sprintf("%016" PRIX64, fingerprint_add(FINGERPRINT_EMPTY, bytes, size));
}

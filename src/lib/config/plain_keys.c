#include "config/plain_keys.h"

#include "base/intern.h"
#include "config/backup_keys.h"
#include "config/quantity.h"
#include "config/scaling_keys.h"
#include "config/terminals.h"
#include "config/warnings.h"

#include <math.h>
#include <string.h>

#define QUANTITY_MAX 1e9
#define DIFFERENCE_MIN 1e-6

#define MEMBER(home, type, name) {home, offsetof(type, name), sizeof(((type *)0)->name)}
#define OPTION(name) MEMBER(HOME_OPTIONS, struct input_options, name)
#define FILTER(name) MEMBER(HOME_FILTERS, struct input_filters, name)
#define ENTRY(name) MEMBER(HOME_ENTRY, struct input_entry, name)

/* A pair's boxes exchange them in this order, so a new one comes last. */
const struct plain_key plain_keys[] = {
    {"label", PLAIN_SHORT_TEXT, OPTION(label), COLUMN_TAG, .most = LABEL_MAX, .titles = {"tag"}},
    {"description", PLAIN_TEXT, OPTION(description), COLUMN_DESCRIPTION, .most = DESCRIPTION_MAX},
    {"spare", PLAIN_FLAG, OPTION(spare), COLUMN_SPARE, .changes_meaning = true},
    {"module", PLAIN_WHOLE, ENTRY(listed_module), COLUMN_MODULE, .most = UINT8_MAX,
     .given = ENTRY(has_module)},
    {"terminal", PLAIN_WHOLE, ENTRY(listed_terminal), COLUMN_TERMINAL, .least = 1,
     .most = TERMINAL_MAX},
    {"valid", PLAIN_BOUNDS, FILTER(valid), COLUMN_VALID_LOW, .titles = {"valid_low", "valid_high"},
     .given = FILTER(has_valid)},
    {"open_delay_ms", PLAIN_WHOLE, FILTER(open_delay_ms), COLUMN_OPEN_DELAY, .most = 60000},
    {"spike", PLAIN_DIFFERENCE, FILTER(spike), COLUMN_SPIKE, .titles = {"spike_limit"}},
    {"spike_ms", PLAIN_WHOLE, FILTER(spike_ms), COLUMN_SPIKE_TIME, .least = 1, .most = 60000,
     .needs = "spike"},
    {"damping_ms", PLAIN_WHOLE, FILTER(damping_ms), COLUMN_DAMPING, .most = 600000},
    {"alarm_delay_ms", PLAIN_WHOLE, FILTER(alarm_delay_ms), COLUMN_ALARM_DELAY, .most = 3600000},
    {"frozen_after_s", PLAIN_WHOLE, FILTER(frozen_after_s), COLUMN_FROZEN_AFTER, .most = 604800},
    {"backup", PLAIN_INPUT, FILTER(backup), COLUMN_BACKUP, .titles = {"backup_input"}},
    {"drift_limit", PLAIN_DIFFERENCE, FILTER(drift_limit), COLUMN_DRIFT_LIMIT, .needs = "backup"},
};

const struct plain_key *plain_key_of_column(enum io_column column) {
    for (const struct plain_key *key = plain_keys; key < plain_keys + PLAIN_KEY_COUNT; key++)
        if (column == key->column || (key->form == PLAIN_BOUNDS && column == key->column + 1))
            return key;
    return NULL;
}

bool plain_key_is_quantity(const struct plain_key *key) {
    return key->form == PLAIN_DIFFERENCE || key->form == PLAIN_BOUNDS;
}

/* One input's entry, while it is read. */
struct entry {
    struct section *section;
    struct receiver_settings *receiver;
    unsigned input, intended;
    struct scaling scaling;
};

static bool read_text(struct section *section, const struct plain_key *key, void *member) {
    const char *text;
    if (!section_text_or_none(section, key->name, key->most, &text))
        return false;
    if (key->form == PLAIN_TEXT)
        *(const char **)member = intern(text);
    else
        snprintf(member, key->member.size, "%s", text);
    return true;
}

static bool read_whole(struct section *section, const struct plain_key *key, void *member) {
    unsigned number;
    if (!section_unsigned(section, key->name, key->least, key->most, &number))
        return false;
    if (key->member.size == 1)
        *(uint8_t *)member = (uint8_t)number;
    else
        *(unsigned *)member = number;
    return true;
}

static bool refuse_quantity(const struct entry *entry, const struct plain_key *key) {
    const char *unit = scaling_unit(&entry->scaling), *space = unit[0] ? " " : "";
    char allowed[128 + 2 * RANGE_UNIT_MAX];
    if (key->form == PLAIN_BOUNDS)
        snprintf(allowed, sizeof allowed,
                 "a lowest and a highest measurement, as in [\"-5%s%s\", \"60%s%s\"]; \"none\" "
                 "leaves one end open",
                 space, unit, space, unit);
    else
        snprintf(allowed, sizeof allowed, "a difference above 0, such as \"5%s%s\"", space, unit);
    return section_refuse(entry->section, key->name, allowed);
}

static bool read_quantity(const struct entry *entry, const struct plain_key *key,
                          const config_setting_t *setting, double *value) {
    const struct scaling *scaling = &entry->scaling;
    const char *text = config_setting_get_string(setting), *own = scaling_unit(scaling);
    struct quantity quantity = {0, input_type_unit(scaling->type, scaling->unit)};
    if (text ? !quantity_parse(text, own, &quantity) || (!quantity.unit[0] && own[0])
             : !setting_number(setting, &quantity.value))
        return refuse_quantity(entry, key);
    if (!text && scaling->current_range)
        section_doubt(entry->section, DOUBT_MISSING_UNIT, entry->intended, key->name,
                      "%.7g has no unit, so it is in mA and not in the unit of the range; give it "
                      "as text with its unit",
                      quantity.value);
    bool difference = key->form == PLAIN_DIFFERENCE;
    if (!quantity_to_unscaled(quantity, scaling, difference, value)) {
        section_error(entry->section, key->name,
                      "%s does not fit an input of type \"%s\", which has %s", quantity.unit,
                      scaling->type->name, own[0] ? own : "no unit");
        return false;
    }
    double shown = quantity_from_unscaled(*value, scaling, difference);
    if (!(fabs(*value) <= QUANTITY_MAX && fabs(shown) <= QUANTITY_MAX)) {
        section_error(entry->section, key->name, "%.7g is too large; the limit is 1e9",
                      quantity.value);
        return false;
    }
    return !difference || fmin(*value, shown) >= DIFFERENCE_MIN || refuse_quantity(entry, key);
}

static bool read_bounds(const struct entry *entry, const struct plain_key *key,
                        const config_setting_t *list, double bounds[2]) {
    if (!config_setting_is_list(list) || config_setting_length(list) != 2)
        return refuse_quantity(entry, key);
    /* Where a range falls, its lowest value has the highest current. Bounds in mA still rise. */
    const struct current_range *range = entry->scaling.current_range;
    bool falls = range && range->ends[1] < range->ends[0], turned = false;
    double ends[2] = {NAN, NAN};
    for (unsigned end = 0; end < 2; end++) {
        const config_setting_t *setting = config_setting_get_elem(list, end);
        const char *text = config_setting_get_string(setting);
        struct quantity quantity;
        if (text && strcasecmp(text, "none") == 0)
            continue;
        if (!read_quantity(entry, key, setting, &ends[end]))
            return false;
        turned |= falls && text &&
                  !(quantity_parse(text, "", &quantity) && strcmp(quantity.unit, "mA") == 0);
    }
    double low = ends[turned], high = ends[!turned];
    if (low >= high) {
        section_error(entry->section, key->name,
                      "the lowest must come first, and be below the highest");
        return false;
    }
    if (isnan(low) && isnan(high))
        return false;
    bounds[0] = isnan(low) ? -INFINITY : low;
    bounds[1] = isnan(high) ? INFINITY : high;
    return true;
}

static bool read_key(const struct entry *entry, const struct plain_key *key, void *member) {
    struct section *section = entry->section;
    const config_setting_t *setting = section_get(section, key->name);
    if (!setting)
        return false;
    if (key->needs && !section_get(section, key->needs))
        section_error(section, key->name, "needs '%s' too", key->needs);
    if (plain_key_is_quantity(key) && entry->scaling.type->kind == KIND_SWITCH) {
        section_error(section, key->name, "is not for a switch, which is only ever 0 or 1");
        return false;
    }
    switch (key->form) {
    case PLAIN_SHORT_TEXT:
    case PLAIN_TEXT:
        return read_text(section, key, member);
    case PLAIN_FLAG:
        return section_bool(section, key->name, member);
    case PLAIN_WHOLE:
        return read_whole(section, key, member);
    case PLAIN_DIFFERENCE:
        return read_quantity(entry, key, setting, member);
    case PLAIN_BOUNDS:
        return read_bounds(entry, key, setting, member);
    case PLAIN_INPUT:
        return section_backup(section, entry->receiver, entry->input, member);
    }
    return false;
}

static void check_filters(const struct entry *entry, const struct input_filters *filters) {
    if (filters->damping_ms && filters->type->kind == KIND_SWITCH)
        section_error(entry->section, "damping_ms",
                      "is not for a switch, which is only ever 0 or 1");
}

void section_plain_keys(struct section *section, struct receiver_settings *receiver,
                        unsigned input) {
    const struct entry entry = {section, receiver, input,
                                receiver->intended | receiver->entries[input].intended,
                                scaling_as_written(receiver, input)};
    struct input_options *options = &receiver->options.inputs[input];
    struct input_filters filters;
    memset(&filters, 0, sizeof filters);
    filters.type = entry.scaling.type;
    receiver->backup_tags->tags[input][0] = '\0';
    char *const homes[] = {[HOME_OPTIONS] = (char *)options,
                           [HOME_FILTERS] = (char *)&filters,
                           [HOME_ENTRY] = (char *)&receiver->entries[input]};
    for (const struct plain_key *key = plain_keys; key < plain_keys + PLAIN_KEY_COUNT; key++) {
        char *home = homes[key->member.home];
        if (read_key(&entry, key, home + key->member.offset) && key->given.size)
            *(bool *)(home + key->given.offset) = true;
    }
    check_filters(&entry, &filters);
    if (!input_set_filters(options, &filters))
        section_error(section, "type", "out of memory");
}

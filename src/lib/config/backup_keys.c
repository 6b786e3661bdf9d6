#include "config/backup_keys.h"

#include "base/text.h"
#include "config/scaling_keys.h"
#include "spreadsheet/cell.h"

#include <string.h>

bool section_backup(struct section *section, struct receiver_settings *receiver, unsigned input,
                    unsigned *number) {
    const config_setting_t *setting = section_get(section, "backup");
    const char *tag = config_setting_get_string(setting);
    if (setting_unsigned(setting, 1, INPUT_COUNT, number))
        return true;
    if (!tag || !tag[0] || strlen(tag) > LABEL_MAX || !text_is_printable(tag))
        return section_refuse(
            section, "backup",
            "the tag of another input of this receiver, or its number from 1 to 32");
    snprintf(receiver->backup_tags->tags[input], LABEL_MAX + 1, "%s", tag);
    return true;
}

/* Input 1 is the lowest bit. A spare input counts only if no other has the tag. */
static uint32_t inputs_with_tag(const struct receiver_settings *receiver, const char *tag) {
    uint32_t by_spare[2] = {0};
    for (unsigned input = 0; input < INPUT_COUNT; input++) {
        const struct input_options *options = &receiver->options.inputs[input];
        if (strcasecmp(options->label, tag) == 0)
            by_spare[options->spare] |= UINT32_C(1) << input;
    }
    return by_spare[false] ? by_spare[false] : by_spare[true];
}

/* Its number from 1; or 0, with the reason. */
static unsigned find_tag(const struct receiver_settings *receiver, const char *tag, char *why) {
    uint32_t inputs = inputs_with_tag(receiver, tag);
    unsigned number = 0;
    if (inputs & (inputs - 1))
        snprintf(why, BACKUP_FAULT_SIZE,
                 "several inputs have the tag \"%s\"; give the number of one", tag);
    else if (inputs)
        number = (unsigned)__builtin_ctz(inputs) + 1;
    else if (!cell_whole_number(tag, 1, INPUT_COUNT, &number))
        snprintf(
            why, BACKUP_FAULT_SIZE,
            "receiver %u has no input with the tag \"%s\"; a backup must be on the same receiver",
            receiver->address, tag);
    return number;
}

/* The backup's current takes the place of the input's own, so it must stand for the same. */
static bool same_range(const struct current_range *a, const struct current_range *b) {
    return a && b ? a->ends[0] == b->ends[0] && a->ends[1] == b->ends[1] &&
                        strcasecmp(a->unit, b->unit) == 0
                  : a == b;
}

/* The end of a sentence about the backup, or NULL. */
static const char *objection(const struct receiver_settings *receiver, unsigned input,
                             unsigned backup) {
    struct scaling own = scaling_as_written(receiver, input),
                   other = scaling_as_written(receiver, backup);
    if (backup == input)
        return "is this input itself";
    if (backup >= database_layout(&receiver->database).input_count)
        return "has no transmitter";
    if (receiver->options.inputs[backup].spare)
        return "is spare";
    if (!input_types_measure_alike(own.type, other.type))
        return "measures another quantity; check the type of each";
    if (!same_range(own.current_range, other.current_range))
        return "has another range or unit, so its current stands for other values";
    return NULL;
}

bool backup_can_serve(const struct receiver_settings *receiver, unsigned input, unsigned backup) {
    return !objection(receiver, input, backup);
}

bool backup_settle(struct receiver_settings *receiver, unsigned input,
                   char why[BACKUP_FAULT_SIZE]) {
    struct input_options *options = &receiver->options.inputs[input];
    const char *tag = receiver->backup_tags->tags[input];
    struct input_filters filters;
    memset(&filters, 0, sizeof filters);
    if (options->filters)
        memcpy(&filters, options->filters, sizeof filters);
    if (!tag[0] && !filters.backup)
        return true;
    filters.type = database_input_type(&receiver->database, input);
    unsigned number = tag[0] ? find_tag(receiver, tag, why) : filters.backup;
    const char *fault = number ? objection(receiver, input, number - 1) : NULL;
    if (fault) {
        const char *label = receiver->options.inputs[number - 1].label;
        snprintf(why, BACKUP_FAULT_SIZE, "input %u%s%s%s %s", number, label[0] ? " (" : "", label,
                 label[0] ? ")" : "", fault);
    }
    filters.backup = fault ? 0 : number;
    filters.drift_limit = filters.backup ? filters.drift_limit : 0;
    if (input_set_filters(options, &filters))
        return filters.backup || options->spare; /* two spare inputs may still name each other */
    snprintf(why, BACKUP_FAULT_SIZE, "out of memory");
    return false;
}

const char *backup_tag(const struct receiver_settings *receiver, unsigned backup) {
    const char *tag = receiver->options.inputs[backup].label;
    unsigned number;
    bool plain = tag[0] && tag[0] != ' ' && tag[strlen(tag) - 1] != ' ' &&
                 !cell_is_placeholder(tag) && !cell_whole_number(tag, 0, INT32_MAX, &number);
    return plain && inputs_with_tag(receiver, tag) == UINT32_C(1) << backup ? tag : NULL;
}

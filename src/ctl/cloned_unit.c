#include "ctl/cloned_unit.h"

#include "base/bytes.h"
#include "config/dump.h"
#include "receiver/input.h"

#include <string.h>

/* What the daemon would report anyway is left out. */
static void take_identity(const uint16_t *image, struct receiver_settings *settings) {
    uint32_t checksum = (uint32_t)image[IMAGE_CHECKSUM] << 16 | image[IMAGE_CHECKSUM + 1];
    settings->database.checksum_mask = checksum ^ database_crc(&settings->database);
    for (unsigned i = 0; i < 2; i++) {
        uint8_t *revision = settings->options.revisions[i];
        be16_put(revision, image[IMAGE_HCA_REV + 2 * i]);
        be16_put(revision + 2, image[IMAGE_HCA_REV + 2 * i + 1]);
        settings->options.has_revisions |= memcmp(revision, MTL838D_REVISION, REVISION_LENGTH) != 0;
    }
}

static bool puts_numerand_first(const struct database *database) {
    bool seen[NUMERAND_FIRST + 1] = {0};
    for (unsigned address = HOLDING_PARAMETERS; address < HOLDING_COUNT; address += 2)
        seen[parameter_order(database_format(database), &database->holding[address])] = true;
    if (seen[NUMERAND_SECOND])
        return false;
    /* Floats that are left from another format look the same, but make no valid scaling. */
    for (unsigned input = 0; input < database_layout(database).input_count; input++) {
        struct scaling scaling =
            scaling_from_database(database, (struct parameter_coding){0}, input);
        if (!scaling_is_valid(&scaling))
            return false;
    }
    return seen[NUMERAND_FIRST];
}

void cloned_unit_init(struct cloned_unit *clone, unsigned address,
                      const struct snapshot *snapshot) {
    *clone = (struct cloned_unit){address, snapshot->gate_open, {.database = snapshot->database}};
    if (clone->gate_open)
        take_identity(snapshot->image, &clone->settings);
    if (puts_numerand_first(&snapshot->database))
        clone->settings.options.coding.order = NUMERAND_FIRST;
}

char *cloned_unit_entry(struct cloned_unit *clone, unsigned address, unsigned first_transmitter) {
    clone->settings.address = address;
    for (unsigned position = 0; position < TRANSMITTER_COUNT; position++)
        clone->settings.bindings[position] =
            (struct binding){CLONE_SOURCE_NAME, first_transmitter + position};
    char *entry = dump_receiver(&clone->settings);
    if (!entry)
        fail(EXIT_NO, "out of memory");
    return entry;
}

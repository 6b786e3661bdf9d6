#include "ctl/address_range.h"
#include "ctl/unit_source.h"

static struct address_range range;
static bool with_source;

static void read_clone(struct unit *unit, struct cloned_unit *clone) {
    struct snapshot snapshot;
    snapshot_take(unit, &snapshot);
    unit_require_defined(unit, &snapshot.database);
    cloned_unit_init(clone, unit->address, &snapshot);
    if (!clone->gate_open)
        complain("warning: at address %u the unit's CONFIRM gate is closed, so it does not vouch "
                 "for these settings; they may be half written, or the factory's after a loss of "
                 "memory. Its checksum and revisions cannot be read",
                 unit->address);
}

static void print_report(const struct options *options, const json_t *report) {
    if (options->json)
        print_json(report);
    else
        fputs(text_at(report, "configuration"), stdout);
}

static int clone_one(struct unit *unit, const struct options *options) {
    struct cloned_unit clone;
    read_clone(unit, &clone);
    if (address_is_offset(clone.address) && !options->receiver)
        complain("note: address %u is port B of unit %u. To serve both of that unit's ports, add "
                 "--receiver %u here, and address_offset = %d to port B in the configuration",
                 clone.address, clone.address - PORT_B_OFFSET, clone.address - PORT_B_OFFSET,
                 PORT_B_OFFSET);
    AUTO_FREE char *entry =
        cloned_unit_entry(&clone, options->receiver ? options->receiver : clone.address, 1);
    AUTO_FREE char *content = NULL;
    size_t size;
    FILE *text = open_memstream(&content, &size);
    if (!text)
        fail(EXIT_NO, "out of memory");
    fprintf(text, "%sreceivers = (\n%s\n);\n",
            clone.gate_open ? "" : "# Read while the unit's CONFIRM gate was closed.\n", entry);
    if (with_source)
        unit_source_write(text, options, &clone, 1);
    if (fclose(text) != 0)
        fail(EXIT_NO, "out of memory");
    json_auto_t *report = json_pack("{si sb ss}", "address", clone.address, "gate_open",
                                    clone.gate_open, "configuration", content);
    print_report(options, report);
    return EXIT_OK;
}

/* Says so where two addresses may be the two ports of one unit. Only the owner can tell. */
static void note_twins(const struct cloned_unit *clones, size_t count, FILE *text) {
    for (const struct cloned_unit *a = clones; a < clones + count; a++)
        for (const struct cloned_unit *b = a; b < clones + count; b++)
            if (address_is_offset(b->address) && b->address == a->address + PORT_B_OFFSET &&
                database_same_settings(&a->settings.database, &b->settings.database))
                fprintf(
                    text,
                    "# Addresses %u and %u have the same settings. If they are the two ports "
                    "of one unit,\n# remove receiver %u, and give port B address_offset = %d.\n",
                    a->address, b->address, b->address, PORT_B_OFFSET);
}

static void write_notes(const struct cloned_unit *clones, size_t count, const json_t *missing,
                        unsigned offset, FILE *text) {
    if (offset)
        fprintf(text,
                "# Read through the units' ports B, whose addresses are those below plus %u.\n"
                "# A port that serves a master of the ports B needs address_offset = %u.\n",
                offset, offset);
    for (size_t i = 0; i < json_array_size(missing); i++)
        fprintf(text, "# No MTL838B answered at address %lld.\n",
                (long long)json_integer_value(json_array_get(missing, i)));
    for (size_t i = 0; i < count; i++)
        if (!clones[i].gate_open)
            fprintf(text, "# Address %u was read while its CONFIRM gate was closed.\n",
                    clones[i].address);
    note_twins(clones, count, text);
}

static int clone_range(struct unit *unit, const struct options *options) {
    AUTO_FREE struct cloned_unit *clones = calloc(ADDRESS_MAX, sizeof *clones);
    AUTO_FREE char *content = NULL;
    size_t count = 0, size;
    FILE *text = open_memstream(&content, &size);
    if (!clones || !text)
        fail(EXIT_NO, "out of memory");
    json_t *missing = json_array(), *units = json_array();
    unsigned offset = PORT_B_OFFSET;
    for (unit->address = 0; address_range_next(&range, unit, missing);) {
        read_clone(unit, &clones[count++]);
        if (!address_is_offset(unit->address))
            offset = 0;
    }
    if (offset)
        complain("note: these are the units' ports B, so each receiver gets its address less %u; "
                 "a port that serves a master of the ports B needs address_offset = %u",
                 offset, offset);

    write_notes(clones, count, missing, offset, text);
    fputs("receivers = (\n", text);
    for (size_t i = 0; i < count; i++) {
        unsigned address = clones[i].address - offset;
        AUTO_FREE char *entry =
            cloned_unit_entry(&clones[i], address, first_transmitter_of(address));
        fprintf(text, "%s%s\n", entry, i + 1 < count ? "," : "\n);");
        json_array_append_new(units,
                              json_pack("{si si sb}", "address", clones[i].address, "receiver",
                                        address, "gate_open", clones[i].gate_open));
    }
    if (with_source)
        unit_source_write(text, options, clones, count);
    if (fclose(text) != 0)
        fail(EXIT_NO, "out of memory");
    json_auto_t *report = json_pack("{so so si ss}", "units", units, "missing", missing,
                                    "address_offset", offset, "configuration", content);
    print_report(options, report);
    return json_array_size(missing) == 0 ? EXIT_OK : EXIT_NO;
}

static int run(const struct options *options) {
    AUTO(unit_close) struct unit unit;
    unit_open(&unit, options);
    return range.given ? clone_range(&unit, options) : clone_one(&unit, options);
}

static const struct command_option own_options[] = {
    OPTION_ADDRESS_RANGE(&range),
    OPTION_RECEIVER,
    {"with-source", NULL, "also print the source that reads these units", take_switch,
     .value = &with_source},
    {0},
};

const struct command clone_command = {
    .name = "clone",
    .group = GROUP_UNIT,
    .summary = "print its settings as configuration text; only reads",
    .example = "clone --device /dev/ttyUSB0 --address 1 --parity odd > unit.conf",
    .options = own_options,
    .option_sets = {master_options, serial_options},
    .run = run,
};

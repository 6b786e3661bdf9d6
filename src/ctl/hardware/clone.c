#include "config/dump.h"
#include "ctl/hardware/unit.h"

int command_clone(const struct options *options) {
    AUTO(unit_close) struct unit unit;
    unit_open(&unit, options);
    struct receiver_settings settings = {.address = options->receiver ? options->receiver
                                                                      : options->address};
    unit_read_database(&unit, &settings.database);
    unit_require_defined(&settings.database);
    bool gate_open = unit_gate_is_open(&unit);
    if (!gate_open)
        complain("warning: the unit's CONFIRM gate is closed, so it does not vouch for these "
                 "settings; they may "
                 "be half written, or the factory's after a loss of memory");

    for (unsigned position = 0; position < TRANSMITTER_COUNT; position++)
        settings.bindings[position] = (struct binding){"field", position + 1};
    AUTO_FREE char *entry = dump_receiver(&settings);
    if (!entry)
        fail(EXIT_NO, "out of memory");
    json_auto_t *text =
        json_sprintf("%sreceivers = (\n%s\n);\n",
                     gate_open ? "" : "# Read while the unit's CONFIRM gate was closed.\n", entry);
    json_auto_t *report = json_pack("{si sb sO}", "address", options->address, "gate_open",
                                    gate_open, "configuration", text);
    if (options->json)
        print_json(report);
    else
        fputs(json_string_value(text), stdout);
    return EXIT_OK;
}

/* A unit and the daemon, side by side. */
#include "base/text.h"
#include "ctl/changes.h"
#include "ctl/daemon/link.h"
#include "ctl/hardware/unit.h"

#include <math.h>

#define TOLERANCE_COUNTS 1
#define TOLERANCE_FLOAT 0.1

struct side {
    struct database database;
    uint16_t image[IMAGE_COUNT];
};

static enum divisor read_daemon(struct link *link, unsigned address, struct side *side) {
    json_auto_t *reply = link_ask(link, "registers", address);
    if (!reply)
        link_exit(link);
    if (!is_at(reply, "serving"))
        fail(EXIT_NO,
             "the daemon's receiver %u gives no readings at present; see 'mtl838ctl status'",
             address);
    *side = (struct side){0};
    words_at(reply, "holding", HOLDING_COUNT, side->database.holding);
    words_at(reply, "input", IMAGE_COUNT, side->image);
    return (enum divisor)integer_at(reply, "divisor");
}

static void add_difference(json_t *list, unsigned address, size_t width, json_t *unit,
                           json_t *daemon) {
    char name[REGISTER_NAME_SIZE];
    image_register_name(address, width, name);
    json_array_append_new(list, json_pack("{si ss so so}", "register", IMAGE_LOCATION + address,
                                          "name", name, "unit", unit, "daemon", daemon));
}

static double value_of(const struct side *side, unsigned index) {
    const struct format *format = database_format(&side->database);
    return format_decode(format, side->image + IMAGE_VALUES + index * format_width(format));
}

/* The daemon is read before and after the unit, so a moving value is held against both. */
static void compare_images(json_t *list, const struct side *unit, const struct side ours[2],
                           double tolerance) {
    size_t width = format_width(database_format(&ours[1].database));
    for (unsigned address = IMAGE_STATUS; address < IMAGE_VALUES; address++) {
        bool checksum = address >= IMAGE_CHECKSUM &&
                        address < IMAGE_ALARMS; /* the unit's algorithm is unpublished */
        if (!checksum && unit->image[address] != ours[0].image[address] &&
            unit->image[address] != ours[1].image[address])
            add_difference(list, address, width, json_sprintf("0x%04X", unit->image[address]),
                           json_sprintf("0x%04X", ours[1].image[address]));
    }
    for (unsigned index = 0; index < INPUT_COUNT + COLD_JUNCTION_COUNT; index++) {
        double theirs = value_of(unit, index), before = value_of(&ours[0], index),
               after = value_of(&ours[1], index);
        if (!(theirs >= fmin(before, after) - tolerance &&
              theirs <= fmax(before, after) + tolerance))
            add_difference(list, IMAGE_VALUES + index * (unsigned)width, width,
                           json_sprintf("%.7g", theirs), json_sprintf("%.7g", after));
    }
}

static unsigned choose_receiver(struct link *link, const struct options *options) {
    json_auto_t *status = link_ask(link, "status", 0);
    if (!status)
        link_exit(link);
    const json_t *addresses = json_object_get(status, "receivers");
    if (!options->receiver && json_array_size(addresses) == 1)
        return (unsigned)json_integer_value(json_array_get(addresses, 0));
    return options->receiver ? options->receiver : options->address;
}

static void print_round(const json_t *round, unsigned number, unsigned rounds) {
    const json_t *differences = json_object_get(round, "differences");
    if (rounds > 1)
        printf("Round %u of %u: ", number, rounds);
    if (json_array_size(differences) == 0) {
        puts("The unit and the daemon agree.");
        return;
    }
    puts("These differ:");
    print_changes(differences, "unit", "daemon");
}

int command_compare(const struct options *options) {
    AUTO(unit_close) struct unit unit;
    AUTO(link_close) struct link link;
    unit_open(&unit, options);
    link_open(&link, options);
    unsigned receiver = choose_receiver(&link, options), rounds = MAX(options->count, 1);
    struct side theirs = {0}, ours[2];
    unit_read_database(&unit, &theirs.database);
    unit_require_defined(&theirs.database);
    const struct format *format = database_format(&theirs.database);
    double tolerance = !isnan(options->tolerance) ? options->tolerance
                       : format_is_float(format)  ? TOLERANCE_FLOAT
                                                  : TOLERANCE_COUNTS;

    json_auto_t *report = json_pack("{si si sf s[]}", "address", options->address, "receiver",
                                    receiver, "tolerance", tolerance, "rounds");
    bool agree = true;
    for (unsigned number = 1; number <= rounds; number++) {
        if (number > 1)
            usleep(options->interval_ms * 1000);
        read_daemon(&link, receiver, &ours[0]);
        if (!unit_read_image(&unit,
                             IMAGE_VALUES + (INPUT_COUNT + COLD_JUNCTION_COUNT) *
                                                (unsigned)format_width(format),
                             theirs.image))
            fail(EXIT_NO, "the unit's CONFIRM gate is closed, so it gives no readings to compare");
        enum divisor divisor = read_daemon(&link, receiver, &ours[1]);

        json_t *differences =
            json_changes(&theirs.database, "unit", &ours[1].database, "daemon", divisor);
        compare_images(differences, &theirs, ours, tolerance);
        agree &= json_array_size(differences) == 0;
        json_t *round = json_pack("{so}", "differences", differences);
        json_array_append_new(json_object_get(report, "rounds"), round);
        if (!options->json)
            print_round(round, number, rounds);
        fflush(stdout);
    }
    json_object_set_new(report, "agree", json_boolean(agree));
    if (options->json)
        print_json(report);
    return agree ? EXIT_OK : EXIT_NO;
}

#include "ctl/output/input_cells.h"

#include "base/json.h"
#include "daemon_client/force_text.h"

#include <math.h>
#include <string.h>

static void quantity(char cell[CELL_SIZE], const char *prefix, int digits, double value,
                     const char *unit) {
    snprintf(cell, CELL_SIZE, "%s%.*g%s%s", prefix, digits, value, unit[0] ? " " : "", unit);
}

static void age_text(double seconds, char cell[CELL_SIZE]) {
    if (isnan(seconds))
        snprintf(cell, CELL_SIZE, "-");
    else if (seconds < 100)
        snprintf(cell, CELL_SIZE, "%.*fs", seconds < 9.95, seconds);
    else if (seconds < 6000)
        snprintf(cell, CELL_SIZE, "%.0fm", seconds / 60);
    else
        snprintf(cell, CELL_SIZE, "%.0f%s", seconds / (seconds < 360000 ? 3600 : 86400),
                 seconds < 360000 ? "h" : "d");
}

/* Only its quality tells of the input's own sensor while a backup or a last value stands in. */
static const char *why_no_reading(const json_t *input) {
    const json_t *real = json_object_get(json_object_get(input, "force"), "real");
    const char *state = text_at(real ? real : input, "state");
    const char *own = text_at(json_object_get(input, "quality"), "state");
    if (strcmp(state, "live") != 0)
        return state;
    return strcmp(own, "transmitter-failed") == 0 ? "failed"
           : strcmp(own, "awaited") == 0          ? own
                                                  : "open";
}

struct input_cells input_cells(const json_t *input) {
    struct input_cells cells = {.value = "-"};
    const char *state = text_at(input, "state");
    const char *origin = text_at(json_object_get(input, "quality"), "origin");
    bool live = strcmp(state, "live") == 0, spare = strcmp(state, "spare") == 0;
    const json_t *force = json_object_get(input, "force");
    double raw = number_at(input, "raw"), value = number_at(input, "value");

    if (isnan(raw))
        snprintf(cells.raw, CELL_SIZE, "%s", spare ? "-" : why_no_reading(input));
    else
        quantity(cells.raw, "", 6, raw, text_at(input, "raw_unit"));
    if (json_is_object(force))
        force_value_text(force, stpcpy(cells.value, "FORCED "), CELL_SIZE - strlen("FORCED "));
    else if (spare)
        snprintf(cells.value, CELL_SIZE, "spare");
    else if (strcmp(origin, "backup") == 0)
        quantity(cells.value, "BACKUP ", 6, value, text_at(input, "unit"));
    else if (live && strcmp(origin, "in-grace") != 0)
        quantity(cells.value, "", 6, value, text_at(input, "unit"));
    else if (!isnan(value))
        quantity(cells.value,
                 strcmp(origin, "in-grace") == 0 ? "last "
                 : strcmp(origin, "held") == 0   ? "held "
                                                 : "drive ",
                 4, value, text_at(input, "unit"));
    quantity(cells.output, "", 6, number_at(input, "register_value"), "");
    join_texts(json_object_get(input, "alarms"), ",", cells.alarms, CELL_SIZE);
    age_text(number_at(input, "age_s"), cells.age);
    return cells;
}

#include "config/sensors.h"

#include "base/macros.h"
#include "base/text.h"

#include <stdio.h>
#include <string.h>

#define THERMOCOUPLES ((UINT32_C(1) << THERMOCOUPLE_COUNT) - 1)
#define RTDS (((UINT32_C(1) << RTD_CURVE_COUNT) - 1) << THERMOCOUPLE_COUNT)

/* By enum thermocouple, and then by enum rtd_curve. */
static const char *const names[] = {"B",     "E",    "J",     "K",     "N",
                                    "R",     "S",    "T",     "Pt100", "Pt100-3911",
                                    "Ni120", "Cu10", "Pt200", "Pt500", "Pt1000"};
_Static_assert(ARRAY_LENGTH(names) == THERMOCOUPLE_COUNT + (unsigned)RTD_CURVE_COUNT,
               "a sensor has no name");

uint32_t sensors_by_name(const char *name) {
    for (size_t i = 0; i < ARRAY_LENGTH(names); i++)
        if (strcasecmp(name, names[i]) == 0)
            return UINT32_C(1) << i;
    return strcasecmp(name, "thermocouple") == 0 ? THERMOCOUPLES
           : strcasecmp(name, "rtd") == 0        ? RTDS
                                                 : 0;
}

uint32_t sensors_parse(const char *text) {
    uint32_t sensors = 0;
    for (size_t length; *text; text += length + strspn(text + length, ", ")) {
        char name[SENSORS_TEXT_SIZE];
        length = strcspn(text, ", ");
        snprintf(name, sizeof name, "%.*s", (int)length, text);
        sensors |= sensors_by_name(name);
    }
    return sensors;
}

void sensors_text(uint32_t sensors, char text[SENSORS_TEXT_SIZE]) {
    text[0] = '\0';
    if (sensors == THERMOCOUPLES || sensors == RTDS) {
        text_append(text, SENSORS_TEXT_SIZE, sensors == RTDS ? "RTD" : "thermocouple");
        return;
    }
    for (size_t i = 0; i < ARRAY_LENGTH(names); i++)
        if (sensors >> i & 1)
            text_append(text, SENSORS_TEXT_SIZE, "%s%s", text[0] ? ", " : "", names[i]);
}

const char *sensor_name(const struct input_type *type, enum rtd_curve curve) {
    return type->kind == KIND_THERMOCOUPLE ? names[type->thermocouple]
           : type->kind == KIND_RTD        ? names[THERMOCOUPLE_COUNT + (unsigned)curve]
                                           : NULL;
}

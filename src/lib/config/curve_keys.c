#include "config/curve_keys.h"

#include "base/text.h"
#include "config/parameter_text.h"

const char *const coefficient_keys[] = {"r0", "a", "b", "c"};

static double coefficient(const struct platinum *sensor, size_t index) {
    return (const double[]){sensor->r0, sensor->a, sensor->b, sensor->c}[index];
}

static struct platinum read_coefficients(struct section *input, const config_setting_t *group) {
    struct section section;
    section_begin(&section, group, "rtd_curve", input->diagnostics);
    if (!section_get(&section, "r0"))
        section_error(input, "rtd_curve", "needs 'r0', the sensor's ohms at 0 C");
    double values[COEFFICIENT_COUNT];
    for (size_t i = 0; i < COEFFICIENT_COUNT; i++) {
        double least = coefficient(&platinum_least, i), most = coefficient(&platinum_most, i),
               value;
        values[i] = coefficient(&platinum_standard, i);
        if (!section_number(&section, coefficient_keys[i], &value))
            continue;
        if (value >= least && value <= most)
            values[i] = value + 0.0; /* never -0 */
        else
            section_error(input, "rtd_curve",
                          "%s = %.7g is not allowed; it must be from %g to %g, as a Pt100's %g is",
                          coefficient_keys[i], value, least, most, values[i]);
    }
    section_finish(&section);
    return (struct platinum){values[0], values[1], values[2], values[3]};
}

enum rtd_curve section_rtd_curve(struct section *section, const struct input_type *type,
                                 enum rtd_curve named, struct platinum *own) {
    unsigned curve = named == RTD_CURVE_COUNT ? RTD_PT100 : named;
    const config_setting_t *setting = section_get(section, "rtd_curve");
    if (setting && config_setting_is_group(setting)) {
        *own = read_coefficients(section, setting);
        curve = platinum_nearest_curve(own);
    } else if (!section_word(section, "rtd_curve", rtd_curve_names, &curve)) {
        return curve;
    }
    if (type->kind != KIND_RTD || (named != RTD_CURVE_COUNT && named != curve))
        section_error(section, "rtd_curve", "needs type = \"rtd\"");
    return curve;
}

struct curve_text rtd_curve_text(const struct input_options *options) {
    struct curve_text result = {""};
    const struct platinum *own = input_own_curve(options);
    if (!own)
        text_append(result.text, sizeof result.text, "%s", rtd_curve_names[options->rtd_curve]);
    for (size_t i = 0; own && i < COEFFICIENT_COUNT; i++) {
        char number[NUMBER_TEXT_SIZE];
        number_text_shortest(coefficient(own, i), 0, number);
        text_append(result.text, sizeof result.text, "%s%s = %s;", i ? " " : "",
                    coefficient_keys[i], number);
    }
    return result;
}

#include "sensor/rtd.h"
#include "sensor/thermocouple.h"
#include "unit.h"

#define REFERENCE "../shared/reference/"
#define LETTERS "BEJKNRST"
#define TABLE_ROUNDING_MV 0.000501

/* The published tables are not ours to ship. */
static FILE *open_table(const char *path) {
    char heading[128];
    FILE *file = fopen(path, "r");
    if (!file) {
        print_message("skipped: there is no %s\n", path);
        skip();
    }
    assert_non_null(fgets(heading, sizeof heading, file));
    return file;
}

TEST(every_nist_point_is_met_in_both_directions) {
    FILE *file = open_table(REFERENCE "its90-table.tsv");
    unsigned points = 0;
    for (char line[128], *rest; fgets(line, sizeof line, file); points++) {
        enum thermocouple type = (enum thermocouple)(strchr(LETTERS, line[0]) - LETTERS);
        double celsius = strtod(line + 1, &rest), millivolts = strtod(rest, NULL);
        assert_near(thermocouple_millivolts(type, celsius), millivolts, TABLE_ROUNDING_MV);
        if (type == THERMOCOUPLE_B && celsius < 50)
            continue;
        assert_true(thermocouple_celsius(type, millivolts - TABLE_ROUNDING_MV) <= celsius + 0.001);
        assert_true(thermocouple_celsius(type, millivolts + TABLE_ROUNDING_MV) >= celsius - 0.001);
    }
    fclose(file);
    assert_int_equal(points, 12026);
}

/* Each type's range, and NIST's millivolts at its ends. */
static const struct {
    double low, high, low_mv, high_mv;
} ranges[THERMOCOUPLE_COUNT] = {
    {50, 1820, 0.002, 13.820},    {-270, 1000, -9.835, 76.373}, {-210, 1200, -8.095, 69.553},
    {-270, 1372, -6.458, 54.886}, {-270, 1300, -4.345, 47.513}, {-50, 1768, -0.226, 21.101},
    {-50, 1768, -0.236, 18.693},  {-270, 400, -6.258, 20.872},
};

TEST(the_inverse_is_within_a_thousandth_of_a_degree_everywhere) {
    for (enum thermocouple type = 0; type < THERMOCOUPLE_COUNT; type++) {
        assert_near(thermocouple_millivolts(type, ranges[type].low), ranges[type].low_mv,
                    TABLE_ROUNDING_MV);
        assert_near(thermocouple_millivolts(type, ranges[type].high), ranges[type].high_mv,
                    TABLE_ROUNDING_MV);
        for (long step = lround(50 * ranges[type].low); step <= lround(50 * ranges[type].high);
             step++) {
            double celsius = (double)step / 50;
            assert_near(thermocouple_celsius(type, thermocouple_millivolts(type, celsius)), celsius,
                        0.001);
        }
    }
}

TEST(the_ice_point_is_exactly_0) {
    assert_true(rtd_celsius(RTD_PT100, 100) == 0 && thermocouple_celsius(THERMOCOUPLE_J, 0) == 0);
}

TEST(past_its_ends_a_curve_is_straight) {
    double mean_slope = (54.886 + 6.458) / (1372 + 270);
    assert_near(thermocouple_celsius(THERMOCOUPLE_K, 120), 1372 + (120 - 54.886) / mean_slope, 0.1);
    assert_near(thermocouple_celsius(THERMOCOUPLE_K, -120), -270 - (120 - 6.458) / mean_slope, 0.1);
    assert_near(rtd_celsius(RTD_PT100, 0), -243.2, 0.5); /* the manual's figure 31 */
}

TEST(pt100_meets_the_iec_table) {
    FILE *file = open_table(REFERENCE "pt100-table.tsv");
    unsigned points = 0;
    for (char line[128], *rest; fgets(line, sizeof line, file); points++) {
        double celsius = strtod(line, &rest), ohms = strtod(rest, NULL);
        assert_near(rtd_ohms(RTD_PT100, celsius), ohms, 0.00501);
        assert_near(rtd_celsius(RTD_PT100, ohms), celsius, 0.02);
    }
    fclose(file);
    assert_int_equal(points, 106);
}

TEST(the_other_rtds_meet_their_tables) {
    FILE *file = open_table(REFERENCE "rtd-other.tsv");
    unsigned points = 0;
    for (char line[256], *point; fgets(line, sizeof line, file);) {
        if (!(point = strstr(line, "\tpoint\t")))
            continue;
        enum rtd_curve curve = line[0] == 'p'   ? RTD_PT100_3911
                               : line[0] == 'n' ? RTD_NI120
                                                : RTD_CU10;
        double ohms = strtod(strstr(line, "\tohm\t") + 5, NULL);
        assert_near(rtd_celsius(curve, ohms), strtod(point + 7, NULL), 0.03);
        points++;
    }
    fclose(file);
    assert_true(points > 80);
}

TEST(every_rtd_inverts) {
    for (enum rtd_curve curve = 0; curve < RTD_CURVE_COUNT; curve++)
        for (int tenths = -2500; tenths <= 9000; tenths++)
            assert_near(rtd_celsius(curve, rtd_ohms(curve, tenths / 10.0)), tenths / 10.0, 0.002);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_nist_point_is_met_in_both_directions),
        cmocka_unit_test(the_inverse_is_within_a_thousandth_of_a_degree_everywhere),
        cmocka_unit_test(the_ice_point_is_exactly_0),
        cmocka_unit_test(past_its_ends_a_curve_is_straight),
        cmocka_unit_test(pt100_meets_the_iec_table),
        cmocka_unit_test(the_other_rtds_meet_their_tables),
        cmocka_unit_test(every_rtd_inverts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* Resistance thermometers. */
#pragma once

enum rtd_curve {
    RTD_PT100, /* IEC 60751, alpha 0.00385: the hardware's only curve */
    RTD_PT100_3911,
    RTD_NI120,
    RTD_CU10,
    RTD_PT200,
    RTD_PT500,
    RTD_PT1000,
    RTD_CURVE_COUNT,
};

/* As the configuration spells them, with a NULL after the last. */
extern const char *const rtd_curve_names[RTD_CURVE_COUNT + 1];

/* The lowest and highest temperature of the curve, in degrees C. */
void rtd_range(enum rtd_curve type, double ends[2]);

/* Past the ends of a curve both go on in a straight line, at the end's slope. */
double rtd_ohms(enum rtd_curve type, double celsius);
double rtd_celsius(enum rtd_curve type, double ohms);

/* How many times a Pt100's resistance a larger platinum sensor has; 1 for all others. */
double rtd_size(enum rtd_curve type);

/* One sensor's Callendar-Van Dusen coefficients, within limits that make its curve rise. */
struct platinum {
    double r0, a, b, c;
};
extern const struct platinum platinum_standard, platinum_least, platinum_most;

double platinum_celsius(const struct platinum *sensor, double ohms);
/* The curve of IEC 60751 whose R0 is closest. */
enum rtd_curve platinum_nearest_curve(const struct platinum *sensor);

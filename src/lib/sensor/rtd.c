#include "sensor/rtd.h"

#include "base/macros.h"
#include "sensor/curve.h"

#include <math.h>

const char *const rtd_curve_names[RTD_CURVE_COUNT + 1] = {"pt100", "pt100-3911", "ni120", "cu10",
                                                          "pt200", "pt500",      "pt1000"};

/* Callendar-Van Dusen: R/R0 = 1 + At + Bt^2, and below 0 C also C(t - 100)t^3. */
#define PLATINUM(a, b, c)                                                                          \
    {.high = 0, .term_count = 5, .terms = {1, a, b, -100 * (c), c}}, {                             \
        .high = 850, .term_count = 3, .terms = { 1, a, b }                                         \
    }

/* Constants: IEC 60751, and for alpha 0.003911 National Instruments' SCXI-1503 manual. */
#define IEC_A 3.9083e-3
#define IEC_B (-5.775e-7)
#define IEC_C (-4.183e-12)
static const struct curve_piece pt100[] = {PLATINUM(IEC_A, IEC_B, IEC_C)};
static const struct curve_piece pt100_3911[] = {PLATINUM(3.9692e-3, -5.8495e-7, -4.233e-12)};

const struct platinum platinum_standard = {100, IEC_A, IEC_B, IEC_C},
                      platinum_least = {10, 3e-3, -1e-6, -5e-11},
                      platinum_most = {2000, 5e-3, 0, 5e-11};

/* Alpha 0.00672, as R/R0. Coefficients: Minco, "Resistance Thermometry". */
static const struct curve_piece ni120[] = {
    {.high = -60,
     .term_count = 4,
     .terms = {9.980384367e-1, 5.779005438e-3, 4.519218356e-6, 1.883007648e-8}},
    {.high = -30,
     .term_count = 4,
     .terms = {9.995545058e-1, 5.854808892e-3, 5.782609262e-6, 2.584891485e-8}},
    {.high = 0, .term_count = 4, .terms = {1.0, 5.899358312e-3, 7.267589932e-6, 4.234870007e-8}},
    {.high = 30, .term_count = 4, .terms = {1.0, 5.899358312e-3, 7.267589932e-6, 1.154640832e-8}},
    {.high = 60,
     .term_count = 4,
     .terms = {1.000118847, 5.887473643e-3, 7.663745572e-6, 7.144678985e-9}},
    {.high = 90,
     .term_count = 4,
     .terms = {1.002329124, 5.776959768e-3, 9.505643490e-6, -3.088087226e-9}},
    {.high = 120,
     .term_count = 4,
     .terms = {9.940315172e-1, 6.053466667e-3, 6.432455728e-6, 8.294089672e-9}},
    {.high = 150,
     .term_count = 4,
     .terms = {1.007022904, 5.728761999e-3, 9.138994624e-6, 7.759260700e-10}},
    {.high = 180,
     .term_count = 4,
     .terms = {8.918592090e-1, 8.032035898e-3, -6.216164699e-6, 3.489850234e-8}},
    {.high = 210,
     .term_count = 4,
     .terms = {9.060247382e-1, 7.795943744e-3, -4.904541625e-6, 3.246957072e-8}},
    {.high = 240,
     .term_count = 4,
     .terms = {1.103473241, 4.975250849e-3, 8.527329303e-6, 1.114941068e-8}},
    {.high = 260,
     .term_count = 4,
     .terms = {1.437355995, 8.017164189e-4, 2.591705610e-5, -1.300325764e-8}},
};

#define CHORD_SLOPE(t0, r0, t1, r1) (((r1) - (r0)) / ((t1) - (t0)))
#define CHORD(t0, r0, t1, r1)                                                                      \
    {                                                                                              \
        .high = (t1), .term_count = 2, .terms = {                                                  \
            (r0) - CHORD_SLOPE(t0, r0, t1, r1) * (t0),                                             \
            CHORD_SLOPE(t0, r0, t1, r1)                                                            \
        }                                                                                          \
    }

/* Alpha 0.00427, in ohms. We know of no equation: these join points of Acromag's DT335 table. */
static const struct curve_piece cu10[] = {
    CHORD(-200, 1.058, -150, 3.113), CHORD(-150, 3.113, -100, 5.128),
    CHORD(-100, 5.128, -50, 7.104),  CHORD(-50, 7.104, 0, 9.035),
    CHORD(0, 9.035, 50, 10.966),     CHORD(50, 10.966, 100, 12.897),
    CHORD(100, 12.897, 150, 14.828), CHORD(150, 14.828, 200, 16.776),
    CHORD(200, 16.776, 250, 18.725),
};

static const struct {
    struct curve curve;
    double ohms_per_signal;
} sensors[RTD_CURVE_COUNT] = {
    [RTD_PT100] = {{-200, ARRAY_LENGTH(pt100), pt100}, 100},
    [RTD_PT100_3911] = {{-200, ARRAY_LENGTH(pt100_3911), pt100_3911}, 100},
    [RTD_NI120] = {{-80, ARRAY_LENGTH(ni120), ni120}, 120},
    [RTD_CU10] = {{-200, ARRAY_LENGTH(cu10), cu10}, 1},
    [RTD_PT200] = {{-200, ARRAY_LENGTH(pt100), pt100}, 200},
    [RTD_PT500] = {{-200, ARRAY_LENGTH(pt100), pt100}, 500},
    [RTD_PT1000] = {{-200, ARRAY_LENGTH(pt100), pt100}, 1000},
};

void rtd_range(enum rtd_curve type, double ends[2]) {
    ends[0] = sensors[type].curve.low;
    ends[1] = curve_high(&sensors[type].curve);
}

double rtd_ohms(enum rtd_curve type, double celsius) {
    const struct curve *curve = &sensors[type].curve;
    struct curve_point nearest =
        curve_at(curve, fmin(fmax(celsius, curve->low), curve_high(curve)));
    double signal = nearest.signal + (celsius - nearest.celsius) * nearest.slope;
    return signal * sensors[type].ohms_per_signal;
}

static double celsius_at(const struct curve *curve, double signal) {
    struct curve_point low = curve_at(curve, curve->low), high = curve_at(curve, curve_high(curve));
    if (signal >= low.signal && signal <= high.signal)
        return curve_solve(curve, signal, low, high);
    const struct curve_point *end = signal < low.signal ? &low : &high;
    return end->celsius + (signal - end->signal) / end->slope;
}

double rtd_celsius(enum rtd_curve type, double ohms) {
    return celsius_at(&sensors[type].curve, ohms / sensors[type].ohms_per_signal);
}

double rtd_size(enum rtd_curve type) {
    return sensors[type].curve.pieces == pt100
               ? sensors[type].ohms_per_signal / platinum_standard.r0
               : 1;
}

double platinum_celsius(const struct platinum *sensor, double ohms) {
    const struct curve_piece pieces[] = {PLATINUM(sensor->a, sensor->b, sensor->c)};
    return celsius_at(&(struct curve){-200, ARRAY_LENGTH(pieces), pieces}, ohms / sensor->r0);
}

enum rtd_curve platinum_nearest_curve(const struct platinum *sensor) {
    enum rtd_curve nearest = RTD_PT100;
    for (enum rtd_curve curve = RTD_PT200; curve <= RTD_PT1000; curve++)
        if (fabs(sensors[curve].ohms_per_signal - sensor->r0) <
            fabs(sensors[nearest].ohms_per_signal - sensor->r0))
            nearest = curve;
    return nearest;
}

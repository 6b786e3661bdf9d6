#include "config/io_title.h"

#include "config/names.h"
#include "config/quantity.h"

#include <ctype.h>
#include <string.h>

#define PART_SIZE (2 * NAME_KEY_SIZE)

/* These are all as name_key() gives them. */

static const char *const other_names[COLUMN_FORMER_COUNT] = {
    [COLUMN_RECEIVER] =
        ("receiverno receiveraddress address slave slaveid slaveaddress mux multiplexer"),
    [COLUMN_INPUT] = "inputno inputnumber channel channelno ch",
    [COLUMN_TAG] = "tagno tagnumber tagname label instrumenttag",
    [COLUMN_DESCRIPTION] = "desc service servicedescription",
    [COLUMN_TYPE] = "sensor sensortype inputtype",
    [COLUMN_LOW] = "lrv min rangelow rangemin lowrange lowerrangevalue",
    [COLUMN_HIGH] = "urv max rangehigh rangemax highrange upperrangevalue",
    [COLUMN_UNITS] = "unit eu uom engunit engunits engineeringunit engineeringunits",
    [COLUMN_LOW_ALARM] = "lal tal alarmlow loalarm alarmlo",
    [COLUMN_HIGH_ALARM] = "hal lah tah alarmhigh hialarm alarmhi",
    [COLUMN_DEADBAND] = "hysteresis alarmdeadband",
    [COLUMN_SAFETY] = "burnout safetydrive failsafe",
    [COLUMN_OUTPUT_LOW] = "rawlow rawmin",
    [COLUMN_OUTPUT_HIGH] = "rawhigh rawmax",
    [COLUMN_INPUT_ZERO] = "ipzero",
    [COLUMN_OUTPUT_ZERO] = "opzero",
};

static const char *const later_names[COLUMN_COUNT] = {
    [COLUMN_INPUT] = "channelnumber channelnr chno chan inputnr inputchannel",
    [COLUMN_TAG] = "tagid tagnr instrumentno instrumentnumber instrumenttagno",
    [COLUMN_DESCRIPTION] = "tagdescription instrumentdescription",
    [COLUMN_TYPE] = "signaltype signal element elementtype sensorelement tctype",
    [COLUMN_LOW_ALARM] = "pal fal",
    [COLUMN_HIGH_ALARM] = "pah fah",
    [COLUMN_MODULE] = "module moduleaddress moduleno",
    [COLUMN_TERMINAL] = "terminal terminalno modulechannel moduleterminal",
};

static const char second_limits[] = "all ahh tall tahh pall pahh lall lahh fall fahh";

enum word {
    WORD_LOW = 1 << 0,
    WORD_HIGH = 1 << 1,
    WORD_TWICE = 1 << 2,  /* as in "low low" */
    WORD_LETTER = 1 << 3, /* the kind of word for an end, where that matters */
    WORD_SHORT = 1 << 4,
    WORD_EXTREME = 1 << 5,
    WORD_ALARM = 1 << 6,
    WORD_RANGE = 1 << 7,
    WORD_RAW = 1 << 8,
    WORD_UNIT = 1 << 9,
    WORD_ENGINEERING = 1 << 10, /* EU: a unit alone, and a range with an end */
    WORD_DEADBAND = 1 << 11,
    WORD_FAILURE = 1 << 12,
    WORD_MANNER = 1 << 13,
    WORD_LIMIT = 1 << 14,
    WORD_FILLER = 1 << 15,
};

#define WORDS_OF_END (WORD_LOW | WORD_HIGH | WORD_TWICE | WORD_LETTER | WORD_SHORT | WORD_EXTREME)

static const struct {
    const char *words;
    unsigned meaning;
} vocabulary[] = {
    {"l", WORD_LOW | WORD_LETTER},
    {"h", WORD_HIGH | WORD_LETTER},
    {"lo", WORD_LOW | WORD_SHORT},
    {"hi", WORD_HIGH | WORD_SHORT},
    {"low lower from start zero", WORD_LOW},
    {"high upper to end full", WORD_HIGH},
    {"min minimum", WORD_LOW | WORD_EXTREME},
    {"max maximum", WORD_HIGH | WORD_EXTREME},
    {"lrv", WORD_LOW | WORD_RANGE},
    {"urv", WORD_HIGH | WORD_RANGE},
    {"alarm alm al", WORD_ALARM},
    {"ah", WORD_ALARM | WORD_HIGH},
    {"range span scale scaled scaling cal calibrated calibration", WORD_RANGE},
    {"raw counts", WORD_RAW},
    {"unit uom", WORD_UNIT},
    {"eu egu eng engineering", WORD_ENGINEERING},
    {"deadband hysteresis hyst", WORD_DEADBAND},
    {"fail failure fault break burnout failsafe", WORD_FAILURE},
    {"mode direction dir action drive on sensor state wire tc", WORD_MANNER},
    {"limit lim setpoint sp threshold point", WORD_LIMIT},
    {"value setting of measure measuring measurement temp temperature instrument instr analog "
     "analogue pv level",
     WORD_FILLER},
};

struct io_title io_title_former(const char *cell) {
    char part[PART_SIZE], key[NAME_KEY_SIZE];
    size_t length = strcspn(cell, "([");
    const char *inside = cell + length + (cell[length] != '\0');
    snprintf(part, sizeof part, "%.*s", (int)strcspn(inside, ")]"), inside);
    const char *unit = quantity_unit(part);
    /* With other words in its brackets, as in "High (trip)", it may be quite another column. */
    snprintf(part, sizeof part, "%.*s", (int)(unit ? length : strlen(cell)), cell);
    name_key(part, key);
    struct io_title title = {COLUMN_COUNT, .unit = unit ? unit : ""};
    for (enum io_column column = 0; islower((uint8_t)key[0]) && column < COLUMN_FORMER_COUNT;
         column++) {
        const char *name = io_column_name(column);
        if (name[0] == key[0] && name_is_among(name, key))
            return (struct io_title){column, RANK_OWN_NAME, title.unit, FORM_PLAIN};
        if (other_names[column] && key_is_among(key, other_names[column]))
            return (struct io_title){column, RANK_OTHER_NAME, title.unit, FORM_PLAIN};
    }
    return title;
}

const char *io_title_unit(const char *cell) {
    const char *unit = strlen(cell) < NAME_KEY_SIZE ? quantity_unit(cell) : NULL;
    if (strcmp(cell, "(%)") == 0 || strcmp(cell, "[%]") == 0)
        return "%";
    return unit && unit[0] ? unit : NULL;
}

/* Adds the title's key to `key`, but for a unit at its end. Returns that, or "". */
static const char *take_unit(const char *cell, char key[PART_SIZE]) {
    char name[PART_SIZE];
    snprintf(name, sizeof name, "%s", cell);
    const char *unit = NULL;
    for (size_t at = 1; name[0] && name[at] && !unit; at++) {
        bool after_gap = strchr(" ,_/", name[at - 1]) || strchr("([\xC2", name[at]);
        if (after_gap && strncasecmp(name + at, "in ", 3) == 0)
            unit = io_title_unit(name + at + 3);
        else if (after_gap)
            unit = io_title_unit(name + at);
        if (unit)
            name[at] = '\0';
    }
    name_key(name, key + strlen(key));
    return unit ? unit : "";
}

/* A key has no spaces, so it is taken apart by the longest word at each point. 0 if that fails. */
static unsigned read_words(const char *key) {
    unsigned found = 0;
    for (size_t last = 0; *key; key += last) {
        size_t longest = 0;
        unsigned meaning = 0;
        for (size_t i = 0; i < ARRAY_LENGTH(vocabulary); i++) {
            size_t length = key_start_among(key, vocabulary[i].words);
            meaning = length > longest ? vocabulary[i].meaning : meaning;
            longest = MAX(longest, length);
        }
        bool plural = longest == 0 && *key == 's' && last >= strlen("unit");
        if (longest == 0 && !plural)
            return 0;
        found |= meaning | (found & meaning & (WORD_LOW | WORD_HIGH) ? WORD_TWICE : 0);
        last = plural ? 1 : longest;
    }
    return found;
}

static bool has_only(unsigned words, unsigned needed, unsigned allowed) {
    return (words & needed) && !(words & ~(needed | allowed | WORD_FILLER));
}

static struct io_title title_of_end(unsigned words) {
    struct io_title title = {.column = COLUMN_COUNT};
    unsigned high = words & WORD_HIGH ? 1 : 0, allowed = WORDS_OF_END | WORD_LIMIT;
    if (high && words & WORD_LOW)
        return title;
    if (words & WORD_TWICE) {
        if (has_only(words, WORD_TWICE, allowed | WORD_ALARM))
            title.form = FORM_SECOND_LIMIT;
    } else if (has_only(words, WORD_ALARM, allowed | WORD_ENGINEERING)) {
        title.column = COLUMN_LOW_ALARM + high;
    } else if (has_only(words, WORD_RAW, allowed | WORD_RANGE)) {
        title.column = COLUMN_OUTPUT_LOW + high;
    } else if (has_only(words, WORD_RANGE | WORD_ENGINEERING, allowed | WORD_UNIT) ||
               has_only(words, WORD_EXTREME, WORDS_OF_END)) {
        title.column = COLUMN_LOW + high;
    } else if (has_only(words, WORD_LETTER | WORD_SHORT, allowed)) {
        title.column = COLUMN_LOW_ALARM + high;
        title.form = words & WORD_LETTER ? FORM_LETTER : FORM_SHORT;
    }
    return title;
}

static struct io_title title_of_key(const char *key) {
    struct io_title title = {.column = COLUMN_COUNT};
    for (enum io_column column = 0; column < COLUMN_COUNT; column++)
        if (later_names[column] && key_is_among(key, later_names[column]))
            return (struct io_title){.column = column};
    unsigned words = read_words(key);
    if (key_is_among(key, second_limits))
        title.form = FORM_SECOND_LIMIT;
    else if (strcmp(key, "al") == 0)
        title.column = COLUMN_LOW_ALARM;
    else if (words & (WORD_LOW | WORD_HIGH))
        title = title_of_end(words);
    else if (has_only(words, WORD_RANGE, WORD_ENGINEERING)) /* "EU range", or "Range EU" */
        title.column = key[strlen(key) - 1] == 'u' ? COLUMN_UNITS : COLUMN_RANGE;
    else if (has_only(words, WORD_UNIT | WORD_ENGINEERING, WORD_RANGE))
        title.column = COLUMN_UNITS;
    else if (has_only(words, WORD_DEADBAND, WORD_ALARM))
        title.column = COLUMN_DEADBAND;
    else if (has_only(words, WORD_FAILURE, WORD_MANNER))
        title.column = COLUMN_SAFETY;
    return title;
}

static struct io_title title_of_words(const char *upper, const char *lower) {
    char key[PART_SIZE] = "";
    const char *upper_unit = take_unit(upper, key), *unit = take_unit(lower, key);
    struct io_title title = title_of_key(key);
    if (title.column == COLUMN_COUNT && title.form == FORM_PLAIN)
        title.column = io_title_former(key).column;
    title.unit = unit[0] ? unit : upper_unit;
    return title;
}

struct io_title io_title_read(const char *cell) {
    size_t length = strcspn(cell, " ([");
    for (enum io_column column = COLUMN_RTD_CURVE; strchr(cell, '_') && column < COLUMN_COUNT;
         column++) {
        const char *name = io_column_name(column);
        if (strlen(name) != length || strncasecmp(cell, name, length) != 0)
            continue;
        const char *unit = cell[length] ? io_title_unit(cell + length) : "";
        if (unit)
            return (struct io_title){column, RANK_WORDS, unit, FORM_PLAIN};
    }
    struct io_title former = io_title_former(cell);
    return former.column < COLUMN_COUNT || !cell[0] || isdigit((uint8_t)cell[0])
               ? former
               : title_of_words("", cell);
}

struct io_title io_title_of_two(const char *upper, const char *lower, const char *main) {
    if (!upper[0] || !lower[0])
        return main[0] ? io_title_read(main) : title_of_words(upper, lower);
    struct io_title alone = io_title_read(main), both = title_of_words(upper, lower);
    bool is_range = alone.column == COLUMN_LOW || alone.column == COLUMN_HIGH;
    if (alone.rank > RANK_WORDS && !is_range)
        return alone;
    if (both.column == COLUMN_COUNT && both.form == FORM_PLAIN)
        /* Under a word such as "Trip", an L or an H is not known to be the alarm. */
        return alone.form == FORM_LETTER || alone.form == FORM_SHORT ? both : alone;
    if (is_range && both.column == alone.column)
        both.rank = alone.rank > RANK_WORDS ? RANK_GROUPED : RANK_WORDS;
    return both;
}

int io_title_end(const char *cell) {
    char key[PART_SIZE] = "";
    take_unit(cell, key);
    unsigned words = read_words(key);
    int end = words & WORD_LOW ? -1 : words & WORD_HIGH ? 1 : 0;
    return words & WORD_TWICE ? 2 * end : end;
}

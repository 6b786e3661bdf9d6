#include "config/names.h"

#include <ctype.h>
#include <string.h>

#define TYPE_OHM 13
#define TYPE_RTD 14

void name_key(const char *name, char key[NAME_KEY_SIZE]) {
    /* The degree sign, the ordinal that is typed for it, a no-break space and a dash. */
    static const char *const dropped[] = {"°", "º", "\u00A0", "–", NULL};
    size_t length = 0;
    while (*name && length < NAME_KEY_SIZE - 1) {
        uint8_t byte = (uint8_t)*name;
        const char *const *sign = dropped;
        while (*sign && (byte < 0x80 || strncmp(name, *sign, strlen(*sign)) != 0))
            sign++;
        if (!*sign && (byte >= 0x80 || isalnum(byte)))
            key[length++] = (char)(byte < 0x80 ? tolower(byte) : byte);
        name += *sign ? strlen(*sign) : 1;
    }
    key[length] = '\0';
}

bool name_is_among(const char *name, const char *keys) {
    char key[NAME_KEY_SIZE];
    name_key(name, key);
    return key_is_among(key, keys);
}

size_t key_start_among(const char *key, const char *keys) {
    size_t longest = 0;
    for (const char *at = keys; key[0] && (at = strchr(at, key[0])); at++) {
        size_t length = at == keys || at[-1] == ' ' ? strcspn(at, " ") : 0;
        if (length > longest && strncmp(key, at, length) == 0)
            longest = length;
    }
    return longest;
}

bool key_is_among(const char *key, const char *keys) {
    size_t length = strlen(key);
    for (const char *at = keys; length > 0 && (at = strstr(at, key)); at++)
        if ((at == keys || at[-1] == ' ') && (at[length] == ' ' || at[length] == '\0'))
            return true;
    return false;
}

/* Takes each of the words in turn off the start or the end. */
static void strip_words(char *key, const char *const *words) {
    for (; *words; words++) {
        size_t length = strlen(key), cut = strlen(*words);
        if (length > cut && strncmp(key, *words, cut) == 0)
            memmove(key, key + cut, length - cut + 1);
        else if (length > cut && strcmp(key + length - cut, *words) == 0)
            key[length - cut] = '\0';
    }
}

static const struct input_type *type_by_key(const char *key) {
    for (size_t i = 0; i < INPUT_TYPE_COUNT; i++)
        if (tolower(input_types[i].name[0]) == key[0] && name_is_among(input_types[i].name, key))
            return &input_types[i];
    return NULL;
}

bool type_is_4_to_20(const char *name) {
    static const char *const words[] = {"ai", "looppowered", "hart", "2wire", "4wire", "dc", NULL};
    char key[NAME_KEY_SIZE];
    name_key(name, key);
    strip_words(key, words);
    return key_is_among(key, "420 420ma 4to20ma 4…20ma 4ma20ma");
}

const struct input_type *input_type_by_name(const char *name, enum rtd_curve *curve) {
    static const char *const thermocouple_words[] = {"thermocouple", "tc", "type",
                                                     "typ",          "tc", NULL};
    static const char *const rtd_words[] = {"classa", "classb", "2wire", "3wire", "4wire", "2w",
                                            "3w",     "4w",     "rtd",   "ohm",   NULL};
    if (name_is_among(name, "ma") || type_is_4_to_20(name))
        return &input_type_current;
    if (name_is_among(name, "ohms \u03A9 \u2126"))
        return &input_types[TYPE_OHM];

    char key[NAME_KEY_SIZE];
    name_key(name, key);
    strip_words(key, rtd_words);
    for (enum rtd_curve each = 0; each < RTD_CURVE_COUNT; each++) {
        if (name_is_among(rtd_curve_names[each], key)) {
            *curve = each;
            return &input_types[TYPE_RTD];
        }
    }
    if (strcmp(key, "rtd") == 0)
        return &input_types[TYPE_RTD];
    name_key(name, key);
    const struct input_type *type = type_by_key(key);
    if (type)
        return type;
    strip_words(key, thermocouple_words);
    type = type_by_key(key);
    bool thermocouple =
        type && (type->kind == KIND_THERMOCOUPLE || type->kind == KIND_THERMOCOUPLE_MILLIVOLT);
    return thermocouple ? type : NULL;
}

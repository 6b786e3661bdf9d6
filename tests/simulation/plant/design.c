#include "plant/design.h"

#include <stddef.h>
#include <string.h>

#define CHOICES_MAX 16
#define KEY(name) #name, offsetof(struct design, name)

struct design design;

/* The first choice is the default. One that is listed twice is chosen twice as often. */
static const struct key {
    const char *name;
    size_t offset;
    unsigned count, choices[CHOICES_MAX];
    const char *words[CHOICES_MAX]; /* by value, for what is no number */
} keys[DESIGN_KEYS] = {
    {KEY(pair), 1, {0}, {"none", "follow", "line"}}, /* scene_choose() sets it */
    {KEY(format), 9, {0, 1, 4, 5, 6, 7, 8, 12, 13}, {0}},
    {KEY(fahrenheit), 3, {0, 0, 1}, {0}},
    {KEY(port_baud), 3, {19200, 9600, 38400}, {0}},
    {KEY(port_fifo), 5, {8, 1, 14, 48, 0}, {0}},
    {KEY(port_b), 3, {0, 1, 2}, {"none", "serial", "tcp"}},
    {KEY(link), 6, {0, 0, 0, 1, 2, 3}, {"serial", "gateway", "mute-gateway", "server"}},
    {KEY(field_baud), 4, {9600, 9600, 19200, 38400}, {0}},
    {KEY(field_fifo), 4, {8, 1, 48, 0}, {0}},
    {KEY(give_up_ms), 2, {200, 1000}, {0}},
    {KEY(length_6), 6, {0, 0, 0, 0, 0, 1}, {0}},
    {KEY(modules), 7, {4, 1, 2, 3, 5, 6, 8}, {0}},
    {KEY(per_transmitter), 4, {4, 1, 2, 3}, {0}},
    {KEY(registers), 7, {0, 0, 1, 1, 2, 2, 3}, {"integer", "float", "split", "single"}},
    {KEY(slaves), 5, {0, 0, 0, 1, 2}, {"plain", "one-libmodbus", "all-libmodbus"}},
    {KEY(heartbeat), 3, {0, 0, 1}, {0}},
    {KEY(warm_up_ms), 6, {0, 0, 0, 0, 1000, 8000}, {0}},
    {KEY(grace_ms), 8, {3000, 3000, 3000, 3000, 3000, 3000, 0, 4000}, {0}},
    {KEY(stale_ms), 4, {5000, 5000, 5000, 10000}, {0}},
    {KEY(highways), 4, {0, 0, 1, 2}, {0}},
    {KEY(rotation), 9, {0, 1, 2, 3, 4, 5, 6, 7, 8}, {0}},
    {KEY(chance), 10, {0, 1, 2, 3, 4, 5, 6, 7, 8, 9}, {0}},
    {KEY(units), 10, {0, 0, 0, 0, 0, 0, 0, 0, 1, 2}, {"none", "same", "other"}},
    {KEY(filters),
     16,
     {0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 3, 4},
     {"none", "guards", "damping", "backup", "all"}},
    {KEY(early_cold_junction), 1, {0}, {"no", "yes"}}, /* only scenes set it */
};

static unsigned *value_of(const struct key *key) {
    return (unsigned *)((char *)&design + key->offset);
}

void design_set_defaults(void) {
    for (unsigned key = 0; key < DESIGN_KEYS; key++)
        design_simplify(key);
}

void design_choose(uint64_t *seed, const char *const *words) {
    for (const struct key *key = keys; key < keys + DESIGN_KEYS; key++)
        *value_of(key) = key->choices[key->count > 1 ? random_below(seed, key->count) : 0];
    while (*words)
        design_parse(*words++);
}

void design_settle(void) {
    if (design.pair && design.port_b == PORT_B_SERIAL)
        design.port_b = PORT_B_TCP; /* so that its master can move to a promoted standby */
    if (!design.units)
        return;
    /* The manual has a round take less than a third of stale_after_ms. */
    design.modules = MIN(design.modules, 4);
    design.per_transmitter = 1;
    design.heartbeat = design.warm_up_ms = 0;
}

bool design_parse(const char *word) {
    for (const struct key *key = keys; key < keys + DESIGN_KEYS; key++) {
        size_t length = strlen(key->name);
        if (strncmp(word, key->name, length) != 0 || word[length] != '=')
            continue;
        for (unsigned value = 0; key->words[value]; value++)
            if (strcmp(word + length + 1, key->words[value]) == 0) {
                *value_of(key) = value;
                return true;
            }
        char *end;
        *value_of(key) = (unsigned)strtoul(word + length + 1, &end, 10);
        for (unsigned i = 0; i < key->count && !*end; i++)
            if (key->choices[i] == *value_of(key))
                return true;
    }
    return false;
}

void design_print(FILE *out) {
    for (const struct key *key = keys; key < keys + DESIGN_KEYS; key++) {
        unsigned value = *value_of(key);
        if (value != key->choices[0] && key->words[0])
            fprintf(out, " %s=%s", key->name, key->words[value]);
        else if (value != key->choices[0])
            fprintf(out, " %s=%u", key->name, value);
    }
}

bool design_simplify(unsigned key) {
    unsigned *value = value_of(&keys[key]), before = *value;
    *value = keys[key].choices[0];
    return *value != before;
}

/* A plant and what happens to it. As text, it outlasts any change in how seeds choose. */
#pragma once

#include "plant/design.h"
#include "steps.h"

#define STEPS_MAX 128
#define KINDS_MAX 80

struct scene {
    struct design design;
    usec_t length;
    usec_t stop_at; /* for a run that need not reach its end; 0 for none */
    unsigned count;
    struct step steps[STEPS_MAX]; /* in the order of their times */
};

/* NULL past the last. */
const struct step_kind *step_kind(unsigned index);

void scene_choose(struct scene *scene, uint64_t seed, bool pair, const char *const *plant_words);
/* False, with a message, if the file is no scene. */
bool scene_read(struct scene *scene, const char *path);
void scene_print(const struct scene *scene);

struct outcome {
    struct verdict verdict; /* its rule is empty if none was broken */
    uint64_t polls, digest; /* of all that the masters were told, and when */
    unsigned steps_taken[KINDS_MAX];
};

/* In a process of its own, so that each run starts from nothing. */
struct outcome scene_run(const struct scene *scene, enum detail detail);
/* Drops each step and each choice of the plant that breaking that rule does not need. */
void scene_cut_down(struct scene *scene, const struct verdict *broken_rule);

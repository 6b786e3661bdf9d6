/* What can happen to a plant. Each kind is one row of a table in a file NAME_steps.c. */
#pragma once

#include "machine/box.h"

#define BOTH_SIDES 2

struct step {
    usec_t time; /* from the start */
    const struct step_kind *kind;
    unsigned target; /* which module, sensor or input, modulo how many there are */
    usec_t duration;
    unsigned side; /* whose box or field, or BOTH_SIDES */
};

struct step_kind {
    const char *name;
    /* False if this plant, or this moment, has no place for it. */
    bool (*run)(const struct step *step);
};

/* Each ends with an empty row. */
extern const struct step_kind field_steps[], sensor_steps[], box_steps[], user_steps[],
    pair_steps[];

extern bool state_is_unmounted;
/* The end of the last step that was no sensor's fault, and of the last edit that moved sensors. */
extern usec_t steps_disturbed_until, steps_rewired_until;

bool step_is_of_sensor(const struct step_kind *kind);

/* Builds the plant around boxes whose files are in that folder, and starts them. */
void steps_begin(const char *folder);

/* Of box_steps.c. Kills that box's daemon, and keeps it from starting until steps_let_start(). */
void steps_keep_down(unsigned side);
void steps_let_start(unsigned side);

/* Of pair_steps.c. As steps_tidy_up(), for an idle plant. */
bool steps_tidy_up_pair(void);

/* Of user_steps.c. */
unsigned step_receiver(const struct step *step);
bool step_write_gain(const struct step *step);
bool steps_all_is_idle(void);
/* False once the engineer has nothing left to put right. */
bool steps_tidy_up(void);

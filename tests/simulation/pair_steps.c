/* What can happen only to a pair. */
#include "plant/engineer.h"
#include "plant/masters.h"
#include "plant/standby.h"
#include "steps.h"
#include "trouble.h"

static bool follow_cut(const struct step *step) {
    if (design.pair != PAIR_FOLLOW)
        return false;
    follow_cut_until = MAX(follow_cut_until, now + step->duration);
    trouble_add(0, TROUBLE_FOLLOW, step->duration);
    return true;
}

static void note_contact(void *side) {
    trouble_add(*(unsigned *)side, TROUBLE_CONTACT, 0);
}

static bool unplugged(const struct step *step) {
    struct bus_end *end = &masters_uart_a(step->side)->end;
    if (!design.pair || now < end->cut_until)
        return false;
    end->cut_until = now + step->duration;
    trouble_add(step->side, TROUBLE_PORT_A, step->duration);
    trouble_add(step->side, TROUBLE_CONTACT, 0);
    run_at(end->cut_until, note_contact, &step->side, sizeof step->side);
    return true;
}

static void do_nothing(void) {
}

static void correct_file(UNUSED void *data) {
    if (engineer_is_busy()) {
        run_at(now + SECOND, correct_file, "", 0);
        return;
    }
    expected.spare_on_standby = NULL;
    standby_note_rewired();
    engineer_command(STANDBY, "reload", 0, standby_note_rewired);
}

/* Only `follow` can show a key that has no register. */
static bool spare_on_standby(const struct step *step) {
    const struct expected_input *input = &expected.receivers[step_receiver(step)].inputs[0];
    if (design.pair != PAIR_FOLLOW || !steps_all_is_idle() || expected.spare_on_standby)
        return false;
    expected.spare_on_standby = input;
    engineer_command(STANDBY, "reload", 0, do_nothing);
    run_at(now + step->duration, correct_file, "", 0);
    return true;
}

static void start_new_standby(void) {
    trouble_end(expected.primary, TROUBLE_DOWN);
    configuration_write(&boxes[STANDBY]);
    steps_let_start(STANDBY);
}

static bool promoted(UNUSED const struct step *step) {
    bool possible =
        design.pair && steps_all_is_idle() && !expected.spare_on_standby && boxes[STANDBY].process;
    EACH_RECEIVER(receiver) {
        possible &= !standby_may_have_other_forces((unsigned)(receiver - expected.receivers));
        EACH_INPUT(receiver, input) {
            possible &= !input->may_be_forced;
        }
    }
    if (!possible)
        return false;
    steps_keep_down(expected.primary);
    standby_note_promotion();
    expected.primary = STANDBY;
    trouble_add(expected.primary, TROUBLE_DOWN, USEC_NEVER); /* its port is opened again */
    engineer_command(expected.primary, "reload", 0, start_new_standby);
    return true;
}

static unsigned in_repair;

static void end_repair(void) {
    standby_note_repaired(in_repair);
}

/* As docs/standby.md says, where the primary's settings are the right ones. */
bool steps_tidy_up_pair(void) {
    static bool applied;
    if (applied) {
        applied = false;
        engineer_command(expected.primary, "confirm", in_repair, end_repair);
        return true;
    }
    for (in_repair = 0; in_repair < RECEIVER_COUNT && design.pair; in_repair++)
        if (standby_needs_repair(in_repair)) {
            applied = true;
            engineer_apply(in_repair);
            standby_observe(); /* as after a step, since it may be done before the next poll */
            return true;
        }
    return expected.spare_on_standby;
}

const struct step_kind pair_steps[] = {
    {"follow-cut", follow_cut},
    {"unplugged", unplugged},
    {"spare-on-standby", spare_on_standby},
    {"promoted", promoted},
    {0},
};

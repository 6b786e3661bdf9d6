/* One run of a scene. */
#include "plant/engineer.h"
#include "plant/masters.h"
#include "plant/standby.h"
#include "scene.h"
#include "status_rules.h"
#include "trouble.h"

#include <ftw.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>

#define TIDY_UP_FROM_END (45 * SECOND)
/* For a run that no longer moves. A busy machine may give it little time. */
#define WORK_MAX_S 60
#define PATIENCE_S 900

usec_t steps_disturbed_until, steps_rewired_until;

static void take_step(const struct step *step, struct outcome *outcome) {
    run_until(TIME_ZERO + step->time);
    EACH_SIDE(side) {
        struct step own = *step;
        own.side = side;
        standby_observe();
        if ((step->side != side && step->side != BOTH_SIDES) || !step->kind->run(&own))
            continue;
        standby_observe();
        if (!step_is_of_sensor(step->kind))
            steps_disturbed_until = MAX(steps_disturbed_until, now + step->duration + 10 * SECOND);
        tell(TELL_STORY, "STEP %s %u %.3f%s", step->kind->name, step->target,
             (double)step->duration / SECOND, side ? " second" : "");
        for (unsigned index = 0; step_kind(index); index++)
            outcome->steps_taken[index] += step_kind(index) == step->kind;
    }
}

static void play(const struct scene *scene, const char *folder, struct outcome *outcome) {
    design = scene->design;
    chance = design.chance;
    design_settle();
    steps_begin(folder);
    status_rules_begin();
    for (unsigned i = 0; i < scene->count; i++)
        take_step(&scene->steps[i], outcome);

    if (scene->stop_at) {
        run_until(TIME_ZERO + scene->stop_at);
        return;
    }
    usec_t end = TIME_ZERO + scene->length;
    run_until(end - TIDY_UP_FROM_END);
    while (steps_tidy_up() && now < end)
        run_until(steps_disturbed_until = now + 200 * MS);
    run_until(MAX(now, end - SECOND));
    EACH_SIDE(side) {
        for (unsigned subject = 0; subject < TROUBLE_COUNT; subject++)
            if (had_trouble(side, subject, now))
                broken("never-back", "an adapter was not opened again, or a daemon is not serving");
    }
    if (steps_tidy_up())
        broken("never-done", "a write or a command is still not done");
    engineer_check_status();
    run_until(end);
    if (engineer_is_busy())
        broken("never-done", "status gives no answer");
    outcome->polls = polls_checked;
    outcome->digest = polls_digest;
}

static int remove_entry(const char *path, UNUSED const struct stat *status, UNUSED int type,
                        UNUSED struct FTW *walk) {
    return remove(path);
}

struct outcome scene_run(const struct scene *scene, enum detail detail) {
    char in_memory[] = "/dev/shm/mtl838d-XXXXXX", on_disk[] = "/tmp/mtl838d-XXXXXX";
    const char *folder = mkdtemp(in_memory) ? in_memory : mkdtemp(on_disk);
    struct outcome *shared =
        mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    fflush(stdout);
    pid_t child = folder && shared != MAP_FAILED ? fork() : -1;
    if (child < 0) {
        perror("cannot start a run");
        exit(2);
    }
    if (child == 0) {
        setrlimit(RLIMIT_CPU, &(struct rlimit){WORK_MAX_S, WORK_MAX_S});
        alarm(PATIENCE_S);
        verdict = &shared->verdict;
        story_detail = detail;
        play(scene, folder, shared);
        fflush(stdout);
        _exit(0);
    }
    int status;
    waitpid(child, &status, 0);
    struct outcome outcome = *shared;
    if (status != 0 && !outcome.verdict.rule[0])
        outcome.verdict = (struct verdict){"crash", "the run crashed or hung", 0};
    munmap(shared, sizeof *shared);
    nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    return outcome;
}

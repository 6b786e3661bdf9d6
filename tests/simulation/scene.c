#include "scene.h"

#include <string.h>

#define LENGTH (360 * SECOND)
#define FIRST_STEP (5 * SECOND)
/* Time for the longest fault to end, and for a deaf adapter to be found after it. */
#define QUIET_END (110 * SECOND)

const struct step_kind *step_kind(unsigned index) {
    const struct step_kind *tables[] = {field_steps, sensor_steps, box_steps, user_steps,
                                        pair_steps};
    for (size_t i = 0; i < ARRAY_LENGTH(tables); i++)
        for (const struct step_kind *kind = tables[i]; kind->name; kind++)
            if (index-- == 0)
                return kind;
    return NULL;
}

/* Most faults are about as long as the grace time, or much shorter. */
static usec_t choose_duration(uint64_t *seed) {
    static const unsigned most_ms[] = {400, 1400, 1400, 4000, 8000, 25000};
    return (20 + random_below(seed, most_ms[random_below(seed, ARRAY_LENGTH(most_ms))])) * MS;
}

static const char *const side_names[] = {"first", "second", "both"};

/* A seed switches on only a few kinds, so that those meet each other often. */
void scene_choose(struct scene *scene, uint64_t seed, bool pair, const char *const *plant_words) {
    static const unsigned sides[] = {0, 0, 0, 1, 1, BOTH_SIDES};
    seed += (uint64_t)pair << 32;
    design_choose(&seed, plant_words);
    if (pair)
        design.pair = random_below(&seed, 3) ? PAIR_FOLLOW : PAIR_LINE;
    *scene = (struct scene){.design = design, .length = LENGTH};
    unsigned kind_count = 0, chosen[12], chosen_count = 2 + random_below(&seed, 10);
    while (step_kind(kind_count) != (pair ? NULL : pair_steps))
        kind_count++;
    for (unsigned i = 0; i < chosen_count; i++)
        chosen[i] = random_below(&seed, kind_count);
    /* A plant with filters has bad sensors, and often nothing else, since the rules are then
     * strict. */
    unsigned first_of_sensors = 0, sensor_kinds = 0;
    while (step_kind(first_of_sensors) != sensor_steps)
        first_of_sensors++;
    while (sensor_steps[sensor_kinds].name)
        sensor_kinds++;
    for (unsigned i = 0, share = 1 + random_below(&seed, 2); design.filters && i < chosen_count;
         i += share)
        chosen[i] = first_of_sensors + random_below(&seed, sensor_kinds);
    unsigned favourite = random_below(&seed, 1000);
    static const unsigned gaps_ms[] = {50, 600, 3000, 12000, 30000};
    for (usec_t time = FIRST_STEP; scene->count < STEPS_MAX;) {
        time += random_below(&seed, gaps_ms[random_below(&seed, ARRAY_LENGTH(gaps_ms))]) * MS;
        if (time > LENGTH - QUIET_END)
            break;
        struct step *step = &scene->steps[scene->count++];
        step->time = time;
        step->kind = step_kind(chosen[random_below(&seed, chosen_count)]);
        step->target = random_below(&seed, 3) == 0 ? favourite : random_below(&seed, 1000);
        step->duration = choose_duration(&seed);
        step->side = pair ? sides[random_below(&seed, ARRAY_LENGTH(sides))] : 0;
    }
}

static bool read_seconds(const char *word, usec_t *time) {
    if (!word)
        return false;
    char *end;
    double seconds = strtod(word, &end);
    *time = (usec_t)(MAX(seconds, 0) * 1000 + 0.5) * MS; /* NOLINT(bugprone-incorrect-roundings) */
    return seconds >= 0 && seconds <= 3600 && !*end;
}

static char *next_word(void) {
    return strtok(NULL, " \n");
}

/* "TIME KIND TARGET DURATION [SIDE]" */
static bool read_step(struct scene *scene, const char *time) {
    struct step step = {0};
    const char *name = next_word(), *target = next_word();
    for (unsigned index = 0; name && (step.kind = step_kind(index)); index++)
        if (strcmp(step.kind->name, name) == 0)
            break;
    if (!step.kind || !target || !read_seconds(time, &step.time) ||
        !read_seconds(next_word(), &step.duration) || scene->count == STEPS_MAX ||
        (scene->count > 0 && step.time < scene->steps[scene->count - 1].time))
        return false;
    for (const char *side = next_word(); side && strcmp(side, side_names[step.side]) != 0;)
        if (step.side++ == BOTH_SIDES)
            return false;
    step.target = (unsigned)strtoul(target, NULL, 10);
    scene->steps[scene->count++] = step;
    scene->length = step.time + QUIET_END;
    return true;
}

static bool read_line(struct scene *scene, char *line) {
    const char *word = strtok(line, " \n");
    if (!word || word[0] == '#')
        return true;
    if (strcmp(word, "plant") != 0)
        return read_step(scene, word);
    while ((word = next_word()))
        if (!design_parse(word))
            return false;
    return true;
}

bool scene_read(struct scene *scene, const char *path) {
    FILE *file = fopen(path, "r");
    if (!file) {
        perror(path);
        return false;
    }
    design_set_defaults();
    *scene = (struct scene){.length = QUIET_END};
    char line[512];
    bool sound = true;
    for (unsigned number = 1; sound && fgets(line, sizeof line, file); number++)
        if (!(sound = read_line(scene, line)))
            fprintf(stderr, "%s:%u: this is no plant and no step, or is out of order\n", path,
                    number);
    fclose(file);
    scene->design = design;
    return sound;
}

void scene_print(const struct scene *scene) {
    design = scene->design;
    fputs("plant", stdout);
    design_print(stdout);
    putchar('\n');
    for (const struct step *step = scene->steps; step < scene->steps + scene->count; step++)
        printf("%.3f %s %u %.3f%s%s\n", (double)step->time / SECOND, step->kind->name, step->target,
               (double)step->duration / SECOND, step->side ? " " : "",
               step->side ? side_names[step->side] : "");
}

static bool breaks(const struct scene *scene, const char *rule) {
    return strcmp(scene_run(scene, TELL_NOTHING).verdict.rule, rule) == 0;
}

static bool try_without(struct scene *scene, const char *rule, unsigned first, unsigned count) {
    struct scene shorter = *scene;
    shorter.count -= count;
    memmove(shorter.steps + first, shorter.steps + first + count,
            (shorter.count - first) * sizeof shorter.steps[0]);
    shorter.length = (shorter.count ? shorter.steps[shorter.count - 1].time : 0) + QUIET_END;
    bool still = breaks(&shorter, rule);
    if (still)
        *scene = shorter;
    return still;
}

static void drop_steps(struct scene *scene, const char *rule) {
    for (unsigned size = (scene->count + 1) / 2; size > 0; size /= 2)
        for (unsigned end = scene->count; end >= size; end -= size)
            try_without(scene, rule, end - size, size);
}

void scene_cut_down(struct scene *scene, const struct verdict *broken_rule) {
    const char *rule = broken_rule->rule;
    if (broken_rule->time > 0 && broken_rule->time < scene->length - QUIET_END / 2)
        scene->stop_at = broken_rule->time + 5 * SECOND;
    while (scene->stop_at && scene->count > 0 &&
           scene->steps[scene->count - 1].time > broken_rule->time)
        scene->count--;
    drop_steps(scene, rule);
    for (unsigned key = 0; key < DESIGN_KEYS; key++) {
        struct scene simpler = *scene;
        design = scene->design;
        bool changed = design_simplify(key);
        simpler.design = design;
        if (changed && breaks(&simpler, rule))
            *scene = simpler;
    }
    drop_steps(scene, rule);
}

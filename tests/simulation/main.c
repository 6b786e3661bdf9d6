#include "scene.h"

#include <getopt.h>
#include <inttypes.h>
#include <string.h>
#include <sys/time.h>

static const char usage[] =
    "Usage: scripts/simulate [--seeds FIRST-LAST] [--seed N] [OPTION]... [SCENE]...\n"
    "Run whole plants on a modelled clock, and check what the masters are told.\n"
    "\n"
    "  --seeds FIRST-LAST  run these seeds, and list those that break a rule (1-1000)\n"
    "  --seed N            run one, cut it down to what a failure needs, and tell its story\n"
    "  --pairs             the seeds choose pairs of boxes\n"
    "  --plant KEY=VALUE   the seeds' plants all have this, as in a scene\n"
    "  --story             tell the story of each SCENE\n"
    "  --frames            the same, with every serial frame\n"
    "  --cut-down          print each of the seeds that fails as a scene\n"
    "  --stop              end at the first that fails\n"
    "\n"
    "See docs/development/simulation.md.\n";

static struct {
    unsigned runs, failed;
    usec_t plant_time;
    uint64_t polls, digest, steps[KINDS_MAX];
} totals;

static const char *plant_words[DESIGN_KEYS + 1];

static struct outcome run(const struct scene *scene, const char *name, enum detail detail) {
    struct outcome outcome = scene_run(scene, detail);
    const struct verdict *found = &outcome.verdict;
    totals.runs++;
    totals.failed += found->rule[0] != '\0';
    totals.plant_time += found->rule[0] ? found->time : scene->length;
    totals.polls += outcome.polls;
    totals.digest += outcome.digest;
    for (unsigned index = 0; index < KINDS_MAX; index++)
        totals.steps[index] += outcome.steps_taken[index];
    if (found->rule[0])
        printf("%s: %s at %.3f s: %s\n", name, found->rule, (double)found->time / SECOND,
               found->text);
    return outcome;
}

static void run_seed(uint64_t seed, bool pair, bool cut_down, enum detail detail) {
    struct scene scene;
    char name[32];
    snprintf(name, sizeof name, "%sseed %" PRIu64, pair ? "pair " : "", seed);
    scene_choose(&scene, seed, pair, plant_words);
    struct outcome outcome = run(&scene, name, TELL_NOTHING);
    cut_down &= outcome.verdict.rule[0] != '\0';
    if (cut_down)
        scene_cut_down(&scene, &outcome.verdict);
    if (cut_down || detail > TELL_NOTHING)
        scene_print(&scene);
    if (detail > TELL_NOTHING && (outcome = scene_run(&scene, detail)).verdict.rule[0])
        printf("%9.3f  BROKEN %s\n", (double)outcome.verdict.time / SECOND, outcome.verdict.text);
}

/* clock_gettime() is the model's. */
static double real_seconds(void) {
    struct timeval time;
    gettimeofday(&time, NULL);
    return (double)time.tv_sec + (double)time.tv_usec / SECOND;
}

static void print_totals(double seconds, bool with_steps) {
    for (unsigned index = 0; with_steps && step_kind(index); index++)
        printf("%-20s %" PRIu64 "\n", step_kind(index)->name, totals.steps[index]);
    double plant_seconds = (double)totals.plant_time / SECOND;
    printf("%.1f plant-hours at %.0f times real time; %" PRIu64 " polls, digest %016" PRIx64 "\n",
           plant_seconds / 3600, plant_seconds / seconds, totals.polls, totals.digest);
    printf("simulation: %u passed, %u failed\n", totals.runs - totals.failed, totals.failed);
}

static bool read_range(const char *text, uint64_t range[2]) {
    char *end;
    range[0] = range[1] = strtoull(text, &end, 10);
    if (*end == '-')
        range[1] = strtoull(end + 1, &end, 10);
    return text[0] && !*end && range[0] <= range[1] && range[1] < UINT32_MAX;
}

int main(int argc, char **argv) {
    static const struct option options[] = {
        {"seeds", required_argument, NULL, 'S'}, {"seed", required_argument, NULL, 's'},
        {"story", no_argument, NULL, 't'},       {"frames", no_argument, NULL, 'f'},
        {"cut-down", no_argument, NULL, 'c'},    {"stop", no_argument, NULL, 'x'},
        {"pairs", no_argument, NULL, 'p'},       {"plant", required_argument, NULL, 'P'},
        {"help", no_argument, NULL, 'h'},        {0}};
    uint64_t seeds[2] = {1, 1000};
    bool seeds_given = false, cut_down = false, stop = false, pairs = false;
    enum detail detail = TELL_NOTHING;
    size_t words = 0;
    for (int option; (option = getopt_long(argc, argv, "h", options, NULL)) != -1;) {
        bool names_seeds = option == 'S' || option == 's';
        if (option == 'h' || option == '?' || (names_seeds && !read_range(optarg, seeds)) ||
            (option == 'P' && (words == DESIGN_KEYS || !design_parse(optarg)))) {
            fputs(usage, option == 'h' ? stdout : stderr);
            return option == 'h' ? 0 : 64;
        }
        if (option == 'P')
            plant_words[words++] = optarg;
        seeds_given |= names_seeds;
        cut_down |= option == 's' || option == 'c';
        stop |= option == 'x';
        pairs |= option == 'p';
        if (option == 's' || option == 't' || option == 'f')
            detail = MAX(detail, option == 'f' ? TELL_FRAMES : TELL_STORY);
    }
    unsetenv("NOTIFY_SOCKET");
    double began = real_seconds();
    for (int i = optind; i < argc && !(stop && totals.failed); i++) {
        struct scene scene;
        if (!scene_read(&scene, argv[i]))
            return 65;
        run(&scene, argv[i], detail);
    }
    seeds_given |= optind == argc;
    for (uint64_t seed = seeds[0]; seeds_given && seed <= seeds[1] && !(stop && totals.failed);
         seed++)
        run_seed(seed, pairs, cut_down, detail);
    print_totals(real_seconds() - began, seeds_given && seeds[1] > seeds[0]);
    return totals.failed > 0;
}

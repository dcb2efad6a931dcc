#include "runner.h"

#include <err.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define LEAST_ROUNDS 5
#define MARGIN_WANTED 0.03
/* A peer's slower setting is dropped after this many rounds, or at once if it is far behind. */
#define TRIAL_ROUNDS 2
#define FAR_BEHIND 1.5
#define VARIANT_ROUNDS 2

struct series results[WORKLOAD_COUNT][ALLOCATOR_COUNT];

/* The measurements that are not workloads are chosen by name too. */
enum extra {
    SWEEP = WORKLOAD_COUNT,
    LOCKING,
    HOLES,
    START_UP,
    ALL_PROGRAMS,
    ALL_PATTERNS,
    CHOICES,
};

static const char *workload_name(size_t i)
{
    static const char *const extras[] = {"sweep",    "locking",  "holes",
                                         "start-up", "programs", "patterns"};
    return i < WORKLOAD_COUNT ? workloads[i].name : extras[i - WORKLOAD_COUNT];
}

static const char *allocator_name(size_t i)
{
    return allocators[i].name;
}

/* An empty list chooses all. */
static void choose(char *list, const char *(*name_of)(size_t), size_t count, bool *chosen)
{
    memset(chosen, list[0] == '\0', count);
    for (const char *word = strtok(list, " ,"); word != NULL; word = strtok(NULL, " ,")) {
        bool is_known = false;
        for (size_t i = 0; i < count; i++) {
            if (strcmp(word, name_of(i)) == 0)
                is_known = chosen[i] = true;
        }
        if (is_known)
            continue;
        fprintf(stderr, "bench: \"%s\" is not one of", word);
        for (size_t i = 0; i < count; i++) {
            if (i == 0 || strcmp(name_of(i), name_of(i - 1)) != 0)
                fprintf(stderr, "%s %s", i > 0 ? "," : "", name_of(i));
        }
        fputc('\n', stderr);
        exit(2);
    }
}

static bool is_due(size_t workload, enum allocator_id id, size_t round, bool all_variants)
{
    if (results[workload][id].count < round)
        return false;
    if (id > OTHER)
        return all_variants || (workloads[workload].with_variants && round < VARIANT_ROUNDS);
    if (id == GLIBC || id >= FITALLOC || round == 0)
        return true;
    const struct series *const own = &results[workload][id];
    const struct series *const best = &results[workload][setting_for(workload, (id - 1) | 1)];
    return own == best ||
           (round < TRIAL_ROUNDS && own->value[TIME][0] < FAR_BEHIND * best->value[TIME][0]);
}

static void measure_workload(size_t index, size_t round, const bool chosen[ALLOCATOR_COUNT],
                             bool all_variants)
{
    static struct run wanted[WORKLOAD_COUNT];
    const struct workload *const workload = &workloads[index];
    /* This run also brings a real program's files into memory, so only a pattern's counts. */
    if (round == 0)
        wanted[index] = launch(workload->words, GLIBC);
    bool due[WATCHED];
    for (enum allocator_id id = 0; id < WATCHED; id++)
        due[id] = chosen[id] && is_due(index, id, round, all_variants);
    for (size_t turn = 0; turn < WATCHED; turn++) {
        /* Each round has another order, so that none always follows the same one. */
        const enum allocator_id id = (turn * (2 * round + 1) + round * 5) % WATCHED;
        if (!due[id])
            continue;
        /* A peer that is hopelessly slow is cut short, which only flatters it. */
        patience = id > GLIBC && id < FITALLOC ? 1 + (unsigned)(3 * wanted[index].value[TIME]) : 0;
        const bool is_known = id == GLIBC && round == 0 && workload->group == PATTERNS;
        const struct run run = is_known ? wanted[index] : launch(workload->words, id);
        patience = 0;
        if (!run.gave_up && strcmp(run.output, wanted[index].output) != 0)
            errx(1, "%s gives another result under %s: %s", workload->name, allocators[id].name,
                 run.output);
        struct series *const series = &results[index][id];
        series->value[TIME][round] = run.value[TIME];
        series->value[RSS][round] = run.value[RSS];
        series->count = round + 1;
    }
}

/* With no number of rounds given, each group goes on until its mean is known well enough. */
static void measure_group(enum group group, size_t rounds, const bool *wanted, const bool *chosen,
                          bool all_variants)
{
    _Static_assert((WATCHED & (WATCHED - 1)) == 0, "any odd stride must visit every allocator");
    for (size_t round = 0; round < (rounds > 0 ? rounds : MOST_ROUNDS); round++) {
        for (size_t i = 0; i < WORKLOAD_COUNT; i++) {
            if (wanted[i] && workloads[i].group == group)
                measure_workload(i, round, chosen, all_variants);
        }
        const struct mean mean = mean_ratio(group, FITALLOC, quickest_peer_of(group), TIME);
        if (mean.value == 0 && rounds == 0)
            return;
        if (mean.value > 0)
            fprintf(stderr, "%s, round %zu: %.3f of the quickest peer's time\n",
                    workload_name(ALL_PROGRAMS + group), round + 1, mean.value);
        if (rounds == 0 && round + 1 >= LEAST_ROUNDS && mean.margin <= MARGIN_WANTED)
            return;
    }
}

int main(int argc, char **argv)
{
    char *end = NULL;
    const size_t rounds = argc == 6 ? strtoul(argv[2], &end, 10) : 0;
    if (end == NULL || *end != '\0' || rounds > MOST_ROUNDS)
        errx(2, "usage: runner BUILD ROUNDS WORKLOADS ALLOCATORS OTHER, with up to %d rounds",
             MOST_ROUNDS);
    const bool all_variants = argv[4][0] != '\0';
    bool wanted[CHOICES];
    bool chosen[ALLOCATOR_COUNT] = {false};
    choose(argv[3], workload_name, CHOICES, wanted);
    choose(argv[4], allocator_name, WATCHED, chosen);
    allocators[OTHER].libraries[0] = argv[5];
    chosen[OTHER] = argv[5][0] != '\0';
    chosen[GLIBC] = true;
    launch_prepare(argv[1], chosen);

    for (size_t i = 0; i < WORKLOAD_COUNT; i++)
        wanted[i] |= wanted[ALL_PROGRAMS + workloads[i].group];
    for (enum group group = 0; group < GROUPS; group++)
        measure_group(group, rounds, wanted, chosen, all_variants);
    print_tables();
    if (wanted[LOCKING])
        measure_locking(wanted);
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/bench/sweep.svg", argv[1]);
    if (wanted[SWEEP] && chosen[FITALLOC])
        measure_sweep(rounds > 0 ? rounds : 3, rounds == 1 ? 4 : 1, chosen, path);
    if (wanted[HOLES])
        measure_holes(rounds > 0 ? rounds : 3);
    if (wanted[START_UP])
        measure_start_up(rounds > 0 ? rounds : 3);
    print_targets();
    snprintf(path, sizeof path, "%s/bench/chart.svg", argv[1]);
    if (wanted[ALL_PROGRAMS])
        write_chart(path);
    return 0;
}

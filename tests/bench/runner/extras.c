/* The targets that are not about a workload's time or memory. */
#include "runner.h"

#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define STARTS_PER_ROUND 200

void measure_holes(size_t rounds)
{
    static const char *const few[] = {"@bench/patterns", "holes", "1000", NULL};
    static const char *const many[] = {"@bench/patterns", "holes", "1000000", NULL};
    for (enum allocator_id id = UNCACHED_NEXT; id <= UNCACHED_WORST; id++) {
        double among_few[MOST_ROUNDS];
        double among_many[MOST_ROUNDS];
        for (size_t round = 0; round < rounds; round++) {
            among_few[round] = strtod(launch(few, id).output, NULL);
            among_many[round] = strtod(launch(many, id).output, NULL);
        }
        print_target("a request among 1,000,000 holes / 1,000",
                     median(among_many, rounds) / median(among_few, rounds), 2,
                     allocators[id].name);
    }
}

static double figure_after(const char *summary, const char *label)
{
    const char *const found = strstr(summary, label);
    if (found == NULL)
        errx(1, "the summary has no \"%s\": %s", label, summary);
    return strtod(found + strlen(label), NULL);
}

static struct run watch(const struct workload *workload, bool faults)
{
    allocators[WATCHED].settings[0] = faults ? "LOCK_WATCH_FAULTS=1" : NULL;
    return launch(workload->words, WATCHED);
}

void measure_locking(const bool *wanted)
{
    bool any = false;
    for (size_t i = 0; i < WORKLOAD_COUNT; i++)
        any |= wanted[i] && workloads[i].threaded;
    printf("| workload | lock's share | cores to saturate it | faults under it | of all faults | "
           "madvise under it |\n"
           "| --- | ---: | ---: | ---: | ---: | ---: |\n");
    for (size_t i = 0; i < WORKLOAD_COUNT; i++) {
        if (!workloads[i].threaded || (any && !wanted[i]))
            continue;
        double shares[3];
        for (size_t round = 0; round < 3; round++)
            shares[round] = figure_after(watch(&workloads[i], false).output, "lock: share ");
        const double share = median(shares, 3);
        const struct run counted = watch(&workloads[i], true);
        printf("| %s | %.2f%% | %.0f | %.0f | %.0f | %.0f |\n", workloads[i].name, 100 * share,
               1 / (share + 1e-4), figure_after(counted.output, " faults "),
               figure_after(counted.output, " all "), figure_after(counted.output, " advices "));
        if (share > 0.03)
            print_target("the lock's share of a thread's time, %", 100 * share, 3,
                         workloads[i].name);
    }
    printf("\n");
}

void measure_start_up(size_t rounds)
{
    static const char *const words[] = {"/bin/true", NULL};
    static double times[FITALLOC + 1][MOST_ROUNDS * STARTS_PER_ROUND];
    const size_t count = rounds * STARTS_PER_ROUND;
    for (size_t start = 0; start < count; start++) {
        for (enum allocator_id id = MIMALLOC; id <= FITALLOC; id += 2) {
            /* Each follows itself, or it would pay for clearing up after a larger one. */
            launch(words, id);
            times[id][start] = launch(words, id).value[TIME];
        }
    }
    enum allocator_id quickest = MIMALLOC;
    EACH_PEER (id)
        quickest = median(times[id], count) < median(times[quickest], count) ? id : quickest;
    print_target("start-up of /bin/true / the quickest peer's",
                 median(times[FITALLOC], count) / median(times[quickest], count), 1,
                 allocators[quickest].name);
}

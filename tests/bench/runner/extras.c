/* The targets that are not about a workload's time or memory. */
#include "runner.h"

#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define STARTS_PER_ROUND 200

void measure_holes(size_t rounds)
{
    static const char *const few[] = {"@patterns", "holes", "1000", NULL};
    static const char *const many[] = {"@patterns", "holes", "1000000", NULL};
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

void measure_locking(void)
{
    static const char *const steady[] = {"pairs", "producer", "threads"};
    for (size_t i = 0; i < sizeof steady / sizeof steady[0]; i++) {
        const char *const words[] = {"env", "FITALLOC_STATS=on", "@patterns", steady[i], NULL};
        const struct run run = launch(words, FITALLOC);
        print_target("arena locks per 1,000 calls",
                     1000 * figure_after(run.output, "lock taken ") /
                         figure_after(run.output, " calls "),
                     1, steady[i]);
    }
}

void measure_start_up(size_t rounds)
{
    static const char *const words[] = {"/bin/true", NULL};
    static double times[FITALLOC + 1][MOST_ROUNDS * STARTS_PER_ROUND];
    const size_t count = rounds * STARTS_PER_ROUND;
    for (size_t start = 0; start < count; start++) {
        for (enum allocator_id id = MIMALLOC; id <= FITALLOC; id++) {
            /* Each follows itself, or it would pay for clearing up after a larger one. */
            launch(words, id);
            times[id][start] = launch(words, id).value[TIME];
        }
    }
    enum allocator_id quickest = MIMALLOC;
    for (enum allocator_id id = MIMALLOC; id <= TCMALLOC; id++)
        quickest = median(times[id], count) < median(times[quickest], count) ? id : quickest;
    print_target("start-up of /bin/true / the quickest peer's",
                 median(times[FITALLOC], count) / median(times[quickest], count), 1,
                 allocators[quickest].name);
}

/* The results as Markdown tables. */
#include "runner.h"

#include <math.h>
#include <stdio.h>

static bool was_run(enum allocator_id id)
{
    return mean_ratio(id, TIME) > 0;
}

static void print_row(size_t workload, enum measure measure, enum allocator_id from,
                      enum allocator_id to)
{
    const struct series *const glibc = &results[workload][GLIBC];
    printf(measure == TIME ? "| %-10s | %6.2f s |" : "| %-10s | %4.0f MiB |",
           workloads[workload].name, median(glibc->value[measure], glibc->count));
    for (enum allocator_id id = from; id <= to; id++) {
        if (was_run(id))
            printf(" %5.2f ±%-2.0f |", ratio(workload, id, measure),
                   100 * spread(workload, id, measure));
    }
    printf("\n");
}

static void print_table(const char *title, enum measure measure, enum allocator_id from,
                        enum allocator_id to)
{
    size_t columns = 0;
    for (enum allocator_id id = from; id <= to; id++)
        columns += was_run(id);
    if (columns == 0)
        return;

    printf("%s, as a ratio to glibc's, ± half the rounds' range in percent:\n\n", title);
    printf("| workload   |    glibc |");
    for (enum allocator_id id = from; id <= to; id++) {
        if (was_run(id))
            printf(" %9s |", allocators[id].name);
    }
    printf("\n| ---------- | -------: |");
    while (columns-- > 0)
        printf(" --------: |");
    printf("\n");
    for (size_t i = 0; i < WORKLOAD_COUNT; i++) {
        if (results[i][GLIBC].count > 0 && !(workloads[i].threaded && from >= UNCACHED_NEXT))
            print_row(i, measure, from, to);
    }
    printf("| **mean**   |          |");
    for (enum allocator_id id = from; id <= to; id++) {
        if (was_run(id))
            printf("  **%4.2f** |", mean_ratio(id, measure));
    }
    printf("\n\n");
}

void print_tables(void)
{
    print_table("Time", TIME, MIMALLOC, BEST_FIT);
    print_table("Peak RSS", RSS, MIMALLOC, BEST_FIT);
    print_table("Time with caches off", TIME, UNCACHED_NEXT, UNCACHED_WORST);
}

void print_target(const char *what, double value, double most, const char *where)
{
    printf("| %s | %.2f | %.2f%s%s | %s |\n", what, most, value, where[0] != '\0' ? ", " : "",
           where, value <= most ? "met" : "**missed**");
}

static void print_worst(const char *what, enum measure measure, bool against_peers, double most)
{
    double worst = 0;
    const char *where = "";
    for (size_t i = 0; i < WORKLOAD_COUNT; i++) {
        double yardstick = 1;
        for (enum allocator_id id = MIMALLOC; against_peers && id <= TCMALLOC; id++)
            yardstick = fmin(yardstick, ratio(i, id, measure));
        if (ratio(i, FITALLOC, measure) / yardstick > worst) {
            worst = ratio(i, FITALLOC, measure) / yardstick;
            where = workloads[i].name;
        }
    }
    print_target(what, worst, most, where);
}

void print_targets(void)
{
    enum allocator_id fastest = GLIBC;
    for (enum allocator_id id = MIMALLOC; id <= TCMALLOC; id++)
        fastest = mean_ratio(id, TIME) < mean_ratio(fastest, TIME) ? id : fastest;
    print_target("mean time / the fastest peer's",
                 mean_ratio(FITALLOC, TIME) / mean_ratio(fastest, TIME), 1,
                 allocators[fastest].name);
    print_worst("any one time / glibc's", TIME, false, 1.1);
    print_worst("any one time / the best peer's", TIME, true, 1.35);
    print_target("mean RSS / glibc's", mean_ratio(FITALLOC, RSS), 1.1, "");
    print_worst("any one RSS / glibc's", RSS, false, 1.4);
    for (enum allocator_id id = FIRST_FIT; id <= BEST_FIT; id++)
        print_target("mean RSS / glibc's", mean_ratio(id, RSS), 1, allocators[id].name);
    for (enum allocator_id id = UNCACHED_NEXT; id <= UNCACHED_WORST; id++)
        print_target("mean time / glibc's", mean_ratio(id, TIME), 1.25, allocators[id].name);
}

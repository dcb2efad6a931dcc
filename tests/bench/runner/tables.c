/* The results as Markdown tables. */
#include "runner.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

static const char *const group_names[GROUPS] = {"programs", "patterns"};
static char targets[4096];

static bool is_column(enum allocator_id id, enum allocator_id from, enum allocator_id to)
{
    return id >= from && id <= to && (id >= FITALLOC || id % 2 == 1) &&
           mean_ratio(PROGRAMS, id, GLIBC, TIME).value +
                   mean_ratio(PATTERNS, id, GLIBC, TIME).value >
               0;
}

static void print_row(size_t workload, enum measure measure, enum allocator_id from,
                      enum allocator_id to)
{
    const struct series *const glibc = &results[workload][GLIBC];
    printf(measure == TIME ? "| %-12s | %6.2f s |" : "| %-12s | %4.0f MiB |",
           workloads[workload].name, median(glibc->value[measure], glibc->count));
    for (enum allocator_id id = from; id <= to; id++) {
        if (is_column(id, from, to))
            printf(" %8.2f%c |", ratio(workload, id, GLIBC, measure),
                   setting_for(workload, id) != id ? 'h' : ' ');
    }
    printf("\n");
}

static void print_group(enum group group, enum measure measure, enum allocator_id from,
                        enum allocator_id to)
{
    size_t rows = 0;
    for (size_t i = 0; i < WORKLOAD_COUNT; i++) {
        bool was_run = false;
        for (enum allocator_id id = from; id <= to; id++)
            was_run |= workloads[i].group == group && results[i][id].count > 0;
        if (was_run)
            print_row(i, measure, from, to);
        rows += was_run;
    }
    if (rows == 0)
        return;
    printf("| **%s** |          |", group_names[group]);
    for (enum allocator_id id = from; id <= to; id++) {
        const struct mean mean = mean_ratio(group, id, GLIBC, measure);
        if (is_column(id, from, to))
            printf(measure == TIME && isfinite(mean.margin) ? " **%4.2f** ±%.0f%% |"
                                                            : "  **%4.2f** |",
                   mean.value, 100 * mean.margin);
    }
    printf("\n");
}

static void print_table(const char *title, enum measure measure, enum allocator_id from,
                        enum allocator_id to)
{
    size_t columns = 0;
    for (enum allocator_id id = from; id <= to; id++)
        columns += is_column(id, from, to);
    if (columns == 0)
        return;

    printf("%s, as a ratio to glibc's:\n\n| workload     |    glibc |", title);
    for (enum allocator_id id = from; id <= to; id++) {
        if (is_column(id, from, to))
            printf(" %9s |", allocators[id].name);
    }
    printf("\n| ------------ | -------: |");
    while (columns-- > 0)
        printf(" --------: |");
    printf("\n");
    for (enum group group = 0; group < GROUPS; group++)
        print_group(group, measure, from, to);
    printf("\n");
}

void print_target(const char *what, double value, double most, const char *where)
{
    const size_t length = strlen(targets);
    if (value > 0)
        snprintf(targets + length, sizeof targets - length, "| %s | %.2f | %.2f%s%s | %s |\n", what,
                 most, value, where[0] != '\0' ? ", " : "", where,
                 value < most + 0.005 ? "met" : "**missed**");
}

static double against_glibc(size_t workload)
{
    return ratio(workload, FITALLOC, GLIBC, TIME);
}

static double against_peers(size_t workload)
{
    return ratio(workload, FITALLOC, quickest_peer(workload), TIME);
}

static double against_one_thread(size_t workload)
{
    const char *const name = workloads[workload].name;
    const struct series *const two = &results[workload][FITALLOC];
    if (name[strlen(name) - 1] != '2' || two->count == 0 ||
        results[workload - 1][FITALLOC].count == 0)
        return 0;
    return median(two->value[TIME], two->count) /
           median(results[workload - 1][FITALLOC].value[TIME], two->count);
}

static double program_rss(size_t workload)
{
    return workloads[workload].group == PROGRAMS ? ratio(workload, FITALLOC, GLIBC, RSS) : 0;
}

/* Every workload that misses the target, or else the one that comes nearest. */
static void print_worst(const char *what, double (*figure)(size_t workload), double most)
{
    size_t worst = 0;
    for (size_t i = 0; i < WORKLOAD_COUNT; i++) {
        worst = figure(i) > figure(worst) ? i : worst;
        if (figure(i) > most)
            print_target(what, figure(i), most, workloads[i].name);
    }
    if (figure(worst) <= most)
        print_target(what, figure(worst), most, workloads[worst].name);
}

void print_tables(void)
{
    print_table("Time", TIME, MIMALLOC, OTHER);
    print_table("Peak RSS", RSS, MIMALLOC, OTHER);
    print_table("Time with other settings", TIME, SMALL_PAGES, UNCACHED_WORST);
    print_table("Peak RSS with other settings", RSS, SMALL_PAGES, BEST_FIT);

    for (enum group group = 0; group < GROUPS; group++) {
        const enum allocator_id peer = quickest_peer_of(group);
        const struct mean mean = mean_ratio(group, FITALLOC, peer, TIME);
        char what[64], where[64];
        snprintf(what, sizeof what, "%s: mean time / the best peer's", group_names[group]);
        snprintf(where, sizeof where, isfinite(mean.margin) ? "%s, ±%.1f%%" : "%s",
                 allocators[peer].name, 100 * mean.margin);
        print_target(what, mean.value, 1, where);
    }
    print_worst("a workload's time / glibc's", against_glibc, 1.1);
    print_worst("a workload's time / the quickest peer's", against_peers, 1.5);
    print_worst("two threads / one", against_one_thread, 1.3);
    print_target("programs: mean peak RSS / glibc's",
                 mean_ratio(PROGRAMS, FITALLOC, GLIBC, RSS).value, 1.05, "");
    print_worst("a program's peak RSS / glibc's", program_rss, 1.2);
}

void print_targets(void)
{
    printf("| target | at most | measured | |\n| --- | ---: | ---: | --- |\n%s", targets);
}

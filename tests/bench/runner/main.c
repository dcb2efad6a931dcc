#include "runner.h"

#include <err.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SOURCE(name) ("tests/bench/workloads/" name)
#define UNCACHED "FITALLOC_CACHE=off"

const struct allocator allocators[ALLOCATOR_COUNT] = {
    [GLIBC] = {"glibc", NULL, {NULL}},
    [MIMALLOC] = {"mimalloc", "libmimalloc.so.2", {NULL}},
    [JEMALLOC] = {"jemalloc", "libjemalloc.so.2", {NULL}},
    [TCMALLOC] = {"tcmalloc", "libtcmalloc_minimal.so.4", {NULL}},
    [FITALLOC] = {"fitalloc", NULL, {NULL}},
    [SMALL_PAGES] = {"no-huge", NULL, {"FITALLOC_HUGE_PAGES=off"}},
    [FIRST_FIT] = {"first", NULL, {"FITALLOC_POLICY=first"}},
    [BEST_FIT] = {"best", NULL, {"FITALLOC_POLICY=best"}},
    [UNCACHED_NEXT] = {"off-next", NULL, {UNCACHED}},
    [UNCACHED_FIRST] = {"off-first", NULL, {UNCACHED, "FITALLOC_POLICY=first"}},
    [UNCACHED_BEST] = {"off-best", NULL, {UNCACHED, "FITALLOC_POLICY=best"}},
    [UNCACHED_WORST] = {"off-worst", NULL, {UNCACHED, "FITALLOC_POLICY=worst"}},
};

const struct workload workloads[WORKLOAD_COUNT] = {
    {"python", false, {"/usr/bin/python3", SOURCE("job.py")}},
    {"lua", false, {"lua5.4", SOURCE("job.lua")}},
    {"perl", false, {"perl", SOURCE("job.pl")}},
    {"sqlite", false, {"sqlite3", "-batch", ":memory:", (".read tests/bench/workloads/job.sql")}},
    {"jq", false, {"jq", "-n", "-f", SOURCE("job.jq")}},
    {"g++", false, {"g++", "-O1", "-S", "-o", "/dev/null", SOURCE("containers.cc")}},
    {"containers", false, {"@containers"}},
    {"pairs", false, {"@patterns", "pairs"}},
    {"random", false, {"@patterns", "random"}},
    {"large", false, {"@patterns", "large"}},
    {"realloc", false, {"@patterns", "realloc"}},
    {"phases", false, {"@patterns", "phases"}},
    {"producer", true, {"@patterns", "producer"}},
    {"handoff", true, {"@patterns", "handoff"}},
    {"threads", true, {"@patterns", "threads"}},
    {"sharing", true, {"@patterns", "sharing"}},
};

struct series results[WORKLOAD_COUNT][ALLOCATOR_COUNT];

/* The measurements that are not workloads are chosen by name too. */
static const char *const extras[] = {"holes", "locking", "start-up"};
enum {
    EXTRA_COUNT = sizeof extras / sizeof extras[0]
};

static const char *workload_name(size_t i)
{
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
        size_t i = 0;
        while (i < count && strcmp(word, name_of(i)) != 0)
            i++;
        if (i == count) {
            fprintf(stderr, "bench: \"%s\" is not one of", word);
            for (i = 0; i < count; i++)
                fprintf(stderr, " %s%c", name_of(i), i + 1 < count ? ',' : '\n');
            exit(2);
        }
        chosen[i] = true;
    }
}

static void measure_workload(size_t index, size_t rounds, const bool chosen[ALLOCATOR_COUNT])
{
    const struct workload *const workload = &workloads[index];
    fprintf(stderr, "%s\n", workload->name);
    /* This run also brings the program's files into memory. */
    const struct run wanted = launch(workload->words, GLIBC);
    for (size_t turn = 0; turn < rounds * ALLOCATOR_COUNT; turn++) {
        /* Each round starts with another allocator, so that none always follows the same one. */
        const enum allocator_id id = (turn + turn / ALLOCATOR_COUNT * 5) % ALLOCATOR_COUNT;
        if (!chosen[id] || (workload->threaded && id >= UNCACHED_NEXT))
            continue;
        const struct run run = launch(workload->words, id);
        if (strcmp(run.output, wanted.output) != 0)
            errx(1, "%s gives another result under %s", workload->name, allocators[id].name);
        struct series *const series = &results[index][id];
        series->value[TIME][series->count] = run.value[TIME];
        series->value[RSS][series->count++] = run.value[RSS];
    }
}

int main(int argc, char **argv)
{
    const size_t rounds = argc == 5 ? strtoul(argv[2], NULL, 10) : 0;
    if (rounds < 1 || rounds > MOST_ROUNDS)
        errx(2, "usage: runner BUILD ROUNDS WORKLOADS ALLOCATORS, with 1 to %d rounds",
             MOST_ROUNDS);
    const bool whole = argv[3][0] == '\0' && argv[4][0] == '\0';
    bool wanted[WORKLOAD_COUNT + EXTRA_COUNT];
    bool chosen[ALLOCATOR_COUNT];
    choose(argv[3], workload_name, WORKLOAD_COUNT + EXTRA_COUNT, wanted);
    choose(argv[4], allocator_name, ALLOCATOR_COUNT, chosen);
    chosen[GLIBC] = true;
    launch_prepare(argv[1], chosen);

    for (size_t i = 0; i < WORKLOAD_COUNT; i++) {
        if (wanted[i])
            measure_workload(i, rounds, chosen);
    }
    print_tables();
    printf("| target | at most | measured | |\n| --- | ---: | ---: | --- |\n");
    if (whole)
        print_targets();
    if (wanted[WORKLOAD_COUNT])
        measure_holes(rounds);
    if (wanted[WORKLOAD_COUNT + 1])
        measure_locking();
    if (wanted[WORKLOAD_COUNT + 2] && chosen[MIMALLOC] && chosen[JEMALLOC] && chosen[TCMALLOC])
        measure_start_up(rounds);
    if (whole) {
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%s/bench/chart.svg", argv[1]);
        write_chart(path);
    }
    return 0;
}

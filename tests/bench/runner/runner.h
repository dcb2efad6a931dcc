/* The benchmark's runner: every workload under every allocator in turn, for several rounds. */
#ifndef FITALLOC_BENCH_RUNNER_H
#define FITALLOC_BENCH_RUNNER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define MOST_ROUNDS 51
#define MOST_WORDS 8

enum allocator_id {
    GLIBC,
    MIMALLOC,
    JEMALLOC,
    TCMALLOC,
    FITALLOC,
    SMALL_PAGES,
    FIRST_FIT,
    BEST_FIT,
    UNCACHED_NEXT,
    UNCACHED_FIRST,
    UNCACHED_BEST,
    UNCACHED_WORST,
    ALLOCATOR_COUNT,
};

struct allocator {
    const char *name;
    const char *library; /* a peer's soname; NULL for glibc and for fitalloc */
    const char *settings[3];
};

/* A word that starts with @ names a file in the build folder's bench/. */
struct workload {
    const char *name;
    bool threaded;
    const char *words[MOST_WORDS];
};

enum {
    WORKLOAD_COUNT = 16
};
extern const struct allocator allocators[ALLOCATOR_COUNT];
extern const struct workload workloads[WORKLOAD_COUNT];

enum measure {
    TIME,
    RSS,
    MEASURES,
};

struct run {
    double value[MEASURES]; /* seconds, MiB */
    char output[1024];
};

struct series {
    size_t count; /* 0 if this pair was not run */
    double value[MEASURES][MOST_ROUNDS];
};

extern struct series results[WORKLOAD_COUNT][ALLOCATOR_COUNT];

/* launch.c */
void launch_prepare(const char *build, const bool chosen[ALLOCATOR_COUNT]);
struct run launch(const char *const *words, enum allocator_id allocator);

/* figures.c. Ratios are to glibc, and 0 where there is no result. */
double median(const double *values, size_t count);
double ratio(size_t workload, enum allocator_id allocator, enum measure measure);
double spread(size_t workload, enum allocator_id allocator, enum measure measure);
double mean_ratio(enum allocator_id allocator, enum measure measure);

/* tables.c, extras.c, chart.c */
void print_tables(void);
void print_targets(void);
void print_target(const char *what, double value, double most, const char *where);
void measure_holes(size_t rounds);
void measure_locking(void);
void measure_start_up(size_t rounds);
void write_chart(const char *path);

#endif

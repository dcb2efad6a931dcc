/* The benchmark's runner: round after round, every workload under every allocator in turn. */
#ifndef FITALLOC_BENCH_RUNNER_H
#define FITALLOC_BENCH_RUNNER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define MOST_ROUNDS 51
#define MOST_WORDS 24

/* Each peer is followed by itself with huge pages. */
enum allocator_id {
    GLIBC,
    MIMALLOC,
    MIMALLOC_HUGE,
    JEMALLOC,
    JEMALLOC_HUGE,
    TCMALLOC,
    TCMALLOC_HUGE,
    FITALLOC,
    OTHER,
    SMALL_PAGES,
    FIRST_FIT,
    BEST_FIT,
    UNCACHED_NEXT,
    UNCACHED_FIRST,
    UNCACHED_BEST,
    UNCACHED_WORST,
    WATCHED,
    ALLOCATOR_COUNT,
};

#define EACH_PEER(id) for (enum allocator_id id = MIMALLOC; (id) <= TCMALLOC; (id) += 2)

/* A word or library that starts with @ names a file in the build folder. */
struct allocator {
    const char *name;
    const char *libraries[2];
    const char *settings[3];
};

enum group {
    PROGRAMS,
    PATTERNS,
    GROUPS,
};

struct workload {
    const char *name;
    enum group group;
    bool threaded;
    bool with_variants; /* it is also run under the other policies, and with caches off */
    const char *words[MOST_WORDS];
};

enum {
    WORKLOAD_COUNT = 44
};
extern struct allocator allocators[ALLOCATOR_COUNT];
extern const struct workload workloads[WORKLOAD_COUNT];

enum measure {
    TIME,
    RSS,
    MEASURES,
};

struct run {
    double value[MEASURES]; /* seconds, MiB */
    bool gave_up;
    char output[1024];
};

/* By round, from the first. */
struct series {
    size_t count;
    double value[MEASURES][MOST_ROUNDS];
};

extern struct series results[WORKLOAD_COUNT][ALLOCATOR_COUNT];

/* launch.c. A run is ended after `patience` seconds, unless that is 0. */
extern unsigned patience;
void launch_prepare(const char *build, const bool chosen[ALLOCATOR_COUNT]);
struct run launch(const char *const *words, enum allocator_id allocator);

/* figures.c. Ratios pair the runs of one round, and are 0 where there is no result. A peer stands
 * for the quicker of its two settings. */
double median(const double *values, size_t count);
enum allocator_id setting_for(size_t workload, enum allocator_id id);
double ratio(size_t workload, enum allocator_id id, enum allocator_id base, enum measure measure);
enum allocator_id quickest_peer(size_t workload);

/* A geometric mean over a group, and half the width of its 95% interval, as a share of it. */
struct mean {
    double value;
    double margin;
};
struct mean mean_ratio(enum group group, enum allocator_id id, enum allocator_id base,
                       enum measure measure);
enum allocator_id quickest_peer_of(enum group group);

/* tables.c, extras.c, sweep.c, chart.c */
void print_tables(void);
void print_targets(void);
void print_target(const char *what, double value, double most, const char *where);
void measure_holes(size_t rounds);
void measure_locking(const bool *wanted);
void measure_start_up(size_t rounds);
void measure_sweep(size_t passes, size_t size_step, const bool chosen[ALLOCATOR_COUNT],
                   const char *path);
void write_chart(const char *path);

#endif

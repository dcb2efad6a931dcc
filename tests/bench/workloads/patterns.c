#include "patterns.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static const struct {
    const char *name;
    uint64_t (*run)(void);
} patterns[] = {
    {"pairs", small_pairs},         {"random", random_lifetimes}, {"large", large_blocks},
    {"realloc", realloc_growth},    {"phases", phases},           {"producer", producer_consumer},
    {"handoff", handoff},           {"threads", oversubscribed},  {"sharing", false_sharing},
    {"mixed", mixed_exchange},      {"pipeline", pipeline},       {"crowd", crowd},
    {"regrow", huge_realloc},       {"calloc", sparse_calloc},    {"chunks", chunks},
    {"scattered", scattered_frees},
};

static const struct {
    const char *name;
    uint64_t (*work)(uint64_t random);
} scaling[] = {
    {"aligned", line_aligned},
    {"paged", page_aligned},
    {"buffers", big_buffers},
    {"medium", medium_blocks},
    {"tree", trees},
    {"shuffled", shuffled_frees},
    {"resized", resized_blocks},
    {"collected", collected_blocks},
};

static size_t number(const char *text)
{
    return strtoul(text, NULL, 10);
}

int main(int argc, char **argv)
{
    if (argc == 3 && strcmp(argv[1], "holes") == 0)
        return printf("%" PRIu64 "\n", among_holes(number(argv[2]))) < 0;
    if (argc == 5 && strcmp(argv[1], "sweep") == 0)
        return printf("%.2f\n", sweep_cell(number(argv[2]), number(argv[3]), number(argv[4]))) < 0;
    for (size_t i = 0; argc == 2 && i < sizeof patterns / sizeof patterns[0]; i++) {
        if (strcmp(argv[1], patterns[i].name) == 0)
            return printf("%" PRIu64 "\n", patterns[i].run()) < 0;
    }
    for (size_t i = 0; argc == 3 && i < sizeof scaling / sizeof scaling[0]; i++) {
        if (strcmp(argv[1], scaling[i].name) == 0)
            return printf("%" PRIu64 "\n", on_threads(number(argv[2]), scaling[i].work)) < 0;
    }
    fprintf(stderr,
            "usage: patterns NAME [THREADS], holes COUNT, or sweep SIZE ALIGNMENT THREADS\n");
    return 2;
}

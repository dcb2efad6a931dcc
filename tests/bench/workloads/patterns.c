#include "patterns.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static const struct {
    const char *name;
    uint64_t (*run)(void);
} patterns[] = {
    {"pairs", small_pairs},      {"random", random_lifetimes}, {"large", large_blocks},
    {"realloc", realloc_growth}, {"phases", phases},           {"producer", producer_consumer},
    {"handoff", handoff},        {"threads", oversubscribed},  {"sharing", false_sharing},
};

int main(int argc, char **argv)
{
    if (argc == 3 && strcmp(argv[1], "holes") == 0)
        return printf("%" PRIu64 "\n", among_holes(strtoul(argv[2], NULL, 10))) < 0;
    for (size_t i = 0; argc == 2 && i < sizeof patterns / sizeof patterns[0]; i++) {
        if (strcmp(argv[1], patterns[i].name) == 0)
            return printf("%" PRIu64 "\n", patterns[i].run()) < 0;
    }
    fprintf(stderr, "usage: patterns NAME, or patterns holes COUNT\n");
    return 2;
}

/* Numbers for people to read. Like size_text(), each lives until the end of the expression. */
#ifndef FITALLOC_TOOLS_SUPPORT_FIGURES_H
#define FITALLOC_TOOLS_SUPPORT_FIGURES_H

#include <stdint.h>

struct figure {
    char text[64];
};

/* "1,234,567" */
struct figure count_text(uint64_t count);

/* "1 hole", "1,024 holes" */
struct figure counted(uint64_t count, const char *noun);

/* "12.5%". A share of nothing is 0. */
struct figure percent_text(uint64_t part, uint64_t whole);

/* "6 allocations, 1 resize, 5 frees, 2 failed" */
struct calls_text {
    char text[4 * sizeof(struct figure)];
};
struct calls_text calls_text(uint64_t allocations, uint64_t resizes, uint64_t frees,
                             uint64_t failures);

#endif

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

#endif

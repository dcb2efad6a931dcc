/* Why the command itself cannot have more memory. */
#ifndef FITALLOC_TOOLS_SUPPORT_MEMORY_LIMIT_H
#define FITALLOC_TOOLS_SUPPORT_MEMORY_LIMIT_H

#include <stddef.h>

/* The lower of `ulimit -v` and `ulimit -d`, or SIZE_MAX. */
size_t memory_limit(void);

struct memory_limit_text {
    char text[128];
};

/* The end of a message, which names the limit. It does not allocate. */
struct memory_limit_text memory_limit_text(void);

#endif

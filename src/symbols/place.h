/* A place in a program, in words. */
#ifndef FITALLOC_SYMBOLS_PLACE_H
#define FITALLOC_SYMBOLS_PLACE_H

#include <stdint.h>

/* One line of a call stack. An inlined call makes several from one return address. */
struct place {
    const char *function; /* NULL if unknown */
    const char *file;     /* NULL if unknown */
    uint32_t line;
    const char *module; /* the binary's path; NULL for code outside any, such as a JIT's */
    uint64_t offset;    /* of the return address, as the binary was linked */
    const struct place *inlined_into;
};

#endif

/* The return addresses on this thread's stack, from .eh_frame, so frame pointers are not needed.
 * No lock (but the dynamic linker's, before glibc 2.35), no malloc, and errno is left alone. */
#ifndef FITALLOC_OBSERVE_UNWIND_UNWIND_H
#define FITALLOC_OBSERVE_UNWIND_UNWIND_H

#include "format/frame.h"

#include <stddef.h>

struct unwinding {
    uint64_t *frames; /* innermost first */
    size_t most;
    uintptr_t hidden_start; /* frames in this range are left out */
    size_t hidden_bytes;
};

/* Returns the count of frames. The first is this function's own, unless it is hidden. */
size_t unwind_stack(const struct unwinding *unwinding);

/* The dynamic linker is freeing `name`: forgets the rules of the module that it belonged to. */
void unwind_module_gone(const void *name);

/* The work that the cache has not saved. */
struct unwind_counts {
    uint64_t rules_read;
    uint64_t libgcc_walks;
};
struct unwind_counts unwind_counts(void);

#endif

/* How the library tells `fitalloc snap` where its state lies.
 *
 * The descriptor is a constant in the library's writable data. That is in every core and survives
 * stripping, and no code runs to keep it up. The reader finds it by its magic. Its pointers are
 * addresses in the described process, and the reader assumes nothing of the structures that they
 * point into.
 *
 * The version stands for this layout, and for that of tags and holes. */
#ifndef FITALLOC_FORMAT_DESCRIPTOR_H
#define FITALLOC_FORMAT_DESCRIPTOR_H

#include "core/heap.h"

#define DESCRIPTOR_MAGIC "\211FITALLOC-HEAP\n"
#define DESCRIPTOR_VERSION 1
#define DESCRIPTOR_ALIGNMENT 16

/* It is the same in every version. */
struct descriptor_head {
    char magic[sizeof DESCRIPTOR_MAGIC];
    const void *self; /* tells the descriptor from a copy of it */
    uint64_t version;
    char release[32];
};

struct descriptor {
    struct descriptor_head head;

    /* The members of the arena's `struct heap`. */
    char *const *base;
    const size_t *size;
    const size_t *peak_size;
    const size_t *limit;
    const uint64_t *secret;
    const enum policy *policy;
    struct hole *const *rover;
    const size_t *holes;
    const size_t *hole_bytes;

    const uint32_t *lock;  /* the tags tile while this is 0 */
    const uint64_t *turns; /* rises each time that the lock is taken */

    const bool *cache;
    void *const *first_stack; /* leads to argc, with argv after it; may be NULL */
    char **const *environment;
};

#endif

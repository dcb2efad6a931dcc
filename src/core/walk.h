/* Reading a heap that may be damaged: the walker, the checker and the diagnosis of a pointer. */
#ifndef FITALLOC_CORE_WALK_H
#define FITALLOC_CORE_WALK_H

#include "core/heap.h"

/* Dumps store these values. */
enum block_state {
    BLOCK_USED,
    BLOCK_HOLE,
    BLOCK_CACHED,
};

/* A heap in another address space, which can be walked and checked but has no index here. */
struct distant_heap {
    struct heap heap; /* first; its host is &distant_host */
    /* A walk reads in rising order. What cannot be read is 0. */
    uint64_t (*read)(void *context, uintptr_t address);
    void *context;
};

extern const struct heap_host distant_host INTERNAL;

static inline uint64_t heap_word(const struct heap *heap, const void *address)
{
    if (LIKELY(heap->host != &distant_host))
        return READ_SHARED(*(const uint64_t *)address);
    const struct distant_heap *const distant = (const struct distant_heap *)heap;
    return distant->read(distant->context, (uintptr_t)address);
}

/* Start from a zeroed one: `for (struct walk at = {0}; heap_walk(heap, &at);)`. */
struct walk {
    size_t offset;
    size_t size;
    enum block_state state;
};

/* Steps to the block at offset + size. False at the arena's end, or at a bad tag, which
 * at->offset < heap->size tells apart. It never reads outside the arena. */
bool heap_walk(const struct heap *heap, struct walk *at);

struct heap_totals {
    size_t used_bytes;
    size_t used_blocks;
    size_t cached_bytes;
    size_t cached_blocks;
    size_t hole_bytes;
    size_t holes;
    size_t largest_hole;
};

/* Adds up the blocks, as far as the first bad tag. */
struct heap_totals heap_totals(const struct heap *heap);

/* The first invariant that fails, in address order, or FAULT_NONE. Linear in the blocks. */
struct fault heap_check(const struct heap *heap);

/* The same in steps, for a caller that walks anyway. Start from a zeroed one. */
struct check {
    struct fault fault;
    const struct hole *first;
    const struct hole *last;
    uintptr_t last_link; /* its `next` */
    size_t holes;
    size_t hole_bytes;
    bool after_hole;
    bool rover_seen;
};
void heap_check_block(const struct heap *heap, const struct walk *at, struct check *check);
struct fault heap_check_end(const struct heap *heap, const struct walk *at,
                            const struct check *check);

/* Why heap_used_block() refuses `pointer`. */
struct fault heap_diagnose(const struct heap *heap, const void *pointer);

/* The share of the hole bytes that lie outside the largest hole, in millionths. */
static inline uint32_t fragmentation_ppm(size_t hole_bytes, size_t largest_hole)
{
    if (hole_bytes == 0)
        return 0;
    return (uint32_t)(((hole_bytes - largest_hole) * 1000000 + hole_bytes / 2) / hole_bytes);
}

#endif

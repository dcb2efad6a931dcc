/* The placement engine. It works on memory that it is handed: no system calls, locks or globals.
 *
 * Sizes here are block sizes, tag included: see block_size_for(). Damage met on the way is left
 * in heap->fault, where it stays; the call that met it fails. The calls are in allocate.c, free.c,
 * resize.c and, for the arena as a whole, extent.c. */
#ifndef FITALLOC_CORE_HEAP_H
#define FITALLOC_CORE_HEAP_H

#include "core/fault.h"
#include "core/index_tables.h"
#include "core/tag.h"

/* An arena grows by multiples of this. */
#define HEAP_GROWTH ((size_t)64 << 10)
/* Freeing a block this large into the hole at the end shrinks the arena. */
#define HEAP_HUGE_BLOCK ((size_t)64 << 20)

/* Dumps and traces store these values: add to the end. */
enum policy {
    POLICY_NEXT,
    POLICY_FIRST,
    POLICY_BEST,
    POLICY_WORST,
    POLICY_COUNT,
};

struct heap;

/* What the owner of an arena that can grow provides. */
struct heap_host {
    /* Makes `size` + TAG_BYTES bytes at heap->base usable, and calls heap_move_index() if `size`
     * passes heap->index.capacity. heap->size is still the old size. Shrinking cannot fail. */
    bool (*resize)(struct heap *heap, size_t size);
};

struct heap_setup {
    void *base;      /* 8 bytes past a multiple of 16 */
    size_t size;     /* 0, or a multiple of 16 from BLOCK_MIN; TAG_BYTES more must be usable */
    uint64_t secret; /* any value */
    enum policy policy;
    bool any_policy;              /* requests may name a policy other than the heap's */
    void *index;                  /* index_bytes(capacity, ...) zero bytes, 8-aligned */
    size_t capacity;              /* the largest arena that this index can serve */
    const struct heap_host *host; /* NULL if the size is fixed */
    size_t limit;                 /* the arena never grows past it; 0 for none */
};

/* It points into itself: do not copy or move one. */
struct heap {
    char *base;
    size_t size;
    uint64_t secret;
    enum policy policy;
    bool starved; /* the host has refused to grow, so address space is scarce */
    size_t peak_size;
    size_t limit;
    const struct heap_host *host;
    /* What changes on every call starts here, off the cache line that all threads read. */
    struct fault fault;
    struct hole *rover; /* NULL exactly when there are no holes */
    size_t holes;
    size_t hole_bytes;
    /* Where the hole ended that was last taken from. Reading the rest's new tag instead would wait
     * for a cache line that has only been written. */
    size_t taken_end;
    struct index index;
};

/* The index is of the larger kind, `by_size`, if any_policy || policy_needs_sizes(policy). */
void heap_init(struct heap *heap, const struct heap_setup *setup);

/* Rebuilds the index in other, zeroed memory. The old memory is not read. */
void heap_move_index(struct heap *heap, void *memory, size_t capacity);

/* A used block of at least `size` bytes whose payload is a multiple of `alignment`, a power of
 * two, or NULL. */
struct block *heap_allocate(struct heap *heap, size_t size, size_t alignment, enum policy policy);

/* For an owner that asks the policy itself: a used block of `size` bytes from a hole that has room
 * for it after `lead` bytes, which are none or enough to be a hole. NULL after a fault. */
struct block *heap_take(struct heap *heap, struct hole *hole, size_t lead, size_t size);

/* The least such lead that puts the payload `offset` bytes past a multiple of `alignment`. */
static inline size_t heap_lead(const struct hole *hole, size_t alignment, size_t offset)
{
    const size_t lead = (offset - ((uintptr_t)hole + TAG_BYTES)) & (alignment - 1);
    return lead == 0 || lead >= BLOCK_MIN ? lead : lead + alignment;
}

/* Makes a used block `size` bytes long and returns it. Where it cannot stay, returns a new block
 * and leaves the old one as it is, for the caller to copy and free. NULL if there is no room. */
struct block *heap_resize(struct heap *heap, struct block *block, size_t size);

/* What heap_resize() would like for a block that has to move: `size`, or more if it creeps. */
size_t heap_room_to_move(size_t present, size_t size);

/* As heap_resize(), but only where the block lies and without growing the arena. */
bool heap_resize_in_place(struct heap *heap, struct block *block, size_t size);

/* Frees a used or cached block. Returns the hole that it became part of, or NULL after a fault. */
struct hole *heap_free(struct heap *heap, struct block *block);

/* As heap_free(), for `size` bytes of adjoining blocks. Those after the first must not be in a
 * used state, or a second free of one would pass for a first. */
struct hole *heap_free_run(struct heap *heap, struct block *first, size_t size);

/* Cuts a used block in two after `size` bytes, and returns the second part. Both parts must be at
 * least BLOCK_MIN. */
struct block *heap_split(struct heap *heap, struct block *block, size_t size);

static inline size_t heap_offset(const struct heap *heap, const void *address)
{
    return (uintptr_t)address - (uintptr_t)heap->base;
}

/* Whether a block could start at `address`: inside the arena and rightly aligned. */
static inline bool heap_contains(const struct heap *heap, const void *address)
{
    const size_t offset = heap_offset(heap, address);
    return offset < READ_SHARED(heap->size) && offset % BLOCK_UNIT == 0;
}

/* Records the first fault. */
__attribute__((cold)) void heap_fail(struct heap *heap, enum fault_kind kind, const void *block,
                                     size_t size);

/* Whether a hole starts at `address`, by the index, which the program cannot have overwritten. */
static inline bool heap_has_hole(const struct heap *heap, const void *address)
{
    return heap_contains(heap, address) &&
           bit_tree_has(&heap->index.starts, heap_offset(heap, address) / BLOCK_UNIT);
}

/* The used block whose payload is `pointer`, or NULL; heap_diagnose() then says why. */
static inline struct block *heap_used_block(const struct heap *heap, const void *pointer)
{
    struct block *const block = block_of(pointer);
    if (!heap_contains(heap, block))
        return NULL;
    const uint64_t tag = block_tag(block);
    return tag_is_used(tag) && tag_is_sound(heap->secret, block, tag) ? block : NULL;
}

#endif

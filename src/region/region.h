/* A region: a heap of fixed size in a caller's buffer.
 *
 *   buffer          | index | used bits | arena ...                    | end tag |
 *   aligned block   | tag | payload ...                      | alignment (a byte) |
 *
 * A small buffer's index and bits lie in the handle instead. There is a used bit for each place
 * where a block could start. Tags alone cannot vouch for a pointer: the buffer may still hold
 * sound ones from an earlier region, and without system calls no secret is new. */
#ifndef FITALLOC_REGION_REGION_H
#define FITALLOC_REGION_REGION_H

#include "core/heap.h"
#include "fitalloc.h"
#include "region/bits.h"

#define REGION_INLINE_WORDS 32

/* An aligned block's last byte is this plus the logarithm of the alignment, so that text or a NUL
 * that overruns the block is noticed. */
#define ALIGNMENT_MARK 0xc0U

/* A zeroed one has no arena, and refuses every request. */
struct __attribute__((may_alias)) region {
    struct heap heap;
    uint8_t *used;
    bool compacting;
    uint64_t inline_books[REGION_INLINE_WORDS];
};

_Static_assert(sizeof(struct region) <= sizeof(fitalloc_region), "the handle's size is in the ABI");

static inline struct region *region_of(const fitalloc_region *handle)
{
    return (struct region *)handle;
}

/* Whether the layout may be changed now. */
static inline fitalloc_status region_state(const struct region *region)
{
    if (region->heap.fault.kind != FAULT_NONE)
        return FITALLOC_DAMAGED;
    return region->compacting ? FITALLOC_BUSY : FITALLOC_OK;
}

static inline bool region_is_used(const struct region *region, const struct block *block)
{
    return heap_contains(&region->heap, block) &&
           bits_get(region->used, heap_offset(&region->heap, block) / BLOCK_UNIT);
}

static inline void region_set_used(struct region *region, const struct block *block, bool used)
{
    bits_put(region->used, heap_offset(&region->heap, block) / BLOCK_UNIT, used);
}

static inline uint8_t *region_last_byte(const struct block *block)
{
    return (uint8_t *)block + block_size(block) - 1;
}

/* What a used block with a sound tag was allocated with; 0 if that has been overwritten. */
static inline size_t region_alignment_of(const struct block *block)
{
    if (tag_state(block_tag(block)) != TAG_ALIGNED)
        return BLOCK_UNIT;
    const unsigned logarithm = *region_last_byte(block) - ALIGNMENT_MARK;
    if (logarithm > (unsigned)__builtin_ctzll((uintptr_t)block_payload(block)))
        return 0;
    const size_t alignment = (size_t)1 << logarithm;
    return alignment > BLOCK_UNIT ? alignment : 0;
}

static inline size_t region_usable_size(const struct block *block)
{
    return block_size(block) - TAG_BYTES - (tag_state(block_tag(block)) == TAG_ALIGNED);
}

/* Whether a block whose used bit is set is as the region left it. */
static inline bool region_block_is_sound(const struct region *region, const struct block *block)
{
    const struct heap *const heap = &region->heap;
    return heap_used_block(heap, block_payload(block)) != NULL && block_size(block) >= BLOCK_MIN &&
           block_size(block) <= heap->size - heap_offset(heap, block) &&
           region_alignment_of(block) != 0;
}

/* The first damage, or FAULT_NONE. */
struct fault region_check(const struct region *region);

#endif

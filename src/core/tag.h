/* Blocks and their boundary tags.
 *
 *   used or cached   | tag | payload ...                                      |
 *   hole             | tag | next | previous | (smaller | larger) ...  | size |
 *
 *   tag bits   0..36  size in 16-byte units     55      the block before is a hole
 *              37..54 check                     56..63  state
 *
 * A block starts 8 bytes below a multiple of 16, so that its payload is aligned, and its size
 * counts the tag. The check is keyed by the heap's secret, the address and the size. A neighbour
 * changes the "before" flag under the arena lock while the owner changes the state without it, so
 * each is written as a byte of its own. Only a leased block's size changes without the lock, so
 * only its tag needs atomic changes. */
#ifndef FITALLOC_CORE_TAG_H
#define FITALLOC_CORE_TAG_H

#include "core/compiler.h"
#include "core/numbers.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__ || __SIZEOF_POINTER__ != 8
#error "fitalloc needs a 64-bit little-endian platform"
#endif

#define TAG_BYTES ((size_t)8)
#define BLOCK_UNIT ((size_t)16)
#define BLOCK_MIN ((size_t)32)
#define BLOCK_MAX (((size_t)1 << 41) - BLOCK_UNIT)

#define TAG_UNITS_MASK ((UINT64_C(1) << 37) - 1)
#define TAG_CHECK_SHIFT 37
#define TAG_CHECK_BITS 18
#define TAG_AFTER_HOLE (UINT64_C(1) << 55)
#define TAG_STATE_SHIFT 56
#define TAG_FLAG_BYTE 6
#define TAG_STATE_BYTE 7

/* The values are bytes that text, small numbers and common fill patterns do not contain. */
enum tag_state {
    TAG_USED = 0xb4,
    TAG_ROOMY = 0xb5,   /* used, and larger than asked for because it keeps growing */
    TAG_ALIGNED = 0xb6, /* used, with an alignment that compaction or a cache must respect */
    TAG_SAMPLED = 0xb7, /* used, and an observer has to see it freed */
    TAG_CACHED = 0x9c,
    TAG_LEASED = 0x9d, /* cached, and its thread cuts blocks from it without the lock */
    TAG_HOLE = 0x93,   /* also left in the tag of a block that has merged into a hole */
    TAG_END = 0x8e,    /* the tag of size 0 that follows the last block */
};

struct block {
    uint64_t tag;
};

/* The size of the block that holds `request` bytes. Past BLOCK_MAX for a request that none can. */
static inline size_t block_size_for(size_t request)
{
    if (UNLIKELY(request > BLOCK_MAX))
        return BLOCK_MAX + BLOCK_UNIT;
    const size_t size = align_up(request + TAG_BYTES, BLOCK_UNIT);
    return size < BLOCK_MIN ? BLOCK_MIN : size;
}

static inline size_t tag_size(uint64_t tag)
{
    return (tag & TAG_UNITS_MASK) * BLOCK_UNIT;
}

static inline enum tag_state tag_state(uint64_t tag)
{
    return (enum tag_state)(tag >> TAG_STATE_SHIFT);
}

static inline bool tag_is_used(uint64_t tag)
{
    return tag_state(tag) >= TAG_USED && tag_state(tag) <= TAG_SAMPLED;
}

static inline bool tag_is_cached(uint64_t tag)
{
    return tag_state(tag) == TAG_CACHED || tag_state(tag) == TAG_LEASED;
}

/* Whether resizing a block with this tag to `size` leaves it as it is. */
static inline bool tag_serves(uint64_t tag, size_t size)
{
    const size_t present = tag_size(tag);
    return size <= present &&
           (present - size < BLOCK_MIN || (tag_state(tag) == TAG_ROOMY && size > present / 2));
}

static inline uint64_t tag_check(uint64_t secret, const void *block, uint64_t units)
{
    return (((uintptr_t)block + units) * secret) >> (64 - TAG_CHECK_BITS);
}

static inline uint64_t tag_make(uint64_t secret, const void *block, size_t size,
                                enum tag_state state)
{
    const uint64_t units = size / BLOCK_UNIT;
    return units | tag_check(secret, block, units) << TAG_CHECK_SHIFT |
           (uint64_t)state << TAG_STATE_SHIFT;
}

/* Whether the check matches the address and the size. It says nothing of the state. */
static inline bool tag_is_sound(uint64_t secret, const void *block, uint64_t tag)
{
    const uint64_t check = tag >> TAG_CHECK_SHIFT & ((UINT64_C(1) << TAG_CHECK_BITS) - 1);
    return check == tag_check(secret, block, tag & TAG_UNITS_MASK);
}

static inline uint64_t block_tag(const struct block *block)
{
    return READ_SHARED(block->tag);
}

static inline void block_set_tag(struct block *block, uint64_t tag)
{
    WRITE_SHARED(block->tag, tag);
}

static inline uint8_t *block_tag_bytes(const struct block *block)
{
    return (uint8_t *)block;
}

static inline void block_set_state(struct block *block, enum tag_state state)
{
    WRITE_SHARED(block_tag_bytes(block)[TAG_STATE_BYTE], (uint8_t)state);
}

static inline void block_set_after_hole(struct block *block, bool after_hole)
{
    const uint64_t tag = block_tag(block);
    const uint64_t change = (tag & TAG_AFTER_HOLE) ^ (after_hole ? TAG_AFTER_HOLE : 0);
    if (UNLIKELY(tag_state(tag) == TAG_LEASED))
        __atomic_xor_fetch(&block->tag, change, __ATOMIC_RELAXED);
    else
        WRITE_SHARED(block_tag_bytes(block)[TAG_FLAG_BYTE],
                     (uint8_t)((tag ^ change) >> 8 * TAG_FLAG_BYTE));
}

typedef uint32_t __attribute__((may_alias, aligned(1))) tag_part;

/* Whether the block is a sound one in that state, of fewer than `bound` units, and how many. The
 * tag is read in parts: a whole load would stall until the last store to the state byte had
 * retired. */
ALWAYS_INLINE bool block_is_sound_as(uint64_t secret, const struct block *block,
                                     enum tag_state state, uint32_t bound, size_t *units)
{
    const size_t middle_byte = TAG_STATE_BYTE - sizeof(tag_part);
    const uint8_t *const bytes = block_tag_bytes(block);
    const uint32_t low = READ_SHARED(*(const tag_part *)bytes);
    if (UNLIKELY(low >= bound || READ_SHARED(bytes[TAG_STATE_BYTE]) != state))
        return false;
    *units = low;
    const uint32_t check = (uint32_t)tag_check(secret, block, low)
                           << (TAG_CHECK_SHIFT - 8 * middle_byte);
    /* The top bit of this part is the flag. */
    return (READ_SHARED(*(const tag_part *)(bytes + middle_byte)) ^ check) << 1 == 0;
}

/* For a block below 64 GiB whose state has just been written, without that stall. */
static inline size_t small_block_size(const struct block *block)
{
    return READ_SHARED(*(const tag_part *)block) * BLOCK_UNIT;
}

static inline enum tag_state block_state(const struct block *block)
{
    return (enum tag_state)READ_SHARED(block_tag_bytes(block)[TAG_STATE_BYTE]);
}

static inline size_t block_size(const struct block *block)
{
    return tag_size(block_tag(block));
}

static inline struct block *block_at(const void *start, size_t offset)
{
    return (struct block *)((const char *)start + offset);
}

static inline void *block_payload(const struct block *block)
{
    return (char *)block + TAG_BYTES;
}

static inline struct block *block_of(const void *payload)
{
    return (struct block *)((uintptr_t)payload - TAG_BYTES);
}

#endif

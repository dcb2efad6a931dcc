/* The canary after a block's requested size.
 *
 *   | tag | requested bytes | canary | room to grow | canary |
 *
 * The two canaries overlap unless the block is large. The requested size is kept outside the arena,
 * so that a long overrun cannot erase it. A block is armed from when its canary is whole until the
 * program gives it back. */
#ifndef FITALLOC_OBSERVE_GUARD_CANARY_H
#define FITALLOC_OBSERVE_GUARD_CANARY_H

#include "arena/arena.h"
#include "observe/guard/pattern.h"
#include "observe/shadow.h"

#define CANARY_BYTES STRIP_BYTES

/* An armed block's mark is its slack: how far its payload reaches past the requested size. Marks
 * are bytes, four to a shadow word, so that more of them stay in the processor's caches. A slack
 * too large for one is in canary_slacks. */
#define MARKS_PER_WORD sizeof(uint32_t)
#define MARK_LARGE UINT8_MAX
#define CANARY_MOST_SLACK ((size_t)UINT32_MAX)

extern struct shadow canary_marks;
extern struct shadow canary_slacks;

struct guarded {
    struct block *block;
    size_t requested;
    size_t capacity;
    uint8_t *mark;
};

static inline size_t block_capacity(const struct block *block)
{
    return block_size(block) - TAG_BYTES;
}

ALWAYS_INLINE uint8_t *mark_in(uint32_t *word, size_t offset)
{
    return (uint8_t *)word + offset / BLOCK_MIN % MARKS_PER_WORD;
}

/* False without memory. The block must have room for CANARY_BYTES more than `requested`. */
ALWAYS_INLINE bool canary_arm(struct block *block, size_t capacity, size_t requested)
{
    const size_t offset = heap_offset(&arena, block);
    const strip canary = pattern_canary(offset);
    uint32_t *const word = shadow_claim(&canary_marks, offset / MARKS_PER_WORD);
    if (UNLIKELY(word == NULL))
        return false;
    size_t mark = capacity - requested;
    if (UNLIKELY(mark >= MARK_LARGE)) {
        uint32_t *const slack = shadow_claim(&canary_slacks, offset);
        if (slack == NULL)
            return false;
        __atomic_store_n(slack, (uint32_t)mark, __ATOMIC_RELAXED);
        mark = MARK_LARGE;
    }
    *strip_at(block_payload(block), requested) = canary;
    *strip_at(block_payload(block), capacity - CANARY_BYTES) = canary;
    __atomic_store_n(mark_in(word, offset), (uint8_t)mark, __ATOMIC_RELEASE);
    return true;
}

/* The fence keeps later writes to the block from showing before it is disarmed. */
ALWAYS_INLINE void canary_disarm(const struct guarded *guarded)
{
    __atomic_store_n(guarded->mark, 0, __ATOMIC_RELAXED);
    __atomic_thread_fence(__ATOMIC_RELEASE);
}

/* False unless the block, whose tag must be sound, is armed. */
ALWAYS_INLINE bool canary_find(struct block *block, struct guarded *guarded)
{
    const size_t offset = heap_offset(&arena, block);
    const size_t capacity = block_capacity(block);
    uint32_t *const word = shadow_find(&canary_marks, offset / MARKS_PER_WORD);
    if (UNLIKELY(word == NULL))
        return false;
    uint8_t *const mark = mark_in(word, offset);
    size_t slack = __atomic_load_n(mark, __ATOMIC_ACQUIRE);
    if (UNLIKELY(slack == MARK_LARGE))
        slack = __atomic_load_n(shadow_find(&canary_slacks, offset), __ATOMIC_RELAXED);
    *guarded = (struct guarded){block, capacity - slack, capacity, mark};
    return slack != 0;
}

ALWAYS_INLINE bool canary_is_whole(const struct guarded *guarded)
{
    const void *const payload = block_payload(guarded->block);
    const strip wanted = pattern_canary(heap_offset(&arena, guarded->block));
    return strip_is_zero((*strip_at(payload, guarded->requested) ^ wanted) |
                         (*strip_at(payload, guarded->capacity - CANARY_BYTES) ^ wanted));
}

#endif

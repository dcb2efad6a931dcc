/* The canary after a block's requested size.
 *
 *   | tag | requested bytes | canary, CANARY_MIN to CANARY_MAX | room to grow, unwatched |
 *
 * The requested size is kept outside the arena, so that a long overrun cannot erase it. A block is
 * armed from when its canary is whole until the program gives it back. */
#ifndef FITALLOC_OBSERVE_GUARD_CANARY_H
#define FITALLOC_OBSERVE_GUARD_CANARY_H

#include "observe/guard/pattern.h"
#include "observe/shadow.h"
#include "process/arena.h"

#define CANARY_MIN ((size_t)16)
#define CANARY_MAX ((size_t)128)

/* An armed block's word is this flag and how far its payload reaches past the requested size. */
#define CANARY_ARMED UINT32_C(0x80000000)
#define CANARY_MOST_SLACK ((size_t)CANARY_ARMED - 1)

extern struct shadow canary_shadow;

struct guarded {
    struct block *block;
    size_t requested;
    size_t watched; /* the requested bytes and the canary */
    uint32_t *word;
};

static inline size_t block_capacity(const struct block *block)
{
    return block_size(block) - TAG_BYTES;
}

static inline size_t canary_length(size_t slack)
{
    return slack < CANARY_MAX ? slack : CANARY_MAX;
}

/* False without memory. The block must have room for CANARY_MIN more than `requested`. */
static inline bool canary_arm(struct block *block, size_t requested)
{
    const size_t offset = heap_offset(&arena, block);
    uint32_t *const word = shadow_claim(&canary_shadow, offset);
    if (UNLIKELY(word == NULL))
        return false;
    const size_t slack = block_capacity(block) - requested;
    memset((char *)block_payload(block) + requested, pattern_canary(offset), canary_length(slack));
    __atomic_store_n(word, CANARY_ARMED | (uint32_t)slack, __ATOMIC_RELEASE);
    return true;
}

/* The fence keeps later writes to the block from showing before it is disarmed. */
static inline void canary_disarm(const struct guarded *guarded)
{
    __atomic_store_n(guarded->word, 0, __ATOMIC_RELAXED);
    __atomic_thread_fence(__ATOMIC_RELEASE);
}

/* False unless the block, whose tag must be sound, is armed. */
static inline bool canary_find(struct block *block, struct guarded *guarded)
{
    uint32_t *const word = shadow_find(&canary_shadow, heap_offset(&arena, block));
    const uint32_t record = word != NULL ? __atomic_load_n(word, __ATOMIC_ACQUIRE) : 0;
    if (UNLIKELY(record == 0))
        return false;
    const size_t slack = record & ~CANARY_ARMED;
    const size_t requested = block_capacity(block) - slack;
    *guarded = (struct guarded){block, requested, requested + canary_length(slack), word};
    return true;
}

/* The offset in the payload of the canary's first changed byte, or guarded->watched. */
static inline size_t canary_first_change(const struct guarded *guarded)
{
    const char *const canary = (const char *)block_payload(guarded->block) + guarded->requested;
    const uint8_t fill = pattern_canary(heap_offset(&arena, guarded->block));
    return guarded->requested + pattern_span(canary, guarded->watched - guarded->requested, fill);
}

#endif

/* The records of sampled blocks. Those are few and far apart, so a shadow would take a page for
 * each. It takes no lock: only a block's owner adds or removes its record. */
#ifndef FITALLOC_OBSERVE_SAMPLES_H
#define FITALLOC_OBSERVE_SAMPLES_H

#include "arena/arena.h"
#include "observe/origins.h"

extern const struct described_samples samples_described;

/* False if the block is neither sampled nor watched. It accepts any pointer. The fast paths of free
 * refuse both these states, and a roomy block has to keep its own. */
static inline bool samples_may_have(const void *payload)
{
    const struct block *const block = block_of(payload);
    return heap_contains(&arena, block) &&
           (block_state(block) == TAG_SAMPLED || block_state(block) == TAG_ROOMY);
}

/* Has the block's free seen, without a record. Any other pointer is ignored. */
void samples_watch(const void *payload);

/* For a used block without a record. Without memory it stays so. */
void samples_add(const void *payload, struct block_origin origin);

/* The site is NO_SITE if the block has no record. */
struct block_origin samples_get(const void *payload);

/* As samples_get(), and leaves an ordinary block. It accepts any pointer. */
struct block_origin samples_take(const void *payload);

#endif

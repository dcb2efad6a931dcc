/* Taking a block from the hole that the policy chooses, in steps, so that the caller can have
 * second thoughts and page faults can be taken without the lock. With the arena lock held. */
#ifndef FITALLOC_ARENA_PLACE_H
#define FITALLOC_ARENA_PLACE_H

#include "arena/ahead.h"

struct order {
    size_t least; /* the policy is asked for a hole that has room for this */
    size_t most;  /* and up to this much is taken from it */
    size_t grain; /* in multiples of this, if the hole has more; `least` is one */
    size_t alignment;
    size_t offset; /* of the payload, past a multiple of the alignment */
    enum filling filling;
    bool huge; /* fill the huge page in which the block starts */
};

struct spot {
    struct hole *hole; /* or the arena's end; NULL after a fault */
    size_t lead;
    size_t size;
    bool grows;
    size_t fresh; /* about how far the level would rise */
};

/* Changes nothing. */
struct spot place_find(const struct order *order);

/* The spot that another order would have in the same hole. */
struct spot place_at(struct spot spot, const struct order *order);

/* The same spot, or a resident one after pages have been filled ahead, without the lock. */
struct spot place_ahead(const struct order *order, struct spot spot);

/* A used block at the spot, or NULL. It may let go of the lock, and then finds a spot again. */
struct block *place_take(const struct order *order, struct spot spot);

/* The bookkeeping for a block that the engine has just handed out. It may let go of the lock. */
void place_note(struct span taken, bool after_hole);

#endif

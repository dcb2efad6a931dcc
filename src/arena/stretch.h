/* Taking stretches of the arena for a thread to cut into blocks of its own. */
#ifndef FITALLOC_ARENA_STRETCH_H
#define FITALLOC_ARENA_STRETCH_H

#include "core/tag.h"
#include "pages/span.h"

/* The policy is asked for holes of this size before smaller ones: the blocks then lie together, and
 * the smallest holes get time to merge. */
#define STRETCH_GOOD 512

struct stretch_order {
    size_t least; /* each has at least this */
    size_t bytes; /* all together, at most; or about a huge page, if it is more than half of one */
    size_t level_most; /* for none of them may the level rise past this */
};

/* Fills `stretches` with up to `most` blocks in the state TAG_LEASED, and returns how many. */
size_t stretches_take(const struct stretch_order *wanted, struct block **stretches, size_t most);

/* Takes a used block of `least` bytes, or NULL. Where the policy puts that, there may be room for
 * more on pages that are not resident. Then up to `bytes` are taken, as a leased stretch. `cut`
 * is what the thread has cut from its last one since it last said. */
struct block *stretch_take_fresh(const struct stretch_order *wanted, size_t alignment,
                                 struct span cut);

#endif

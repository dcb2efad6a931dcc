/* While the program has credit, a block that reaches into a vacant huge page has that filled first,
 * before a tag is written there and makes it small. The rest of it is idle until blocks take it,
 * and the layout does not change. Under the arena lock. */
#ifndef FITALLOC_ARENA_AHEAD_H
#define FITALLOC_ARENA_AHEAD_H

#include "arena/ledger.h"

/* One wrong guess should cost little. Larger blocks are for trust.c. */
#define AHEAD_BLOCK_MOST (2 * HUGE_PAGE)

/* When the program can be expected to write a block. */
enum filling {
    FILLING_NOW,
    FILLING_DENSE, /* it need not, as the block is cut into small ones */
    FILLING_LATER, /* it is cut into larger ones */
};

/* How much of the last filling a block could take that starts there. */
size_t ahead_room(const char *start);

/* Before `wanted` is taken, from a hole that ends so, or past the arena's end. If true, it has let
 * go of the lock, and the caller has to find its place again. */
bool ahead_prepare(struct span wanted, const char *hole_end, size_t alignment);

/* After a block has been taken, of which the last `fresh` bytes were not resident. It may let go of
 * the lock. */
void ahead_note(struct span taken, size_t fresh, enum filling filling);

#endif

/* Giving idle pages back to the system, highest first, without holding the arena lock meanwhile. */
#ifndef FITALLOC_ARENA_DISCARD_H
#define FITALLOC_ARENA_DISCARD_H

#include "pages/span.h"

#include <stdbool.h>

/* Called, without the lock, for a part of the arena in which no block lies for the moment. */
extern void (*discard_when_quiet)(struct span quiet);

/* With the lock held, which it may let go of for a while: gives back `bytes` of idle pages or a
 * little more, from `below` that offset down, but makes a bounded number of system calls. Returns
 * how much went, which is 0 if nothing is idle or another thread is at it. */
size_t discard_some(size_t bytes, size_t below);

/* Likewise: waits, for a second at most, until no thread keeps holes from the others for this. */
void discard_wait(void);

/* A huge page that has been in use comes back in small pages if any is left in it, or even just
 * their page table. So this drops a free one whole that is mostly gone already, and about to be
 * filled. The lock stays held: withdrawing the hole would cost as much, and make other threads grow
 * the arena. */
void discard_huge_page(struct span huge);

/* Whether a thread has let go of the lock in discard_some(). It minds the ceiling afterwards. */
bool discard_is_busy(void);

/* With the lock held: how much of the holes another thread keeps just now. */
size_t discard_withdrawn_bytes(void);

/* In a forked child, with the lock held. */
void discard_after_fork(void);

#endif

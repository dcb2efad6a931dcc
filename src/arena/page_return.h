/* When idle pages go back to the system. Under the arena lock, which any of these may let go of
 * for a while. */
#ifndef FITALLOC_ARENA_PAGE_RETURN_H
#define FITALLOC_ARENA_PAGE_RETURN_H

#include "arena/ledger.h"

/* Idle pages and cached blocks that come to less than this need no thought. */
#define CEILING_LEAST MIB

/* At least what the caches hold. It takes no lock. */
extern size_t (*page_return_cached_bytes)(void);

/* These five need no lock, and are then only roughly right. */
/* The bytes of the program's own blocks, without the vast ones. */
size_t page_return_live_bytes(void);
/* How much may be idle or cached at any moment. */
size_t page_return_ceiling(void);
/* Whether the slack raises that. */
bool page_return_has_slack(void);
/* Whether the program has asked that so much more free memory stay resident. */
bool page_return_would_keep(size_t bytes);
/* Whether it has asked that of all that is idle now. */
bool page_return_keeps_idle(void);

/* Call when more has become idle, or cached. */
void page_return_review(void);
/* The same for a caller that does not have the lock. */
void page_return_mind_ceiling(void);

/* Call after a block of `bytes` may have taken free pages, and has raised the level by `fresh`. */
void page_return_after_take(size_t bytes, size_t fresh);

/* Whether another huge page could become idle, and not go back at once. */
bool page_return_has_room(void);

/* Call before these free pages are brought in, to become idle. */
void page_return_before_fill(struct span span);

/* Call every second or so, and as often as may be while it returns true. */
bool page_return_age(uint64_t now);

/* Returns every free page. True if any was idle. */
bool page_return_all(void);

/* Up to this much free memory stays resident until page_return_all(). */
void page_return_set_threshold(size_t bytes);

#endif

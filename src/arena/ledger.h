/* Keeps the page bitmaps in step with the holes, and counts the pages that may be resident. Under
 * the arena lock. */
#ifndef FITALLOC_ARENA_LEDGER_H
#define FITALLOC_ARENA_LEDGER_H

#include "arena/arena.h"
#include "core/hole.h"
#include "os/memory.h"
#include "pages/pages.h"

/* A freed block of this size is mapped afresh, as glibc would unmap it. */
#define RENEWED_LEAST (32 * MIB)

struct ledger {
    /* The arena's pages, less the free ones that are not idle. The RSS is at most this. */
    size_t level;
    /* The highest level lately, and the fewest idle bytes. page_return.c starts both afresh. */
    size_t peak;
    size_t least_idle;
    /* In blocks of RENEWED_LEAST or more. Many are sparse, so no allowance is a share of them. */
    size_t vast_bytes;
    uint64_t reused_bytes;  /* idle pages that blocks have taken, ever */
    size_t refaulted_bytes; /* returned pages that they have taken, since page_return.c looked */
    /* Offsets: what no block has had yet of the pages that were last filled ahead. */
    size_t ahead_from;
    size_t ahead_to;
    /* The caches have begun, so the placement rules need not hold to the letter: the policy may be
     * asked again if its first choice is not resident, and the arena grows in larger steps. It is
     * set once, and without the lock. */
    bool is_loose;
};

extern struct ledger ledger INTERNAL;

static inline bool ledger_is_loose(void)
{
    return READ_SHARED(ledger.is_loose);
}

static inline struct span block_span(const struct block *block)
{
    return (struct span){(char *)block, (char *)block + block_size(block)};
}

static inline struct span payload_span(const struct block *block, size_t bytes)
{
    return (struct span){block_payload(block), (char *)block_payload(block) + bytes};
}

/* The free pages of a hole that has these bounds. */
static inline struct span free_pages_of(struct span hole)
{
    return whole_pages((struct span){hole.start + HOLE_HEAD_BYTES, hole.end - HOLE_FOOTER_BYTES});
}

/* The pages of a block, and of the ends of holes on either side of it. */
static inline struct span pages_around(struct span block)
{
    return covering_pages(
        (struct span){block.start - HOLE_FOOTER_BYTES, block.end + HOLE_HEAD_BYTES});
}

static inline void ledger_lower(size_t bytes)
{
    WRITE_SHARED(ledger.level, excess(ledger.level, bytes));
}

static inline void ledger_raise(size_t bytes)
{
    WRITE_SHARED(ledger.level, ledger.level + bytes);
}

/* A used block has changed its size. One that comes or goes has a size of 0 on that side. */
static inline void ledger_resized(size_t old_size, size_t size)
{
    if (UNLIKELY(old_size >= RENEWED_LEAST || size >= RENEWED_LEAST))
        WRITE_SHARED(ledger.vast_bytes, ledger.vast_bytes -
                                            (old_size >= RENEWED_LEAST ? old_size : 0) +
                                            (size >= RENEWED_LEAST ? size : 0));
}

/* The level without the vast blocks. It needs no lock, and is then only roughly right. */
static inline size_t ledger_plain_level(void)
{
    return excess(READ_SHARED(ledger.level), READ_SHARED(ledger.vast_bytes));
}

/* Whether the level may rise by `fresh`, if it is not to pass `most`. */
static inline bool ledger_has_room(size_t fresh, size_t most)
{
    return fresh == 0 || ledger.level + fresh <= most;
}

/* Whether a block that has just left a hole may have taken a free page. Few small ones have. */
ALWAYS_INLINE bool ledger_is_concerned(const struct block *block)
{
    const uint64_t tag = block_tag(block);
    return (uintptr_t)block % SMALLEST_PAGE + tag_size(tag) + HOLE_HEAD_BYTES > SMALLEST_PAGE ||
           (tag & TAG_AFTER_HOLE);
}

/* The engine has just cut `taken` from a hole, of which a part stays before it if `after_hole`.
 * Returns how many bytes of free pages that took which were not idle. */
size_t ledger_took(struct span taken, bool after_hole);

/* The part of ledger_free() that most small blocks do not need. */
void ledger_freed(const struct hole *hole, size_t old_size, struct span freed, struct span gone);

/* As heap_free_run(). The free pages that this makes are idle, but for those in `gone`, which are
 * not resident. True if the arena has shrunk. */
ALWAYS_INLINE bool ledger_free(struct span run, struct span gone)
{
    const size_t old_size = arena.size;
    const struct hole *const hole = heap_free_run(&arena, block_at(run.start, 0), span_size(run));
    if (UNLIKELY(hole == NULL))
        return false;
    /* A new free page needs a page boundary in or near the run, or a hole all over its page. */
    const uintptr_t page = align_down((uintptr_t)run.start, SMALLEST_PAGE);
    if (UNLIKELY(arena.size != old_size) ||
        (hole_size(hole) > SMALLEST_PAGE &&
         ((uintptr_t)run.end + HOLE_HEAD_BYTES > page + SMALLEST_PAGE ||
          ((uintptr_t)hole < page && (uintptr_t)hole + hole_size(hole) > page + SMALLEST_PAGE))))
        ledger_freed(hole, old_size, run, gone);
    return arena.size != old_size;
}

/* The arena's end is about to move up to `end`, or has moved down to it, from `old_end`. `tail` is
 * where the hole at the end starts. */
void ledger_end_moves(const char *tail, const char *old_end, const char *end);

#endif

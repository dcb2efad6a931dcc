#include "arena/ahead.h"

#include "arena/arena_lock.h"
#include "arena/credit.h"
#include "arena/discard.h"
#include "arena/host.h"
#include "arena/page_return.h"
#include "core/holes.h"
#include "pages/contents.h"
#include "pages/mapping.h"

/* In a smaller arena, an unused huge page is more than a 32nd. */
#define LARGE_ARENA (32 * HUGE_PAGE)

size_t ahead_room(const char *start)
{
    const size_t offset = heap_offset(&arena, start);
    return offset >= ledger.ahead_from ? excess(ledger.ahead_to, offset + HEAP_GROWTH) : 0;
}

/* Whether a huge page above the start of a block, in a hole that ends so, holds nothing. */
static bool is_vacant(struct span huge, const char *hole_end)
{
    const char *const end_tag = arena.base + arena.size;
    if (hole_end == end_tag && end_tag < huge.start)
        return !arena.starved && host_provide(heap_offset(&arena, huge.end) - TAG_BYTES) &&
               pages_idle_within(huge) == 0;
    /* In the middle of the arena, the next block may well go elsewhere. */
    return huge.end <= hole_end - HOLE_FOOTER_BYTES && pages_idle_within(huge) == 0 &&
           (hole_end == end_tag || page_return_has_room());
}

/* From the first free page that `wanted` needs to the end of its last huge page, or empty. */
static struct span span_to_fill(struct span wanted, const char *hole_end)
{
    const char *const reach =
        wanted.end > hole_end ? arena.base + align_up(heap_offset(&arena, wanted.end), HEAP_GROWTH)
                              : wanted.end + HOLE_HEAD_BYTES - 1;
    const struct span last =
        span_outward((struct span){(char *)reach, (char *)reach + 1}, HUGE_PAGE);
    if (last.start < wanted.start + HOLE_HEAD_BYTES || !is_vacant(last, hole_end))
        return (struct span){0};
    return (struct span){free_pages_of((struct span){wanted.start, last.end}).start, last.end};
}

static void make_idle(struct span span)
{
    const size_t before = pages.idle_bytes;
    if (span_size(span) > 0)
        pages_set_idle(span);
    ledger_raise(pages.idle_bytes - before);
}

/* Others may have taken some of the pages meanwhile, or unmapped them. */
static void adopt(struct span filled)
{
    char *const end = arena.base + arena.size;
    const char *above = filled.end < end ? filled.end - TAG_BYTES : end - BLOCK_UNIT;
    while (above > filled.start) {
        const struct hole *const hole = holes_before(&arena, above);
        if (hole == NULL || !holes_verify(&arena, hole))
            break;
        make_idle(span_common(filled, free_pages_of(block_span(&hole->block))));
        above = (const char *)hole;
    }
    make_idle(span_common(filled, whole_pages((struct span){end + TAG_BYTES, mapping_end()})));
    WRITE_SHARED(ledger.peak, larger(ledger.peak, ledger.level));
}

/* A small heap that has been freeing, or that takes a large block, may well be at its peak. */
static bool is_likely_to_go_on(size_t size)
{
    return arena.size >= LARGE_ARENA ? size <= AHEAD_BLOCK_MOST
                                     : larger(size, arena.hole_bytes) <= HUGE_PAGE / 2;
}

bool ahead_prepare(struct span wanted, const char *hole_end, size_t alignment)
{
    /* Whole pages lie between blocks that have a larger alignment. */
    if (!credit_suffices() || alignment > page_bytes() || !is_likely_to_go_on(span_size(wanted)))
        return false;
    const struct span span = span_to_fill(wanted, hole_end);
    if (span_size(span) == 0)
        return false;
    discard_huge_page((struct span){span.end - HUGE_PAGE, span.end});
    ledger.ahead_from = heap_offset(&arena, wanted.start);
    ledger.ahead_to = heap_offset(&arena, span.end);
    page_return_before_fill(span);
    arena_unlock();
    contents_fill(span, true);
    arena_lock();
    adopt(span);
    return true;
}

void ahead_note(struct span taken, size_t fresh, enum filling filling)
{
    struct span filled = {arena.base + ledger.ahead_from, arena.base + ledger.ahead_to};
    if (taken.start < filled.end && taken.end > filled.start) {
        /* It counts for the small blocks before it too, of which nothing has been said. */
        filled.end = span_common(filled, taken).end;
        ledger.ahead_from = heap_offset(&arena, filled.end);
        fresh += span_size(filled);
    }
    const size_t size = span_size(taken);
    if (fresh == 0 || filling == FILLING_LATER)
        return;
    if (filling == FILLING_DENSE || size <= DENSE_BLOCK_MOST)
        credit_earn(smaller(fresh, size + page_bytes()));
    else if (size <= AHEAD_BLOCK_MOST)
        credit_watch(
            (struct span){taken.start + align_down(excess(size, fresh), SMALLEST_PAGE), taken.end});
    else
        credit_watch(span_common(filled, taken));
}

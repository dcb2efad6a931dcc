#include "arena/ledger.h"

struct ledger ledger;

size_t ledger_took(struct span taken, bool after_hole)
{
    struct span hole = {taken.start, arena.base + arena.taken_end};
    if (after_hole)
        hole.start -= *footer_before(taken.start);

    const struct span used = span_common(pages_around(taken), free_pages_of(hole));
    if (span_size(used) == 0)
        return 0;
    const size_t reused = pages_clear_idle(used);
    const size_t fresh = span_size(used) - reused;
    ledger.reused_bytes += reused;
    ledger.refaulted_bytes += fresh > 0 ? pages_dirty_bytes(used) - reused : 0;
    ledger.least_idle = smaller(ledger.least_idle, pages.idle_bytes);
    ledger_raise(fresh);
    return fresh;
}

/* The pages of the last hole's footer and of the end tag. */
static struct span end_pages(const char *end)
{
    return covering_pages((struct span){(char *)end - HOLE_FOOTER_BYTES, (char *)end + TAG_BYTES});
}

void ledger_end_moves(const char *tail, const char *old_end, const char *end)
{
    char *const first_free = (char *)align_up((uintptr_t)tail + HOLE_HEAD_BYTES, page_bytes());
    struct span left = end_pages(old_end);
    struct span reached = end_pages(end);
    left.start = left.start > first_free ? left.start : first_free;
    reached.start = reached.start > first_free ? reached.start : first_free;
    pages_set_idle(left);
    ledger_raise(span_size(reached) - pages_clear_idle(reached));
}

void ledger_freed(const struct hole *hole, size_t old_size, struct span freed, struct span gone)
{
    struct span bounds = block_span(&hole->block);
    if (arena.size != old_size)
        bounds.end = arena.base + old_size;
    struct span idle = span_common(pages_around(freed), free_pages_of(bounds));
    gone = span_common(gone, idle);
    if (span_size(gone) > 0) {
        pages_set_idle((struct span){idle.start, gone.start});
        idle.start = gone.end;
    }
    if (span_size(idle) > 0)
        pages_set_idle(idle);
    if (arena.size != old_size)
        ledger_end_moves(bounds.start, bounds.end, arena.base + arena.size);
}

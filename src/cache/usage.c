#include "cache/usage.h"

#include "arena/arena_lock.h"
#include "arena/bridge.h"
#include "arena/discard.h"
#include "arena/page_return.h"
#include "cache/calls.h"
#include "cache/threads.h"
#include "cache/upkeep.h"
#include "core/holes.h"

static size_t tail_bytes(void)
{
    if (arena.holes == 0 || !(block_tag(block_at(arena.base, arena.size)) & TAG_AFTER_HOLE))
        return 0;
    return arena.size - heap_offset(&arena, holes_last(&arena));
}

struct usage usage_read(void)
{
    if (!arena_lock())
        return (struct usage){0};
    const size_t taken = arena.size - arena.hole_bytes - bridge_bytes();
    /* Other threads move blocks while they are counted, so one may be counted twice. */
    const size_t counted = threads_cached_bytes() + discard_withdrawn_bytes();
    const size_t cached = counted < taken ? counted : taken;
    const struct usage usage = {
        .arena_bytes = arena.size - bridge_bytes(),
        .peak_arena_bytes = arena.peak_size,
        .used_bytes = taken - cached,
        .cached_bytes = cached,
        .hole_bytes = arena.hole_bytes,
        .holes = arena.holes,
        .tail_bytes = tail_bytes(),
    };
    arena_unlock();
    return usage;
}

bool usage_trim(void)
{
    if (arena_is_interrupted())
        return false;
    struct cache *const cache = calls_enter();
    const size_t level = READ_SHARED(ledger.level);
    upkeep_reclaim(cache);
    calls_leave(cache);
    if (!arena_lock())
        return false;
    const bool returned = arena.base != NULL && (page_return_all() || ledger.level < level);
    arena_unlock_checked("malloc_trim", NULL);
    return returned;
}

void usage_keep(size_t bytes)
{
    if (!arena_lock())
        return;
    page_return_set_threshold(bytes);
    arena_unlock();
}

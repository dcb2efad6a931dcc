#include "arena/bridge.h"

#include "arena/arena_lock.h"
#include "arena/discard.h"
#include "arena/host.h"
#include "arena/ledger.h"
#include "core/extent.h"
#include "core/holes.h"
#include "pages/mapping.h"

#define BRIDGES_MOST 256
#define VACATED_LEAST (4 * MIB)

static struct bridge {
    struct block *block;
    struct span gap;
    bool permanent;
} bridges[BRIDGES_MOST];
static size_t bridge_count;
static size_t total_bytes;

static void add(struct block *block, struct span gap, bool permanent)
{
    block_set_state(block, TAG_CACHED);
    bridges[bridge_count++] = (struct bridge){block, gap, permanent};
    WRITE_SHARED(total_bytes, total_bytes + block_size(block));
}

/* The bridge starts where the arena ends, and the hole after it is large enough for the request. */
static bool cross(size_t size)
{
    struct hole *const tail = extent_tail(&arena);
    if (tail == NULL || bridge_count == BRIDGES_MOST)
        return false;
    char *const end = arena.base + arena.size;
    const size_t present = (size_t)(end - (char *)tail);
    const struct span gap = mapping_skip(size + 2 * HEAP_GROWTH, arena.base + BLOCK_MAX);
    /* An empty gap that has a place means that the obstacle has gone. */
    if (span_size(gap) == 0)
        return gap.start != NULL;
    const size_t length = (size_t)(gap.end + TAG_BYTES + BLOCK_MIN - end);
    const size_t limit = arena.limit;
    arena.limit = smaller(limit + length, BLOCK_MAX);
    if (!extent_grow(&arena, tail, present + length + BLOCK_MIN)) {
        arena.limit = limit;
        mapping_unskip(gap);
        return false;
    }
    struct block *const block = heap_take(&arena, tail, present, length);
    if (block == NULL)
        return false;
    ledger_lower(pages_clear_idle(covering_pages((struct span){end - TAG_BYTES, gap.start})));
    add(block, gap, true);
    return true;
}

static bool vacate_holes(bool tail_too)
{
    const size_t before = bridge_count;
    for (size_t offset = 0; bridge_count < BRIDGES_MOST;) {
        struct hole *const hole = index_first_fit(&arena, offset, VACATED_LEAST);
        if (hole == NULL || !holes_verify(&arena, hole))
            break;
        offset = heap_offset(&arena, hole) + hole_size(hole);
        if (offset == arena.size && !tail_too)
            break;
        const struct span gap = free_pages_of(block_span(&hole->block));
        ledger_lower(pages_clear_idle(gap));
        pages_set_dirty(gap, false);
        add(heap_take(&arena, hole, 0, hole_size(hole)), gap, false);
        range_unmap(gap.start, span_size(gap));
    }
    return bridge_count > before;
}

/* Maps the first `size` bytes of a bridge again, or all of it if little more is left. */
static bool reopen(struct bridge *bridge, size_t size)
{
    struct block *const block = bridge->block;
    const bool is_whole = block_size(block) < size + VACATED_LEAST;
    const struct span run = {(char *)block, (char *)block + (is_whole ? block_size(block) : size)};
    const struct span mapped = span_common(bridge->gap, pages_around(run));
    if (range_map(mapped.start, span_size(mapped)) != RANGE_MAPPED)
        return false;
    if (is_whole) {
        *bridge = bridges[--bridge_count];
    } else {
        bridge->block = heap_split(&arena, block, size);
        block_set_state(bridge->block, TAG_CACHED);
        bridge->gap.start = mapped.end;
    }
    WRITE_SHARED(total_bytes, total_bytes - span_size(run));
    if (ledger_free(run, free_pages_of(run)))
        host_settle();
    return true;
}

static bool rearrange(size_t size)
{
    const bool vacated = vacate_holes(false);
    for (struct bridge *bridge = bridges; bridge < bridges + bridge_count; bridge++) {
        if (!bridge->permanent && block_size(bridge->block) >= size && reopen(bridge, size))
            return true;
    }
    return vacated;
}

bool bridge_make_room(size_t size)
{
    if (size > BLOCK_MAX || !arena_lock())
        return false;
    const enum range_result refusal = host_refusal();
    bool changed = false;
    if (refusal != RANGE_MAPPED) {
        discard_wait();
        changed = refusal == RANGE_OCCUPIED ? cross(size) : rearrange(size);
    }
    arena_unlock_checked("malloc", NULL);
    return changed;
}

void bridge_spare(size_t size)
{
    if (range_has_room(size) || !arena_lock())
        return;
    discard_wait();
    if (arena.base != NULL) {
        host_settle();
        vacate_holes(true);
    }
    arena_unlock();
}

size_t bridge_bytes(void)
{
    return READ_SHARED(total_bytes);
}

struct span bridge_own_part(const void *from)
{
    struct span part = {arena.base, arena.base + arena.size};
    for (const struct bridge *bridge = bridges; bridge < bridges + bridge_count; bridge++) {
        if (bridge->gap.start > (const char *)from && bridge->gap.start < part.end)
            part.end = bridge->gap.start;
        if (bridge->gap.start <= (const char *)from && bridge->gap.end > part.start)
            part.start = bridge->gap.end;
    }
    return part.end > (const char *)from ? part : (struct span){0};
}

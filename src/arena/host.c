#include "arena/host.h"

#include "arena/ledger.h"
#include "core/extent.h"
#include "core/holes.h"
#include "core/policy.h"
#include "options/options.h"
#include "os/system.h"
#include "pages/contents.h"
#include "pages/mapping.h"

#define FIRST_CAPACITY (4 * MIB)
#define CAPACITY_FACTOR 4
#define SECRET_PURPOSE 1
/* The hole at the end leaves a trail of index pages behind it, which is swept up this often. */
#define TRAIL_BYTES (128 * MIB)
#define TRAIL_GAP_LEAST (2 * MIB)

/* One mapping holds the page bitmaps and, after them, the index. */
struct tables {
    char *memory;
    size_t size;
    size_t capacity;
};

bool host_tables_in_use;
static struct tables tables;
static __thread enum range_result refusal;
static size_t trail_start;
static size_t index_filled;

static size_t index_offset(size_t capacity)
{
    return align_up(pages_table_bytes(capacity), 64);
}

static struct tables map_tables(size_t capacity)
{
    const size_t size =
        index_offset(capacity) + index_bytes(capacity, policy_needs_sizes(options.policy));
    return (struct tables){range_map_table(size), size, capacity};
}

static bool enlarge_tables(size_t size)
{
    const size_t least = align_up(size, FIRST_CAPACITY);
    struct tables next =
        map_tables(clamp(tables.capacity * CAPACITY_FACTOR, least, BLOCK_MAX + BLOCK_UNIT));
    if (next.memory == NULL)
        next = map_tables(least);
    if (next.memory == NULL)
        return false;

    pages_move_table(pages.start, next.memory, next.capacity);
    heap_move_index(&arena, next.memory + index_offset(next.capacity), next.capacity);
    if (host_tables_in_use)
        memory_discard(tables.memory, tables.size);
    else
        memory_unmap(tables.memory, tables.size);
    tables = next;
    trail_start = arena.size;
    index_filled = 0;
    return true;
}

bool host_provide(size_t size)
{
    if (size > arena.limit)
        return false;
    char *const old_end = mapping_end();
    refusal = mapping_extend(arena.base + size + TAG_BYTES);
    if (refusal == RANGE_MAPPED && size > tables.capacity && !enlarge_tables(size)) {
        mapping_shrink(old_end);
        refusal = RANGE_REFUSED;
    }
    return refusal == RANGE_MAPPED;
}

enum range_result host_refusal(void)
{
    const enum range_result last = refusal;
    refusal = RANGE_MAPPED;
    return last;
}

void host_settle(void)
{
    char *const end = arena.base + arena.size + TAG_BYTES;
    const struct span rest =
        span_common(whole_pages((struct span){end, mapping_end()}),
                    (struct span){pages.start, pages.start + (pages.count << page_shift)});
    ledger_lower(pages_clear_idle(rest));
    pages_set_dirty(rest, false);
    mapping_shrink(end);
    trail_start = smaller(trail_start, arena.size);
}

struct index_pages host_index_pages(struct span part)
{
    struct index_pages index;
    index.count = index_parts(&arena.index, heap_offset(&arena, part.start),
                              heap_offset(&arena, part.end), index.parts);
    return index;
}

void host_drop_index_pages(const struct index_pages *index)
{
    for (size_t i = 0; i < index->count; i++)
        memory_discard_between(index->parts[i].start, index->parts[i].end);
}

void host_fill_index_pages(const struct index_pages *index)
{
    for (size_t i = 0; i < index->count; i++)
        contents_fill(covering_pages((struct span){index->parts[i].start, index->parts[i].end}),
                      false);
}

void host_fill_index(const char *to)
{
    const size_t end = smaller(heap_offset(&arena, to), tables.capacity);
    if (end < index_filled + MIB)
        return;
    const struct index_pages index =
        host_index_pages((struct span){arena.base + index_filled, arena.base + end});
    host_fill_index_pages(&index);
    index_filled = end;
}

/* Each large block would otherwise cost two pages of index, beside its one page with the tag. */
static void sweep_trail(char *tail)
{
    char *const start = arena.base + trail_start;
    for (char *end = tail; end > start;) {
        char *const hole = (char *)holes_before(&arena, end - BLOCK_UNIT);
        const struct span gap = {hole > start ? hole + BLOCK_MIN : start + BLOCK_MIN,
                                 end - BLOCK_UNIT};
        if (span_size(gap) >= TRAIL_GAP_LEAST) {
            const struct index_pages index = host_index_pages(gap);
            host_drop_index_pages(&index);
        }
        end = hole;
    }
    trail_start = heap_offset(&arena, tail);
}

/* What the arena gives up stays mapped until host_settle(). */
static bool resize(struct heap *heap, size_t size)
{
    if (size < heap->size)
        return true;
    char *const tail = (char *)extent_tail(heap);
    if (tail == NULL || !host_provide(size))
        return false;
    ledger_end_moves(tail, heap->base + heap->size, heap->base + size);
    if (heap_offset(heap, tail) >= trail_start + TRAIL_BYTES && index_filled == 0)
        sweep_trail(tail);
    return true;
}

bool host_start(void)
{
    static const struct heap_host host = {.resize = resize};
    char *const start = pages.start != NULL ? pages.start : mapping_start();
    if (start == NULL)
        return false;
    pages.start = start;
    tables = map_tables(FIRST_CAPACITY);
    if (tables.memory == NULL)
        return false;
    pages_move_table(start, tables.memory, tables.capacity);
    ledger_raise(page_bytes());
    /* The arena lies between 8 bytes of padding and its end tag. */
    heap_init(&arena, &(struct heap_setup){
                          .base = start + TAG_BYTES,
                          .secret = system_random(SECRET_PURPOSE),
                          .policy = options.policy,
                          .index = tables.memory + index_offset(tables.capacity),
                          .capacity = tables.capacity,
                          .host = &host,
                          .limit = options.arena_max,
                      });
    return true;
}

#include "process/host.h"

#include "core/hole.h"
#include "os/memory.h"
#include "os/system.h"
#include "process/arena.h"
#include "process/depot.h"
#include "process/mapping.h"
#include "process/options.h"
#include "process/pages.h"
#include "process/threads.h"

#define FIRST_CAPACITY ((size_t)4 << 20)
#define CAPACITY_FACTOR 4
#define SECRET_PURPOSE 1

/* One mapping holds the page bitmap and, after it, the index. */
struct tables {
    char *memory;
    size_t size;
    size_t capacity;
};

static struct tables tables;

static size_t index_offset(size_t capacity)
{
    return align_up(pages_bytes(capacity), 64);
}

static struct tables map_tables(size_t capacity)
{
    const size_t size =
        index_offset(capacity) + index_bytes(capacity, policy_needs_sizes(options.policy));
    return (struct tables){memory_map(size), size, capacity};
}

static bool enlarge_tables(struct heap *heap, size_t size)
{
    const size_t least = align_up(size, FIRST_CAPACITY);
    size_t ample = tables.capacity * CAPACITY_FACTOR;
    ample = ample < least ? least : ample > BLOCK_MAX ? BLOCK_MAX + BLOCK_UNIT : ample;
    struct tables larger = map_tables(ample);
    if (larger.memory == NULL)
        larger = map_tables(least);
    if (larger.memory == NULL)
        return false;

    pages_move(pages.start, larger.memory, tables.capacity);
    heap_move_index(heap, larger.memory + index_offset(larger.capacity), larger.capacity);
    memory_unmap(tables.memory, tables.size);
    tables = larger;
    return true;
}

/* The arena lies between 8 bytes of padding and its end tag. */
static size_t mapped_for(size_t size)
{
    return TAG_BYTES + size + TAG_BYTES;
}

static bool resize(struct heap *heap, size_t size)
{
    if (size < heap->size) {
        const size_t old_end = align_up(mapped_for(heap->size), memory_page_size());
        pages_forget((struct span){pages.start + mapped_for(size), pages.start + old_end});
        mapping_shrink(mapped_for(size));
    } else {
        if (!mapping_extend(mapped_for(size), size - heap->size <= HEAP_GROWTH))
            return false;
        if (size > tables.capacity && !enlarge_tables(heap, size)) {
            mapping_shrink(mapped_for(heap->size));
            return false;
        }
    }
    pages_touch(
        (struct span){heap->base + size - HOLE_FOOTER_BYTES, heap->base + size + TAG_BYTES});
    return true;
}

static bool reclaim(struct heap *heap, size_t size)
{
    const size_t before = heap->hole_bytes;
    if (thread_cache != NULL)
        cache_merge_idle(thread_cache, size);
    /* Merging batches that are in steady use would only have them cut again, and would keep the
     * arena too tight for that ever to stop. So they may cost it one small step of growth. */
    depot_merge(size <= HEAP_GROWTH);
    return heap->hole_bytes != before;
}

static const struct heap_host host = {.resize = resize, .reclaim = reclaim};

bool host_start(void)
{
    if (tables.memory == NULL)
        tables = map_tables(FIRST_CAPACITY);
    char *const start = tables.memory != NULL ? mapping_start() : NULL;
    if (start == NULL)
        return false;
    pages_move(start, tables.memory, 0);
    pages_touch((struct span){start, start + mapped_for(0)});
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

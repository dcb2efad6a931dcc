#include "arena/host.h"

#include "arena/arena.h"
#include "core/hole.h"
#include "core/index.h"
#include "core/policy.h"
#include "options/options.h"
#include "os/memory.h"
#include "os/system.h"
#include "pages/mapping.h"
#include "pages/pages.h"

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
    struct tables fresh = map_tables(ample);
    if (fresh.memory == NULL)
        fresh = map_tables(least);
    if (fresh.memory == NULL)
        return false;

    pages_move(pages.start, fresh.memory, tables.capacity);
    heap_move_index(heap, fresh.memory + index_offset(fresh.capacity), fresh.capacity);
    memory_unmap(tables.memory, tables.size);
    tables = fresh;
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

static struct heap_host host = {.resize = resize};
struct reclaimer host_reclaimer;

bool host_start(void)
{
    if (tables.memory == NULL)
        tables = map_tables(FIRST_CAPACITY);
    char *const start = tables.memory != NULL ? mapping_start() : NULL;
    if (start == NULL)
        return false;
    host.reclaim = host_reclaimer.before_growth;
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

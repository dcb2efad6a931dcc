#include "core/index.h"

#include "core/index_update.h"

static size_t cells_in(size_t capacity)
{
    return (capacity + INDEX_CELL_BYTES - 1) / INDEX_CELL_BYTES;
}

size_t index_bytes(size_t capacity, bool by_size)
{
    const size_t summary = summary_place(NULL, NULL, cells_in(capacity));
    return summary + bit_tree_place(NULL, NULL, capacity / BLOCK_UNIT) +
           (by_size ? summary + ranks_count(capacity) * sizeof(struct hole *) : 0);
}

void index_init(struct index *index, void *zeroed, size_t capacity, bool by_size)
{
    *index = (struct index){.capacity = capacity, .by_size = by_size, .rival = SIZE_MAX};
    /* The nodes come first: in memory aligned to 64 bytes, each is then one cache line. */
    char *memory = zeroed;
    memory += summary_place(&index->maxima, memory, cells_in(capacity));
    if (by_size)
        memory += summary_place(&index->masks, memory, cells_in(capacity));
    memory += bit_tree_place(&index->starts, memory, capacity / BLOCK_UNIT);
    index->ranks = (struct hole **)(void *)memory;
}

ALWAYS_INLINE struct hole *first_hole_of(const struct heap *heap, size_t cell, uint64_t starts)
{
    return hole_at(heap->base, cell * INDEX_CELL_BYTES + lowest_bit(starts) * BLOCK_UNIT);
}

ALWAYS_INLINE bool suits(enum summary_kind kind, const struct hole *hole, size_t size)
{
    return kind == SUMMARY_MAXIMA ? hole_size(hole) >= size : hole_size(hole) == size;
}

ALWAYS_INLINE struct summary *summary_of(struct heap *heap, enum summary_kind kind)
{
    return kind == SUMMARY_MAXIMA ? &heap->index.maxima : &heap->index.masks;
}

/* The cell's first suitable hole from `from` on. If there is none, corrects the cell's entry. */
ALWAYS_INLINE struct hole *scan_cell(struct heap *heap, enum summary_kind kind, size_t cell,
                                     const void *from, size_t size, uint64_t *steps)
{
    uint32_t entry = 0;
    for (uint64_t starts = heap->index.starts.level[0][cell]; starts != 0; starts &= starts - 1) {
        ++*steps;
        struct hole *const hole = first_hole_of(heap, cell, starts);
        if (suits(kind, hole, size) && (uintptr_t)hole >= (uintptr_t)from)
            return hole;
        /* An overwritten size must not pass for a stale entry, or the hole is lost in silence. */
        if (UNLIKELY(tag_state(block_tag(&hole->block)) != TAG_HOLE))
            heap_fail(heap, FAULT_TAG, hole, 0);
        entry = summary_join(kind, entry, index_key(kind, hole_size(hole)));
    }
    summary_of(heap, kind)->level[0][cell] = entry;
    return NULL;
}

/* The first hole from `offset` on with at least `size` bytes, or with SUMMARY_MASKS exactly. */
ALWAYS_INLINE struct hole *search(struct heap *heap, enum summary_kind kind, size_t offset,
                                  size_t size)
{
    if (offset >= heap->size)
        return NULL;
    struct summary *const summary = summary_of(heap, kind);
    const uint32_t key = index_key(kind, size);
    struct hole *hole = NULL;
    uint64_t steps = 0;

    size_t level = offset == 0 ? summary->depth - 1 : 0;
    size_t cell = offset / INDEX_CELL_BYTES;
    size_t skip = cell % NODE_WIDTH;
    while (hole == NULL) {
        cell = summary_search(summary, kind, key, level, cell / NODE_WIDTH, skip, &steps);
        if (cell == SUMMARY_NONE)
            break;
        hole = scan_cell(heap, kind, cell, heap->base + offset, size, &steps);
        level = 0;
        skip = cell % NODE_WIDTH + 1;
    }
    heap->index.steps += steps;
    return hole;
}

struct hole *index_first_fit(struct heap *heap, size_t offset, size_t size)
{
    return search(heap, SUMMARY_MAXIMA, offset, size);
}

static struct hole *largest_with_top_key(struct heap *heap, struct hole *first)
{
    for (;;) {
        struct hole *const next =
            index_first_fit(heap, heap_offset(heap, first), hole_size(first) + BLOCK_UNIT);
        if (next == NULL)
            return first;
        first = next;
    }
}

static struct hole *search_largest(struct heap *heap)
{
    /* A search that fails lowers the bound that misled it. */
    for (uint32_t bound; (bound = node_maximum(heap->index.maxima.top)) != 0;) {
        struct hole *const hole = index_first_fit(heap, 0, bound * BLOCK_UNIT);
        if (hole != NULL)
            return bound == MAXIMA_TOP_KEY ? largest_with_top_key(heap, hole) : hole;
    }
    return NULL;
}

/* A bound on every hole but `leader`: those in its cell, and what lies beside its path upwards. */
static size_t rival_of(struct heap *heap, const struct hole *leader)
{
    struct summary *const maxima = &heap->index.maxima;
    size_t entry = heap_offset(heap, leader) / INDEX_CELL_BYTES;
    uint32_t most = 0;
    for (uint64_t starts = heap->index.starts.level[0][entry]; starts != 0; starts &= starts - 1) {
        const struct hole *const hole = first_hole_of(heap, entry, starts);
        if (hole != leader)
            most = summary_join(SUMMARY_MAXIMA, most, index_key(SUMMARY_MAXIMA, hole_size(hole)));
    }
    const uint32_t own = index_key(SUMMARY_MAXIMA, hole_size(leader));
    for (size_t level = 0; level < maxima->depth && most < own; level++, entry /= NODE_WIDTH) {
        const uint32_t *const node = maxima->level[level] + align_down(entry, NODE_WIDTH);
        most = summary_join(SUMMARY_MAXIMA, most, node_maximum_without(node, entry % NODE_WIDTH));
    }
    return most < own ? most * BLOCK_UNIT : SIZE_MAX;
}

struct hole *index_largest(struct heap *heap)
{
    struct index *const index = &heap->index;
    index->steps++;
    const struct hole *const before = index->leader;
    if (before == NULL || hole_size(before) <= index->rival) {
        index->leader = search_largest(heap);
        /* Among holes that worst fit has levelled, no lead lasts, so a bound is no use. */
        index->rival =
            before != NULL && index->leader == before ? rival_of(heap, before) : SIZE_MAX;
    }
    return index->leader;
}

struct hole *index_smallest_fit(struct heap *heap, size_t size, size_t offset)
{
    if (size < RANKED_MIN) {
        const uint32_t from = index_key(SUMMARY_MASKS, size);
        for (uint32_t sizes = node_union(heap->index.masks.top) & -from; sizes != 0;
             sizes &= sizes - 1) {
            const size_t wanted = BLOCK_MIN + lowest_bit(sizes) * BLOCK_UNIT;
            struct hole *const hole =
                search(heap, SUMMARY_MASKS, wanted == size ? offset : 0, wanted);
            if (hole != NULL)
                return hole;
        }
    }
    return ranks_ceiling(heap, size, heap->base + offset);
}

size_t index_parts(const struct index *index, size_t from, size_t to,
                   struct index_part parts[INDEX_PARTS])
{
    const size_t first = cells_in(from);
    const size_t end = larger(first, to / INDEX_CELL_BYTES);
    parts[0] = (struct index_part){(char *)(index->starts.level[0] + first),
                                   (char *)(index->starts.level[0] + end)};
    parts[1] = (struct index_part){(char *)(index->maxima.level[0] + first),
                                   (char *)(index->maxima.level[0] + end)};
    if (!index->by_size)
        return 2;
    parts[2] = (struct index_part){(char *)(index->masks.level[0] + first),
                                   (char *)(index->masks.level[0] + end)};
    return 3;
}

bool index_covers(const struct heap *heap, const struct hole *hole, size_t size)
{
    const struct index *const index = &heap->index;
    const size_t cell = heap_offset(heap, hole) / INDEX_CELL_BYTES;
    if (!bit_tree_has(&index->starts, heap_offset(heap, hole) / BLOCK_UNIT) ||
        !summary_covers(&index->maxima, SUMMARY_MAXIMA, cell, index_key(SUMMARY_MAXIMA, size)))
        return false;
    if (hole != index->leader && size > index->rival)
        return false;
    if (!index->by_size)
        return true;
    if (size >= RANKED_MIN)
        return ranks_have(heap, hole, size);
    return summary_covers(&index->masks, SUMMARY_MASKS, cell, index_key(SUMMARY_MASKS, size));
}

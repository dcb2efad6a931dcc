#include "replay/list_walk.h"

#include "core/hole.h"
#include "os/memory.h"
#include "support/message.h"
#include "support/sparse_pages.h"

#define FANOUT ((size_t)16)
#define WORD_BITS 64
/* The addresses that one word of the bitmap covers. */
#define WORD_SPAN (WORD_BITS * BLOCK_UNIT)

static uint64_t starts_near(const struct heap *heap, size_t offset)
{
    return heap->index.starts.level[0][offset / WORD_SPAN];
}

static void refresh(struct list_walk *walk, const struct heap *heap, size_t offset)
{
    if (offset >= walk->capacity)
        return;
    size_t at = offset / WORD_SPAN;
    const uint32_t change =
        (uint32_t)__builtin_popcountll(starts_near(heap, offset)) - walk->level[0][at];
    for (size_t level = 0; change != 0 && level < walk->depth; level++, at /= FANOUT)
        walk->level[level][at] += change;
}

void list_walk_finish(struct list_walk *walk)
{
    if (walk->level[0] != NULL)
        memory_unmap(walk->level[0], walk->bytes);
    *walk = (struct list_walk){.on = walk->on};
}

void list_walk_recount(struct list_walk *walk, const struct heap *heap)
{
    list_walk_finish(walk);
    walk->capacity = heap->index.capacity;
    const size_t words = walk->capacity / WORD_SPAN;
    walk->bytes = 2 * words * sizeof *walk->level[0];
    uint32_t *counts = sparse_map(0, walk->bytes);
    if (counts == NULL)
        die("out of memory for the counts of holes");
    for (size_t width = words; width > 1; width = (width + FANOUT - 1) / FANOUT) {
        walk->level[walk->depth++] = counts;
        counts += align_up(width, FANOUT);
    }
    const struct hole *hole = heap->rover;
    for (size_t left = heap->holes; left > 0; left--, hole = hole->next)
        refresh(walk, heap, heap_offset(heap, hole));
}

void list_walk_update(struct list_walk *walk, const struct heap *heap, const struct block *block,
                      size_t size)
{
    if (UNLIKELY(walk->capacity != heap->index.capacity))
        list_walk_recount(walk, heap);
    const size_t start = heap_offset(heap, block);
    refresh(walk, heap, start);
    if ((start + size) / WORD_SPAN != start / WORD_SPAN)
        refresh(walk, heap, start + size);
}

/* The holes below `offset` in its own word. */
static size_t count_in_word(const struct heap *heap, size_t offset)
{
    const uint64_t below = (UINT64_C(1) << offset / BLOCK_UNIT % WORD_BITS) - 1;
    return (size_t)__builtin_popcountll(starts_near(heap, offset) & below);
}

/* Without a branch, so that the compiler can add several counts at once. */
static uint32_t count_in_node(const uint32_t *counts, size_t at)
{
    const uint32_t *const node = counts + align_down(at, FANOUT);
    const int32_t before = (int32_t)(at % FANOUT);
    uint32_t sum = 0;
    for (int32_t child = 0; child < (int32_t)FANOUT; child++)
        sum += node[child] & -(uint32_t)(child < before);
    return sum;
}

/* The holes that start from `low` up to, but not at, `high`. */
static size_t count_between(const struct list_walk *walk, const struct heap *heap, size_t low,
                            size_t high)
{
    if (low == high)
        return 0;
    size_t count = count_in_word(heap, high) - count_in_word(heap, low);
    low /= WORD_SPAN;
    high /= WORD_SPAN;
    for (size_t level = 0; low != high; level++, low /= FANOUT, high /= FANOUT) {
        count += count_in_node(walk->level[level], high);
        count -= low != 0 ? count_in_node(walk->level[level], low) : 0;
    }
    return count;
}

size_t list_walk_visits(struct list_walk *walk, const struct heap *heap,
                        const struct search *search, const struct block *found)
{
    if (!walk->on || found == NULL)
        return search->holes;
    list_walk_update(walk, heap, found, block_size(found));
    if (heap->size != search->size) {
        refresh(walk, heap, search->size);
        return search->holes;
    }
    /* What stays of the chosen hole before an aligned block counts as a hole passed. */
    const size_t chosen = block_tag(found) & TAG_AFTER_HOLE ? 0 : 1;
    const size_t offset = heap_offset(heap, found);
    if (offset >= search->start)
        return count_between(walk, heap, search->start, offset) + chosen;
    return heap->holes - count_between(walk, heap, offset, search->start) + chosen;
}

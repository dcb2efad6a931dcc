/* The arena that a trace starts with: empty, or laid out as a forked child found it. */
#include "replay/steps.h"

static bool damaged(const struct replayer *replayer, const char *cause)
{
    return trace_input_fail(replayer->input, replayer->place, "%s", cause);
}

bool step_arena(struct replayer *replayer, const struct trace_record *record)
{
    struct heap *const heap = &replayer->arena.heap;
    if (replayer->recorded_base != 0 || heap->peak_size != 0)
        return damaged(replayer, "the arena is described after it has been used");
    replayer->recorded_base = record->address;
    sparse_heap_match(&replayer->arena, record->address);
    if (record->size == 0)
        return true;
    if (record->size > heap->limit)
        return trace_input_fail(replayer->input, replayer->place,
                                "the process inherited an arena of %s, which is past the limit",
                                size_text(record->size).text);

    /* As a limit, the size is met exactly instead of being rounded up. */
    const size_t limit = heap->limit;
    heap->limit = record->size;
    replayer->untiled = heap_allocate(heap, record->size, BLOCK_UNIT, heap->policy);
    heap->limit = limit;
    return replayer->untiled != NULL || damaged(replayer, "no room for the inherited arena");
}

static void make_hole(struct heap *heap, struct block *block, bool rover)
{
    /* Without a host, a large hole at the end does not shrink the arena. */
    const struct heap_host *const host = heap->host;
    heap->host = NULL;
    struct hole *const hole = heap_free(heap, block);
    heap->host = host;
    if (rover)
        heap->rover = hole;
}

static void tiling_done(struct replayer *replayer)
{
    replayer->untiled = NULL;
    if (replayer->walk.on)
        list_walk_recount(&replayer->walk, &replayer->arena.heap);
}

bool step_tile(struct replayer *replayer, const struct trace_record *record)
{
    struct heap *const heap = &replayer->arena.heap;
    struct block *const block = replayer->untiled;
    const size_t left = block != NULL ? block_size(block) : 0;
    if (record->size != left && record->size + BLOCK_MIN > left)
        return damaged(replayer, "an inherited block does not fit the arena");
    if (record->size != left)
        replayer->untiled = heap_split(heap, block, record->size);

    if (record->tile == TILE_HOLE || record->tile == TILE_ROVER) {
        make_hole(heap, block, record->tile == TILE_ROVER);
    } else {
        if (record->tile == TILE_ROOMY)
            block_set_state(block, TAG_ROOMY);
        bool added;
        const uint64_t name = replayer->recorded_base + heap_offset(heap, block) + TAG_BYTES;
        step_adopt(replayer, names_add(&replayer->names, name, &added), block,
                   record->size - TAG_BYTES);
        replayer->figures.inherited_blocks++;
    }
    if (record->size == left)
        tiling_done(replayer);
    return true;
}

void step_abandon_tiles(struct replayer *replayer)
{
    make_hole(&replayer->arena.heap, replayer->untiled, false);
    tiling_done(replayer);
}

#include "core/compact.h"

#include "core/holes.h"

#include <string.h>

size_t heap_slide_room(struct heap *heap, const struct block *block, size_t alignment)
{
    if (!(block_tag(block) & TAG_AFTER_HOLE))
        return 0;
    const struct hole *const hole = holes_ending_at(heap, block);
    if (hole == NULL || !holes_verify(heap, hole))
        return 0;
    const size_t size = hole_size(hole);
    const size_t room = align_down(size, alignment);
    /* What stays of the hole must be nothing, or enough to be a hole. */
    return room == size || size - room >= BLOCK_MIN ? room : room - alignment;
}

struct block *heap_slide(struct heap *heap, struct block *block, size_t room, size_t kept_bytes)
{
    const uint64_t tag = block_tag(block);
    const size_t size = tag_size(tag);
    struct hole *const hole = holes_before(heap, block);
    const size_t lead = hole_size(hole) - room;
    const bool had_rover = heap->rover == hole;
    if (lead > 0)
        holes_resize(heap, hole, lead + room, lead);
    else
        holes_remove(heap, hole, room);

    /* If the old tag survives the move, it must not pass for that of a used block. */
    block_set_state(block, TAG_HOLE);
    struct block *const moved = block_at(hole, lead);
    memmove(block_payload(moved), block_payload(block),
            size - TAG_BYTES < kept_bytes ? size - TAG_BYTES : kept_bytes);
    block_set_tag(moved, tag_make(heap->secret, moved, size, tag_state(tag)) |
                             (lead > 0 ? TAG_AFTER_HOLE : 0));

    struct block *const vacated = block_at(moved, size);
    block_set_tag(vacated, tag_make(heap->secret, vacated, room, TAG_USED));
    struct hole *const behind = heap_free(heap, vacated);
    if (had_rover && behind != NULL)
        heap->rover = behind;
    return moved;
}

void heap_compact(struct heap *heap, const struct compaction *compaction)
{
    if (heap->holes == 0 || !holes_verify(heap, holes_last(heap)))
        return;
    struct hole *hole = holes_last(heap)->next;
    while (heap->fault.kind == FAULT_NONE && holes_verify(heap, hole)) {
        struct block *const block = block_at(hole, hole_size(hole));
        if (heap_offset(heap, block) == heap->size)
            return;
        const size_t alignment =
            compaction->alignment_of != NULL ? compaction->alignment_of(block) : BLOCK_UNIT;
        const size_t room = heap_slide_room(heap, block, alignment);
        if (room > 0) {
            struct block *const moved = heap_slide(heap, block, room, compaction->kept_bytes);
            compaction->moved(compaction->context, block, moved);
            hole = hole_at(moved, block_size(moved));
        } else if (hole->next > hole) {
            hole = hole->next;
        } else {
            return;
        }
    }
}

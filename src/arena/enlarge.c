#include "arena/enlarge.h"

#include "arena/arena_lock.h"
#include "arena/page_return.h"
#include "arena/place.h"
#include "core/extent.h"
#include "pages/contents.h"
#include "pages/mapping.h"

#include <string.h>

/* Smaller blocks are copied whole, without a look at their pages. */
#define SPARSE_COPY_LEAST (128 * KIB)
/* A block of this size that moves to fresh pages gives up its old ones as it goes. */
#define MOVE_LEAST (4 * MIB)

/* With the lock held, which it lets go of. */
static struct block *move(const struct block *block, struct block *moved)
{
    const struct span to = payload_span(moved, block_size(block) - TAG_BYTES);
    const struct span inner = free_pages_of(block_span(moved));
    struct span dirty = to;
    if (span_size(to) >= SPARSE_COPY_LEAST) {
        dirty = pages_dirty_within(span_common(inner, whole_pages(to)));
        /* Nothing is known of the pages that held the hole's own ends. */
        dirty.start = whole_pages(to).start < inner.start ? to.start : dirty.start;
        dirty.end = whole_pages(to).end > inner.end ? to.end : dirty.end;
    }
    arena_unlock_checked("realloc", block_payload(block));
    const bool is_remappable = block_size(moved) >= RENEWED_LEAST &&
                               ((uintptr_t)moved - (uintptr_t)block) % page_bytes() == 0;
    if (span_size(to) < SPARSE_COPY_LEAST)
        memcpy(to.start, block_payload(block), span_size(to));
    else if (span_size(to) >= MOVE_LEAST && !page_return_would_keep(span_size(to)) &&
             (is_remappable || span_size(dirty) < span_size(to) / 2))
        contents_move(to, block_payload(block), dirty, is_remappable);
    else
        contents_copy(to, block_payload(block), dirty);
    return moved;
}

/* As heap_resize(), but a block that moves keeps its place within a page, so that it can be
 * remapped. */
static struct block *resize_remappable(struct block *block, size_t size)
{
    const struct span present = block_span(block);
    struct hole *const tail = extent_tail(&arena);
    if (tail != NULL && (char *)tail == present.end)
        extent_grow(&arena, tail, size - span_size(present));
    if (heap_resize_in_place(&arena, block, size))
        return block;
    struct order order = {size,         heap_room_to_move(span_size(present), size),
                          page_bytes(), (uintptr_t)block_payload(block) % page_bytes(),
                          false,        false};
    struct block *moved = place_take(&order, place_find(&order));
    if (moved == NULL && order.most > size) {
        order.most = size;
        moved = place_take(&order, place_find(&order));
    }
    if (moved != NULL && !tag_serves(block_tag(moved), size))
        block_set_state(moved, TAG_ROOMY);
    return moved;
}

struct block *enlarge_block(struct block *block, size_t size)
{
    const struct span before = block_span(block);
    if (UNLIKELY(size >= RENEWED_LEAST) && (size > BLOCK_MAX || mapping_is_absurd(size)))
        return NULL;
    if (UNLIKELY(!arena_lock()))
        return arena_refuse_reentry();
    const bool remaps = size >= RENEWED_LEAST && span_size(before) >= MOVE_LEAST && options.cache;
    struct block *const result =
        remaps ? resize_remappable(block, size) : heap_resize(&arena, block, size);
    if (result != NULL && result != block) {
        if (!remaps && ledger_is_concerned(result))
            place_note(block_span(result), false);
        return move(block, result);
    }
    if (result != NULL)
        place_note((struct span){before.end, block_span(block).end}, false);
    arena_unlock_checked("realloc", block_payload(block));
    return result;
}

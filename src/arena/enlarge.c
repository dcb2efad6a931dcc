#include "arena/enlarge.h"

#include "arena/arena_lock.h"
#include "arena/credit.h"
#include "arena/page_return.h"
#include "arena/place.h"
#include "core/extent.h"
#include "core/holes.h"
#include "pages/contents.h"
#include "pages/mapping.h"
#include "pages/trust.h"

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
    trust_settle(block_span(block));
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

static struct block *grow_in_place(struct block *block, size_t size)
{
    char *const old_end = block_span(block).end;
    if (!heap_resize_in_place(&arena, block, size))
        return NULL;
    place_note((struct span){old_end, block_span(block).end}, false);
    return block;
}

/* Makes the same choices as heap_resize(), but that a block which is worth remapping keeps its
 * place within a page. */
static struct block *enlarge_in_steps(struct block *block, size_t size, size_t level_most)
{
    const struct span present = block_span(block);
    const size_t lack = size - span_size(present);
    const uint64_t next = block_tag(block_at(present.end, 0));
    if (tag_state(next) == TAG_HOLE && tag_size(next) >= lack) {
        if (ledger_is_loose())
            size = smaller(size_with_headroom(span_size(present), size),
                           span_size(present) + tag_size(next));
        const struct span added =
            whole_pages((struct span){present.end + page_bytes(), present.end + lack});
        const size_t fresh = span_size(added) > 0 ? span_size(added) - pages_idle_within(added) : 0;
        return ledger_has_room(fresh, level_most) ? grow_in_place(block, size) : NULL;
    }
    const bool remaps = size >= RENEWED_LEAST && span_size(present) >= MOVE_LEAST;
    struct order order = {.least = size,
                          .most = heap_room_to_move(span_size(present), size),
                          .grain = BLOCK_UNIT,
                          .alignment = remaps ? page_bytes() : BLOCK_UNIT,
                          .offset = remaps ? (uintptr_t)block_payload(block) % page_bytes() : 0};
    const struct spot spot = place_find(&order);
    if (spot.grows && (char *)spot.hole == present.end)
        return ledger_has_room(lack, level_most) && extent_grow(&arena, spot.hole, lack)
                   ? grow_in_place(block, size)
                   : NULL;
    if (!ledger_has_room(spot.fresh, level_most))
        return NULL;
    struct block *moved = place_take(&order, place_ahead(&order, spot));
    if (moved == NULL && order.most > size) {
        order.most = size;
        moved = place_take(&order, place_find(&order));
    }
    if (moved != NULL && order.most > size && block_size(moved) > size)
        block_set_state(moved, TAG_ROOMY);
    return moved;
}

static struct block *enlarge_by_the_rules(struct block *block, size_t size)
{
    char *const old_end = block_span(block).end;
    struct block *const result = heap_resize(&arena, block, size);
    if (result == block)
        place_note((struct span){old_end, block_span(block).end}, false);
    else if (result != NULL && ledger_is_concerned(result))
        place_note(block_span(result), false);
    return result;
}

/* For a block that has the arena's end after it, or a hole that will do. */
static void prepare_in_place(const struct block *block, size_t size, size_t level_most)
{
    const struct span added = {block_span(block).end, (char *)block + size};
    const struct hole *const next = (const struct hole *)added.start;
    const bool is_hole = block_state(&next->block) == TAG_HOLE;
    if (!credit_suffices() || !ledger_has_room(span_size(added), level_most) ||
        (is_hole && !holes_verify(&arena, next)))
        return;
    const char *const end = added.start + (is_hole ? hole_size(next) : 0);
    if (added.end <= end || end == arena.base + arena.size)
        ahead_prepare(added, end, BLOCK_UNIT);
}

struct block *enlarge_block(struct block *block, size_t size, size_t level_most)
{
    if (UNLIKELY(size >= RENEWED_LEAST) && (size > BLOCK_MAX || mapping_is_absurd(size)))
        return NULL;
    if (UNLIKELY(!arena_lock()))
        return arena_refuse_reentry();
    const size_t old_size = block_size(block);
    prepare_in_place(block, size, level_most);
    struct block *const result = options.cache ? enlarge_in_steps(block, size, level_most)
                                               : enlarge_by_the_rules(block, size);
    if (result != NULL)
        ledger_resized(result == block ? old_size : 0, block_size(result));
    if (result != NULL && result != block)
        return move(block, result);
    arena_unlock_checked("realloc", block_payload(block));
    return result;
}

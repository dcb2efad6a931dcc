#include "arena/uncached.h"

#include "arena/arena_lock.h"
#include "arena/host.h"
#include "arena/page_return.h"
#include "arena/place.h"
#include "core/holes.h"
#include "pages/contents.h"
#include "pages/mapping.h"

#include <string.h>

/* Smaller blocks are cleared whole, without a look at their pages. */
#define SPARSE_LEAST (16 * KIB)

ALWAYS_INLINE struct block *take_by_the_rules(size_t size, size_t alignment)
{
    struct block *const block = heap_allocate(&arena, size, alignment, arena.policy);
    if (LIKELY(block != NULL) && UNLIKELY(ledger_is_concerned(block)))
        place_note(block_span(block), block_tag(block) & TAG_AFTER_HOLE);
    return block;
}

static NEVER_INLINE struct block *take_in_steps(const struct request *request)
{
    if (request->size > BLOCK_MAX || request->alignment > BLOCK_MAX)
        return NULL;
    if (request->alignment > BLOCK_UNIT && !request->loose)
        return take_by_the_rules(request->size, request->alignment);
    const struct order order = {.least = request->size,
                                .most = request->size,
                                .alignment = request->alignment,
                                .loose = request->loose};
    const struct spot spot = place_find(&order);
    return ledger_has_room(spot.fresh, request->level_most) ? place_take(&order, spot) : NULL;
}

/* With the lock held, which it lets go of. What a large block's pages held before is not the
 * program's to pay for: the page where the arena ended, and in a very large block, any. */
static NEVER_INLINE void *finish_large(struct block *block, size_t zeroed, const char *old_end,
                                       size_t old_idle)
{
    const struct span inner = free_pages_of(block_span(block));
    const struct span dirty = pages_dirty_within(inner);
    struct span stale = covering_pages((struct span){(char *)old_end, (char *)old_end + 1});
    stale =
        span_size(inner) >= RENEWED_LEAST - 2 * page_bytes() ? dirty : span_common(stale, inner);
    const bool keeps = page_return_would_keep(span_size(dirty));
    const bool is_absent = excess(old_idle, pages.idle_bytes) < span_size(dirty) / 4 ||
                           span_size(stale) == span_size(dirty);
    arena_unlock_checked("malloc", NULL);
    if (!keeps)
        contents_drop(stale);

    const struct span payload = payload_span(block, zeroed);
    contents_clear(span_common(payload, (struct span){payload.start, inner.start}), CLEAR_IN_PLACE);
    contents_clear(span_common(payload, dirty), keeps       ? CLEAR_IN_PLACE
                                                : is_absent ? CLEAR_BY_DROP
                                                            : CLEAR_OR_DROP);
    contents_clear(span_common(payload, (struct span){inner.end, payload.end}), CLEAR_IN_PLACE);
    return payload.start;
}

void uncached_clear(void *payload, size_t bytes)
{
    if (bytes >= SPARSE_LEAST)
        contents_clear((struct span){payload, (char *)payload + bytes},
                       page_return_would_keep(bytes) ? CLEAR_IN_PLACE : CLEAR_OR_DROP);
    else if (bytes > 0)
        memset(payload, 0, bytes);
}

void *uncached_allocate(const struct request *request)
{
    const size_t size = request->size;
    if (UNLIKELY(size >= RENEWED_LEAST) && (size > BLOCK_MAX || mapping_is_absurd(size)))
        return NULL;
    if (UNLIKELY(!arena_lock()))
        return arena_refuse_reentry();
    struct block *block = NULL;
    const size_t old_size = arena.size;
    const size_t old_idle = pages.idle_bytes;
    if (LIKELY(arena.base != NULL) || host_start())
        block =
            options.cache ? take_in_steps(request) : take_by_the_rules(size, request->alignment);
    if (UNLIKELY(size >= SPARSE_LEAST) && block != NULL &&
        (request->zeroed > 0 || arena.size != old_size || size >= RENEWED_LEAST))
        return finish_large(block, request->zeroed, arena.base + old_size, old_idle);
    arena_unlock_checked("malloc", NULL);
    if (UNLIKELY(block == NULL))
        return NULL;
    return request->zeroed > 0 ? memset(block_payload(block), 0, request->zeroed)
                               : block_payload(block);
}

ALWAYS_INLINE void free_locked(struct span run, struct span gone)
{
    if (UNLIKELY(ledger_free(run, gone)) && !page_return_would_keep(0) &&
        (span_size(gone) == 0 || !mapping_may_stay(arena.base + arena.size)))
        host_settle();
}

ALWAYS_INLINE void review_and_unlock(size_t idle_before, const char *call, const void *pointer)
{
    if (UNLIKELY(pages.idle_bytes > idle_before) && pages.idle_bytes > CEILING_LEAST)
        page_return_review();
    arena_unlock_checked(call, pointer);
}

/* Without the lock, for memory that is about to be freed. Returns the pages that are gone. */
static struct span renew(struct span span)
{
    const struct span whole = whole_pages(span);
    const bool renewed = span_size(whole) > 0 && !page_return_would_keep(span_size(span)) &&
                         range_renew(whole.start, span_size(whole));
    return renewed ? whole : (struct span){0};
}

/* The hole's links and footer will be written on the first and the last of them. */
static struct span note_renewed(struct span run, struct span renewed)
{
    const struct span gone = span_common(renewed, free_pages_of(run));
    if (span_size(gone) == 0)
        return gone;
    pages_set_dirty(gone, false);
    ledger_lower(span_size(gone));
    WRITE_SHARED(ledger.peak, larger(ledger.level, excess(ledger.peak, span_size(gone))));
    return gone;
}

void uncached_free(struct block *block, const char *call)
{
    const struct span run = block_span(block);
    struct span gone = {0};
    if (UNLIKELY(span_size(run) >= RENEWED_LEAST))
        gone = renew((struct span){block_payload(block), run.end});
    /* From a signal handler that has interrupted the allocator, the block can only be left. */
    if (UNLIKELY(!arena_lock()))
        return;
    const size_t idle = pages.idle_bytes;
    /* Another thread may have freed it while this one waited. */
    if (UNLIKELY(block_state(block) == TAG_HOLE))
        arena.fault = (struct fault){FAULT_FREED, heap_offset(&arena, block), 0};
    else
        free_locked(run, UNLIKELY(gone.start != NULL) ? note_renewed(run, gone) : gone);
    /* A program that keeps its pages wants no faults, and that goes for the index too. */
    if (UNLIKELY(span_size(run) >= MIB) && pages.idle_bytes > 0 && page_return_would_keep(0))
        host_fill_index(run.end);
    review_and_unlock(idle, call, block_payload(block));
}

void uncached_free_runs(const struct span *runs, size_t count, const char *call)
{
    if (count == 0 || !arena_lock())
        return;
    const size_t idle = pages.idle_bytes;
    for (const struct span *run = runs; run < runs + count && arena.fault.kind == FAULT_NONE;
         run++) {
        const struct block *const first = block_at(run->start, 0);
        if (tag_is_cached(block_tag(first)) && tag_is_sound(arena.secret, first, block_tag(first)))
            free_locked(*run, (struct span){0});
        else
            heap_fail(&arena, FAULT_TAG, first, 0);
    }
    review_and_unlock(idle, call, NULL);
}

void uncached_shrink(struct block *block, size_t size)
{
    const struct span rest = {(char *)block + size, block_span(block).end};
    const struct span renewed = block_size(block) >= RENEWED_LEAST ? renew(rest) : (struct span){0};
    if (!arena_lock())
        return;
    const size_t idle = pages.idle_bytes;
    heap_split(&arena, block, size);
    free_locked(rest, note_renewed(rest, renewed));
    review_and_unlock(idle, "realloc", block_payload(block));
}

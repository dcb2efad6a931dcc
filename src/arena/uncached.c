#include "arena/uncached.h"

#include "arena/ahead.h"
#include "arena/arena_lock.h"
#include "arena/credit.h"
#include "arena/host.h"
#include "arena/page_return.h"
#include "arena/place.h"
#include "core/holes.h"
#include "pages/contents.h"
#include "pages/mapping.h"
#include "pages/trust.h"

#include <string.h>

#define RECENT_BLOCKS 8

ALWAYS_INLINE struct block *take_by_the_rules(size_t size, size_t alignment)
{
    struct block *const block = heap_allocate(&arena, size, alignment, arena.policy);
    if (LIKELY(block != NULL) && UNLIKELY(ledger_is_concerned(block)))
        place_note(block_span(block), block_tag(block) & TAG_AFTER_HOLE);
    return block;
}

/* The engine grows the arena and writes its tags in one step, so the next growth is guessed. */
static void expect_another(size_t size, size_t alignment)
{
    char *const end = arena.base + arena.size;
    ahead_prepare((struct span){end, end + size}, end, alignment);
}

static struct block *take_in_steps(const struct request *request)
{
    if (request->alignment > BLOCK_UNIT && !ledger_is_loose())
        return take_by_the_rules(request->size, request->alignment);
    const struct order order = {
        .least = request->size, .most = request->size, .alignment = request->alignment};
    const struct spot spot = place_find(&order);
    return ledger_has_room(spot.fresh, request->level_most)
               ? place_take(&order, place_ahead(&order, spot))
               : NULL;
}

/* A block that lies where one of the last few did is a buffer in steady use. */
static bool is_in_steady_use(const struct block *block)
{
    static size_t recent_ends[RECENT_BLOCKS];
    static size_t oldest;
    const size_t end = heap_offset(&arena, block_span(block).end);
    for (size_t i = 0; i < RECENT_BLOCKS; i++) {
        if (recent_ends[i] == end)
            return true;
    }
    recent_ends[oldest++ % RECENT_BLOCKS] = end;
    return false;
}

static enum presence presence_in(const struct block *block, struct span dirty, size_t idle_taken)
{
    const bool is_steady = is_in_steady_use(block);
    if (block_size(block) >= RENEWED_LEAST || idle_taken < span_size(dirty) / 4)
        return PAGES_ABSENT;
    return is_steady ? PAGES_KEPT : PAGES_UNKNOWN;
}

/* With the lock held, which it lets go of. What a large block's pages held before is not the
 * program's to pay for: the page where the arena ended, and in a very large block, any. */
static void *finish_large(struct block *block, size_t zeroed, const char *old_end,
                          size_t idle_taken)
{
    const struct span inner = free_pages_of(block_span(block));
    const struct span dirty = pages_dirty_within(inner);
    const bool is_emptied = block_size(block) >= RENEWED_LEAST;
    const struct span stale =
        is_emptied
            ? dirty
            : span_common(covering_pages((struct span){(char *)old_end, (char *)old_end + 1}),
                          inner);
    const bool keeps = page_return_would_keep(span_size(dirty)) ||
                       (credit_suffices() && block_size(block) <= AHEAD_BLOCK_MOST);
    /* The drop of one page would break up the huge page around it. */
    const bool drops = !keeps && (is_emptied || !credit_suffices());
    const enum presence presence = keeps ? PAGES_KEPT : presence_in(block, dirty, idle_taken);
    arena_unlock_checked("malloc", NULL);
    if (drops)
        contents_drop(stale);
    /* Pages are returned from the high end of a hole, so the idle ones were at the low end. */
    if (zeroed == 0)
        trust_offer((struct span){inner.start + (is_emptied ? 0 : idle_taken), inner.end},
                    !is_emptied && span_size(dirty) > span_size(inner) / 2);

    const struct span payload = payload_span(block, zeroed);
    contents_clear(span_common(payload, (struct span){payload.start, inner.start}), PAGES_KEPT);
    contents_clear(span_common(payload, dirty), presence);
    contents_clear(span_common(payload, (struct span){inner.end, payload.end}), PAGES_KEPT);
    return payload.start;
}

ALWAYS_INLINE void *finish_small(const struct block *block, size_t zeroed)
{
    arena_unlock_checked("malloc", NULL);
    if (UNLIKELY(block == NULL))
        return NULL;
    return zeroed > 0 ? memset(block_payload(block), 0, zeroed) : block_payload(block);
}

void uncached_clear(void *payload, size_t bytes)
{
    if (bytes >= SPARSE_LEAST)
        contents_clear((struct span){payload, (char *)payload + bytes}, PAGES_KEPT);
    else if (bytes > 0)
        memset(payload, 0, bytes);
}

void *uncached_allocate(const struct request *request)
{
    const size_t size = request->size;
    if (UNLIKELY(size > BLOCK_MAX || request->alignment > BLOCK_MAX) ||
        (size >= RENEWED_LEAST && mapping_is_absurd(size)))
        return NULL;
    if (UNLIKELY(!arena_lock()))
        return arena_refuse_reentry();
    struct block *block = NULL;
    const size_t old_size = arena.size;
    const uint64_t reused = ledger.reused_bytes;
    if (LIKELY(arena.base != NULL) || host_start())
        block =
            options.cache ? take_in_steps(request) : take_by_the_rules(size, request->alignment);
    if (!options.cache && arena.size > old_size)
        expect_another(size, request->alignment);
    ledger_resized(0, block != NULL ? block_size(block) : 0);
    const size_t idle_taken = smaller(ledger.reused_bytes - reused, size);
    if (block != NULL && size >= SPARSE_LEAST &&
        (request->zeroed > 0 || arena.size != old_size || size >= RENEWED_LEAST ||
         size - idle_taken > HUGE_PAGE))
        return finish_large(block, request->zeroed, arena.base + old_size, idle_taken);
    return finish_small(block, request->zeroed);
}

void *uncached_allocate_small(size_t size, size_t zeroed)
{
    if (UNLIKELY(!arena_lock()))
        return arena_refuse_reentry();
    const size_t old_size = arena.size;
    const struct block *const block =
        LIKELY(arena.base != NULL) || host_start() ? take_by_the_rules(size, BLOCK_UNIT) : NULL;
    if (UNLIKELY(arena.size > old_size))
        expect_another(size, BLOCK_UNIT);
    return finish_small(block, zeroed);
}

ALWAYS_INLINE void free_locked(struct span run, struct span gone)
{
    if (UNLIKELY(ledger_free(run, gone)) && !page_return_keeps_idle() &&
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
    if (span_size(whole) == 0 || page_return_would_keep(span_size(span)))
        return (struct span){0};
    /* After mlockall() a new mapping would be brought in at once. */
    const bool renewed =
        (mapping_is_locked() && memory_discard_locked(whole.start, span_size(whole))) ||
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

/* False in a signal handler that has interrupted the allocator, which has to leave the block. */
ALWAYS_INLINE bool lock_to_free(const struct block *block, const char *call)
{
    if (UNLIKELY(!arena_lock()))
        return false;
    /* Another thread may have freed it while this one waited. */
    if (UNLIKELY(block_state(block) == TAG_HOLE)) {
        arena.fault = (struct fault){FAULT_FREED, heap_offset(&arena, block), 0};
        misuse_damage(call, block_payload(block));
    }
    return true;
}

static NEVER_INLINE void free_large(struct block *block, const char *call)
{
    const struct span run = block_span(block);
    trust_settle(run);
    const struct span renewed = span_size(run) >= RENEWED_LEAST
                                    ? renew((struct span){block_payload(block), run.end})
                                    : (struct span){0};
    if (!lock_to_free(block, call))
        return;
    const size_t idle = pages.idle_bytes;
    ledger_resized(span_size(run), 0);
    free_locked(run, note_renewed(run, renewed));
    /* A program that keeps its pages wants no faults, and that goes for the index too. */
    if (page_return_keeps_idle())
        host_fill_index(run.end);
    review_and_unlock(idle, call, block_payload(block));
}

void uncached_free(struct block *block, const char *call)
{
    const struct span run = block_span(block);
    if (UNLIKELY(span_size(run) >= MIB)) {
        free_large(block, call);
    } else if (LIKELY(lock_to_free(block, call))) {
        const size_t idle = pages.idle_bytes;
        free_locked(run, (struct span){0});
        review_and_unlock(idle, call, block_payload(block));
    }
}

void uncached_free_runs(const struct span *runs, size_t count, const char *call)
{
    for (const struct span *run = runs; run < runs + count; run++)
        trust_settle(*run);
    if (count == 0 || !arena_lock())
        return;
    for (const struct span *run = runs; run < runs + count && arena.fault.kind == FAULT_NONE;
         run++) {
        const struct block *const first = block_at(run->start, 0);
        if (tag_is_cached(block_tag(first)) && tag_is_sound(arena.secret, first, block_tag(first)))
            free_locked(*run, (struct span){0});
        else
            heap_fail(&arena, FAULT_TAG, first, 0);
    }
    arena_unlock_checked(call, NULL);
}

void uncached_shrink(struct block *block, size_t size)
{
    const struct span rest = {(char *)block + size, block_span(block).end};
    trust_settle(block_span(block));
    const struct span renewed = block_size(block) >= RENEWED_LEAST ? renew(rest) : (struct span){0};
    if (!arena_lock())
        return;
    const size_t idle = pages.idle_bytes;
    ledger_resized(block_size(block), size);
    heap_split(&arena, block, size);
    free_locked(rest, note_renewed(rest, renewed));
    review_and_unlock(idle, "realloc", block_payload(block));
}

#include "arena/uncached.h"

#include "arena/arena_lock.h"
#include "arena/host.h"
#include "arena/move.h"
#include "arena/page_return.h"
#include "os/memory.h"
#include "os/report.h"

#include <string.h>

/* Waiting would be a deadlock, and going on would corrupt the heap. */
static __attribute__((cold)) void *refuse_reentry(void)
{
    static bool said;
    if (!__atomic_exchange_n(&said, true, __ATOMIC_RELAXED))
        report_process("a signal handler that had interrupted the allocator asked for memory; "
                       "such requests fail");
    return NULL;
}

/* The engine has also written the ends of the holes on either side. */
static NEVER_INLINE void note_written(struct span taken)
{
    char *const end = taken.end + HOLE_HEAD_BYTES;
    char *const limit = arena.base + arena.size + TAG_BYTES;
    const struct span span = {taken.start - HOLE_FOOTER_BYTES, end < limit ? end : limit};
    if (LIKELY(pages_known_touched(span)))
        return;
    pages_touch(span);
    page_return_after_touch();
}

/* A block with no hole before it starts where a tag was already, so that page is touched. */
ALWAYS_INLINE void note_taken(const struct block *block)
{
    const uint64_t tag = block_tag(block);
    if (UNLIKELY((uintptr_t)block % SMALLEST_PAGE + tag_size(tag) + HOLE_HEAD_BYTES >
                     SMALLEST_PAGE ||
                 (tag & TAG_AFTER_HOLE)))
        note_written((struct span){(char *)block, (char *)block + tag_size(tag)});
}

void uncached_note_taken(const struct block *block)
{
    note_taken(block);
}

/* The part of a new block that calloc need not clear. */
static struct span known_zero(struct span payload)
{
    if (span_size(payload) >= HEAP_HUGE_BLOCK)
        pages_return(payload, SIZE_MAX);
    const struct span zero = pages_longest_untouched(payload);
    return span_size(zero) > 0 ? zero : (struct span){payload.end, payload.end};
}

/* The last resort before a request fails: a few cached blocks can keep large holes apart. */
static __attribute__((cold)) bool reclaim_own_cache(void)
{
    return arena.fault.kind == FAULT_NONE && host_reclaimer.before_failure();
}

ALWAYS_INLINE struct block *take(size_t size, size_t alignment)
{
    if (UNLIKELY(arena.base == NULL) && !host_start())
        return NULL;
    struct block *const block = heap_allocate(&arena, size, alignment, arena.policy);
    if (LIKELY(block != NULL) || !reclaim_own_cache())
        return block;
    return heap_allocate(&arena, size, alignment, arena.policy);
}

static NEVER_INLINE void *finish_zeroed(const struct block *block, size_t zeroed)
{
    char *const payload = block_payload(block);
    const struct span zero = known_zero((struct span){payload, payload + zeroed});
    note_taken(block);
    arena_unlock_checked("calloc", NULL);
    memset(payload, 0, (size_t)(zero.start - payload));
    memset(zero.end, 0, (size_t)(payload + zeroed - zero.end));
    return payload;
}

void *uncached_allocate(size_t size, size_t alignment, size_t zeroed)
{
    if (UNLIKELY(!arena_lock()))
        return refuse_reentry();
    const struct block *const block = take(size, alignment);
    if (LIKELY(block != NULL)) {
        if (zeroed > 0)
            return finish_zeroed(block, zeroed);
        note_taken(block);
    }
    arena_unlock_checked("malloc", NULL);
    return block != NULL ? block_payload(block) : NULL;
}

struct block *uncached_resize(struct block *block, size_t size)
{
    if (UNLIKELY(!arena_lock()))
        return refuse_reentry();
    const size_t before = block_size(block);
    struct block *result = heap_resize(&arena, block, size);
    if (UNLIKELY(result == NULL) && reclaim_own_cache())
        result = heap_resize(&arena, block, size);
    if (result != NULL && result != block) {
        const struct move move = move_plan(block, result);
        note_taken(result);
        arena_unlock_checked("realloc", block_payload(block));
        move_contents(&move);
        return result;
    }
    const size_t after = block_size(block);
    if (after > before)
        note_written((struct span){(char *)block + before, (char *)block + after});
    else if (after < before && result != NULL)
        page_return_after_free(hole_at(block, after), before - after);
    arena_unlock_checked("realloc", block_payload(block));
    return result;
}

void uncached_free_locked(struct block *first, size_t size)
{
    const struct hole *const hole = heap_free_run(&arena, first, size);
    if (LIKELY(hole != NULL))
        page_return_after_free(hole, size);
}

void uncached_free(struct block *block, const char *call)
{
    /* From a signal handler that has interrupted the allocator, the block can only be left. */
    if (UNLIKELY(!arena_lock()))
        return;
    /* Another thread may have freed it while this one waited. */
    const uint64_t tag = block_tag(block);
    if (LIKELY(tag_state(tag) != TAG_HOLE))
        uncached_free_locked(block, tag_size(tag));
    else
        arena.fault = (struct fault){FAULT_FREED, heap_offset(&arena, block), 0};
    arena_unlock_checked(call, block_payload(block));
}

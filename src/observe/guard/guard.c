/* FITALLOC_CHECK: canaries, junk in new blocks, and a quarantine of poisoned ones. */
#include "arena/misuse.h"
#include "cache/threads.h"
#include "observe/guard/damage.h"
#include "observe/observer.h"
#include "observe/sites/sites.h"
#include "options/options.h"
#include "os/report.h"

/* Programs reserve far more than they touch, and junk would make all of it resident. */
#define JUNK_MAX ((size_t)64 << 20)
/* A smaller block moves at every realloc, to expose the pointers that it leaves behind. A larger
 * one that grows gets room to spare, or growing by small steps would take quadratic time. */
#define ALWAYS_MOVES ((size_t)4096)
#define ROOM_SHARE 8
#define ROOM_MAX (CANARY_MOST_SLACK / 2)
/* Blocks leave the quarantine in batches, of about this many bytes or blocks. */
#define BATCH_BYTES ((size_t)1536)
#define BATCH_BLOCKS ((size_t)16)
#define BATCH_MOST (3 * BATCH_BLOCKS)
/* A long queue shuffles the addresses that a busy program is given, which defeats the processor's
 * prefetching and slows the program's own code threefold. So unless the user has chosen a size,
 * the quarantine turns short after this many frees. */
#define USUAL_BYTES ((size_t)4 << 20)
#define BUSY_AFTER UINT64_C(100000)
#define BUSY_BLOCKS ((size_t)64)

struct shadow canary_marks;
struct shadow canary_slacks;
static struct calls below;
/* With no observer below, small blocks come straight from the thread's cache, and go back to it. */
static bool innermost;
static bool locked_for_fork;
static size_t most_bytes;
static uint64_t busy_after;

ALWAYS_INLINE struct cache *direct_cache(void)
{
    return LIKELY(innermost) ? thread_cache : NULL;
}

static __attribute__((noinline)) void release_below(struct block *block)
{
    block_set_state(block, TAG_USED);
    below.release(block_payload(block), "free");
}

ALWAYS_INLINE void release_freed(const struct freed *freed)
{
    void *const payload = block_payload(freed->block);
    if (UNLIKELY(!freed_tag_is_whole(freed) ||
                 !pattern_is_whole(payload, poisoned_length(freed->requested), pattern_poison)))
        damage_stop_at_freed(freed);
    struct cache *const cache = direct_cache();
    if (UNLIKELY(cache == NULL || !cache_try_keep(cache, payload, freed->size)))
        release_below(freed->block);
}

/* Releases the oldest blocks until the rest are within `bounds`, and leaves the quarantine. */
static __attribute__((noinline)) void drain_and_leave(struct bounds bounds)
{
    size_t count;
    do {
        struct freed taken[BATCH_MOST];
        count = quarantine_take(bounds, taken, BATCH_MOST);
        quarantine_leave();
        for (size_t i = 0; i < count; i++)
            release_freed(&taken[i]);
    } while (count == BATCH_MOST && quarantine_enter());
}

/* False if there was nothing to release. */
static bool empty_quarantine(void)
{
    if (!quarantine_enter())
        return false;
    const bool any = quarantine.count > 0;
    drain_and_leave((struct bounds){0, 0});
    return any;
}

static void fill_with_junk(char *payload, size_t from, size_t to)
{
    memset(payload + from, strip_byte(pattern_junk), to - from < JUNK_MAX ? to - from : JUNK_MAX);
}

/* Frees the block if it cannot be armed. */
ALWAYS_INLINE void *armed(void *payload, size_t capacity, size_t size)
{
    if (LIKELY(canary_arm(block_of(payload), capacity, size)))
        return payload;
    release_below(block_of(payload));
    return NULL;
}

static void *allocate_below(size_t size, size_t room, size_t alignment, bool zeroed)
{
    if (size > BLOCK_MAX)
        return below.allocate(size, alignment, zeroed);
    void *payload = below.allocate(size + CANARY_BYTES + room, alignment, zeroed);
    if (payload == NULL && (empty_quarantine() || room > 0))
        payload = below.allocate(size + CANARY_BYTES, alignment, zeroed);
    return payload != NULL ? armed(payload, block_capacity(block_of(payload)), size) : NULL;
}

static __attribute__((noinline)) void *allocate_slowly(size_t size, size_t alignment, bool zeroed)
{
    void *const payload = allocate_below(size, 0, alignment, zeroed);
    if (payload != NULL && !zeroed)
        fill_with_junk(payload, 0, size);
    return payload;
}

static void *allocate(size_t size, size_t alignment, bool zeroed)
{
    struct cache *const cache =
        size <= SMALL_MAX && alignment == BLOCK_UNIT ? direct_cache() : NULL;
    void *const payload =
        LIKELY(cache != NULL) ? cache_try_small(cache, size + CANARY_BYTES) : NULL;
    if (UNLIKELY(payload == NULL))
        return allocate_slowly(size, alignment, zeroed);
    const size_t capacity = small_block_size(block_of(payload)) - TAG_BYTES;
    pattern_fill(payload, poisoned_length(size), zeroed ? (strip){0} : pattern_junk);
    return armed(payload, capacity, size);
}

/* The block that the program has passed to `call`, if all is well with it. */
ALWAYS_INLINE struct guarded inspect(const void *pointer, const char *call)
{
    struct block *const block = heap_used_block(&arena, pointer);
    struct guarded guarded;
    if (UNLIKELY(block == NULL || !canary_find(block, &guarded) || !canary_is_whole(&guarded)))
        damage_stop_at_pointer(call, pointer);
    return guarded;
}

static __attribute__((noinline)) uint32_t site_of(const struct block *block)
{
    struct block_origin origin = {NO_SITE, 0};
    sites_origin(block_payload(block), &origin);
    return origin.site;
}

/* `newest` is the size of the block that has just been added, which stays. */
ALWAYS_INLINE void trim_and_leave(size_t newest)
{
    const size_t most = quarantine.added > busy_after ? BUSY_BLOCKS : SIZE_MAX;
    if (LIKELY(quarantine.bytes <= most_bytes && quarantine.count <= most)) {
        quarantine_leave();
        return;
    }
    const bool roomy = most_bytes - newest > BATCH_BYTES;
    drain_and_leave(
        (struct bounds){roomy ? most_bytes - BATCH_BYTES : newest, most - BATCH_BLOCKS});
}

ALWAYS_INLINE void retire(const struct guarded *guarded)
{
    struct freed freed = {guarded->block, guarded->capacity + TAG_BYTES, guarded->requested,
                          NO_SITE, NO_SITE};
    canary_disarm(guarded);
    if (UNLIKELY(freed.size > most_bytes)) {
        release_below(freed.block);
        return;
    }
    if (UNLIKELY(options.sites != 0)) {
        freed.allocated_at = site_of(freed.block);
        freed.freed_at = sites_capture();
    }
    pattern_fill(block_payload(freed.block), poisoned_length(freed.requested), pattern_poison);
    block_set_state(freed.block, TAG_CACHED);
    if (UNLIKELY(!quarantine_enter())) {
        release_below(freed.block);
    } else if (UNLIKELY(!quarantine_add(&freed))) {
        quarantine_leave();
        release_below(freed.block);
    } else {
        trim_and_leave(freed.size);
    }
}

static void release(void *pointer, const char *call)
{
    const struct guarded guarded = inspect(pointer, call);
    retire(&guarded);
}

static bool resize_in_place(const struct guarded *guarded, size_t size)
{
    const size_t most = guarded->capacity - CANARY_BYTES;
    if (guarded->requested < ALWAYS_MOVES || size > most || most - size > most / ROOM_SHARE ||
        most - size > ROOM_MAX)
        return false;
    /* Under the lock, so that a check of the whole heap never sees the canary on its way. */
    if (!quarantine_enter())
        return false;
    const bool resized = canary_arm(guarded->block, guarded->capacity, size);
    if (resized && size > guarded->requested)
        fill_with_junk(block_payload(guarded->block), guarded->requested, size);
    quarantine_leave();
    return resized;
}

static size_t room_to_grow(size_t old_size, size_t size)
{
    if (size < ALWAYS_MOVES || size < old_size)
        return 0;
    return size / ROOM_SHARE < ROOM_MAX ? size / ROOM_SHARE : ROOM_MAX;
}

static void *resize(void *pointer, size_t size)
{
    const struct guarded old = inspect(pointer, "realloc");
    if (resize_in_place(&old, size))
        return pointer;
    void *const moved = allocate_below(size, room_to_grow(old.requested, size), BLOCK_UNIT, false);
    if (moved == NULL)
        return NULL;
    const size_t kept = old.requested < size ? old.requested : size;
    memcpy(moved, pointer, kept);
    fill_with_junk(moved, kept, size);
    retire(&old);
    return moved;
}

static size_t usable_size(void *pointer)
{
    return inspect(pointer, "malloc_usable_size").requested;
}

static bool start(struct calls *calls)
{
    if (!options.check)
        return false;
    report_keep_stderr();
    misuse_explainer = damage_stop_if_any;
    const bool chosen = options.quarantine != SIZE_UNSET;
    most_bytes = chosen ? options.quarantine : USUAL_BYTES;
    busy_after = chosen ? UINT64_MAX : BUSY_AFTER;
    below = *calls;
    innermost = below.allocate == process_calls.allocate && below.release == process_calls.release;
    *calls = (struct calls){allocate, resize, release, usable_size};
    return true;
}

static void before_fork(void)
{
    if (quarantine_enter())
        locked_for_fork = true;
}

static void after_fork(bool child)
{
    (void)child;
    if (locked_for_fork) {
        locked_for_fork = false;
        quarantine_leave();
    }
}

static int finish(enum ending ending, int status)
{
    /* abort() would lose the output that exit() was about to flush. */
    damage_check_at_exit(ending == ENDING_EXIT);
    return status;
}

const struct observer guard_observer = {
    .start = start, .before_fork = before_fork, .after_fork = after_fork, .finish = finish};

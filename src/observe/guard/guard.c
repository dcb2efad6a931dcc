/* FITALLOC_CHECK: canaries, junk in new blocks, and a quarantine of poisoned ones. */
#include "core/walk.h"
#include "observe/guard/damage.h"
#include "observe/observer.h"
#include "observe/sites.h"
#include "os/lock.h"
#include "os/report.h"
#include "process/misuse.h"
#include "process/options.h"

#include <stdio.h>
#include <stdlib.h>

/* Programs reserve far more than they touch, and junk would make all of it resident. */
#define JUNK_MAX ((size_t)64 << 20)
/* A smaller block moves at every realloc, to expose the pointers that it leaves behind. A larger
 * one that grows gets room to spare, or growing by small steps would take quadratic time. */
#define ALWAYS_MOVES ((size_t)4096)
#define ROOM_SHARE 8
#define ROOM_MAX (CANARY_MOST_SLACK / 2)
#define RELEASE_BATCH ((size_t)8)
#define MESSAGE_BYTES 160

struct shadow canary_shadow;
static struct calls below;
static struct quarantine quarantine;
/* Taken before the arena lock, and never held across a call below. */
static struct lock quarantine_lock;
static bool locked_for_fork;

/* False in a fork handler, and in a signal handler that has interrupted the holder. */
static bool quarantine_enter(void)
{
    if (UNLIKELY(lock_is_mine(&quarantine_lock)))
        return false;
    lock_acquire(&quarantine_lock);
    return true;
}

/* Takes both locks. False in a signal handler that has interrupted the holder of either. */
static bool hold_heap(void)
{
    if (lock_is_mine(&quarantine_lock) || !arena_enter())
        return false;
    arena_leave();
    lock_acquire(&quarantine_lock);
    return arena_enter();
}

static void let_go_of_heap(void)
{
    arena_leave();
    lock_release(&quarantine_lock);
}

static _Noreturn void stop(const char *call, const struct damage *damage)
{
    char message[MESSAGE_BYTES];
    struct text text = text_over(message, sizeof message);
    damage_describe(damage, &text);
    report_fatal("%s: %s", call, message);
    damage_report_sites(damage->allocated_at, damage->freed_at, report_fatal);
    abort();
}

static _Noreturn void stop_freed(const char *call, const struct freed *freed)
{
    report_fatal("%s(%p): %s of a %zu-byte block", call, block_payload(freed->block),
                 strstr(call, "free") != NULL ? "double free" : "use after free", freed->requested);
    damage_report_sites(freed->allocated_at, freed->freed_at, report_fatal);
    abort();
}

/* No lock is held at an abort, as the program's handler for it may allocate. */
static void stop_if_damaged(const char *call)
{
    if (!hold_heap())
        return;
    struct damage damage;
    const bool damaged = damage_anywhere(&quarantine, &damage);
    let_go_of_heap();
    if (damaged)
        stop(call, &damage);
}

/* The guard may know more than the tags do: whose overrun has reached the block's tag, or who has
 * freed the block. */
static _Noreturn void stop_bad_pointer(const char *call, const void *pointer)
{
    stop_if_damaged(call);
    struct freed freed = {0};
    if (quarantine_enter()) {
        for (size_t i = 0; i < quarantine.count; i++) {
            if (quarantine_at(&quarantine, i)->block == block_of(pointer))
                freed = *quarantine_at(&quarantine, i);
        }
        lock_release(&quarantine_lock);
    }
    if (freed.block != NULL)
        stop_freed(call, &freed);
    misuse_bad_pointer(call, pointer);
}

static void release_below(struct block *block)
{
    block_set_state(block, TAG_USED);
    below.release(block_payload(block), "free");
}

static void release_freed(const struct freed *freed)
{
    struct damage damage;
    if (UNLIKELY(damage_in_freed(freed, &damage)))
        stop("found later", &damage);
    const uint64_t tag = block_tag(freed->block);
    if (UNLIKELY(tag_state(tag) != TAG_CACHED || tag_size(tag) != freed->size))
        stop_bad_pointer("free", block_payload(freed->block));
    release_below(freed->block);
}

/* Releases the oldest blocks until at most `limit` bytes wait, and lets go of the lock. */
static void quarantine_leave(size_t limit)
{
    for (;;) {
        struct freed taken[RELEASE_BATCH];
        const size_t count = quarantine_take(&quarantine, limit, taken, RELEASE_BATCH);
        lock_release(&quarantine_lock);
        for (size_t i = 0; i < count; i++)
            release_freed(&taken[i]);
        if (count < RELEASE_BATCH)
            return;
        lock_acquire(&quarantine_lock);
    }
}

/* False if there was nothing to release. */
static bool empty_quarantine(void)
{
    if (!quarantine_enter())
        return false;
    const bool any = quarantine.count > 0;
    quarantine_leave(0);
    return any;
}

static void fill_with_junk(char *payload, size_t from, size_t to)
{
    memset(payload + from, PATTERN_JUNK, to - from < JUNK_MAX ? to - from : JUNK_MAX);
}

static void *allocate_armed(size_t size, size_t room, size_t alignment, bool zeroed)
{
    const size_t padded = size > BLOCK_MAX ? size : size + CANARY_MIN + room;
    void *payload = below.allocate(padded, alignment, zeroed);
    if (UNLIKELY(payload == NULL) && size <= BLOCK_MAX && (empty_quarantine() || room > 0))
        payload = below.allocate(size + CANARY_MIN, alignment, zeroed);
    if (UNLIKELY(payload == NULL))
        return NULL;
    if (LIKELY(canary_arm(block_of(payload), size)))
        return payload;
    below.release(payload, "free");
    return NULL;
}

static void *allocate(size_t size, size_t alignment, bool zeroed)
{
    void *const payload = allocate_armed(size, 0, alignment, zeroed);
    if (LIKELY(payload != NULL) && !zeroed)
        fill_with_junk(payload, 0, size);
    return payload;
}

/* The block that the program has passed to `call`, if all is well with it. */
ALWAYS_INLINE struct guarded inspect(const void *pointer, const char *call)
{
    struct block *const block = heap_used_block(&arena, pointer);
    if (UNLIKELY(block == NULL))
        stop_bad_pointer(call, pointer);
    struct guarded guarded;
    /* Another thread is freeing it. */
    if (UNLIKELY(!canary_find(block, &guarded)))
        misuse_stop(call, pointer,
                    (struct fault){FAULT_FREED, heap_offset(&arena, block), block_size(block)});
    struct damage damage;
    if (UNLIKELY(canary_first_change(&guarded) != guarded.watched) &&
        damage_in_used(&guarded, &damage)) {
        damage.freed_at = strcmp(call, "malloc_usable_size") == 0 ? NO_SITE : sites_capture();
        stop(call, &damage);
    }
    return guarded;
}

ALWAYS_INLINE void retire(const struct guarded *guarded)
{
    struct freed freed = {guarded->block, block_size(guarded->block), guarded->requested, NO_SITE,
                          NO_SITE};
    canary_disarm(guarded);
    if (UNLIKELY(freed.size > options.quarantine)) {
        release_below(freed.block);
        return;
    }
    struct block_origin origin;
    if (options.sites != 0 && sites_origin(block_payload(freed.block), &origin)) {
        freed.allocated_at = origin.site;
        freed.freed_at = sites_capture();
    }
    memset(block_payload(freed.block), PATTERN_POISON, guarded->watched);
    block_set_state(freed.block, TAG_CACHED);
    if (UNLIKELY(!quarantine_enter())) {
        release_below(freed.block);
        return;
    }
    const bool held = quarantine_add(&quarantine, &freed);
    quarantine_leave(options.quarantine);
    if (UNLIKELY(!held))
        release_below(freed.block);
}

static void release(void *pointer, const char *call)
{
    const struct guarded guarded = inspect(pointer, call);
    retire(&guarded);
}

static bool resize_in_place(const struct guarded *guarded, size_t size)
{
    const size_t most = block_capacity(guarded->block) - CANARY_MIN;
    if (guarded->requested < ALWAYS_MOVES || size > most || most - size > most / ROOM_SHARE ||
        most - size > ROOM_MAX)
        return false;
    /* Under the lock, so that a check of the whole heap never sees the canary on its way. */
    if (!quarantine_enter())
        return false;
    if (size > guarded->requested)
        fill_with_junk(block_payload(guarded->block), guarded->requested, size);
    canary_arm(guarded->block, size);
    lock_release(&quarantine_lock);
    return true;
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
    void *const moved = allocate_armed(size, room_to_grow(old.requested, size), BLOCK_UNIT, false);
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
    below = *calls;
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
        lock_release(&quarantine_lock);
    }
}

static bool check_heap(struct damage *damage, struct fault *fault)
{
    if (!hold_heap())
        return false;
    const bool damaged = damage_anywhere(&quarantine, damage);
    if (!damaged && arena.base != NULL)
        *fault = heap_check(&arena);
    let_go_of_heap();
    return damaged;
}

static int finish(enum ending ending, int status)
{
    struct damage damage;
    struct fault fault = {FAULT_NONE, 0, 0};
    const bool damaged = check_heap(&damage, &fault);
    if (!damaged && fault.kind == FAULT_NONE)
        return status;
    /* abort() would lose the output that exit() was about to flush. */
    if (ending == ENDING_EXIT)
        fcloseall();
    if (damaged) {
        char message[MESSAGE_BYTES];
        struct text text = text_over(message, sizeof message);
        damage_describe(&damage, &text);
        report_process("at exit: %s", message);
        damage_report_sites(damage.allocated_at, damage.freed_at, report);
    } else {
        report_process("at exit: %s, in the block at %p", fault_text(fault.kind),
                       block_payload(block_at(arena.base, fault.offset)));
    }
    abort();
}

const struct observer guard_observer = {
    .start = start, .before_fork = before_fork, .after_fork = after_fork, .finish = finish};

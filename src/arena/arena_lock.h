/* The arena lock, as the allocator's own calls take it. */
#ifndef FITALLOC_ARENA_ARENA_LOCK_H
#define FITALLOC_ARENA_ARENA_LOCK_H

#include "arena/misuse.h"
#include "options/options.h"
#include "os/lock.h"

/* The benchmark builds a copy of the library in which this times the lock. */
#ifndef ARENA_LOCK_WATCH
#define ARENA_LOCK_WATCH(held)
#endif

struct arena_guard {
    struct lock lock;
    /* fork() holds the lock while other handlers run, and lends it to the calls that they make. */
    enum {
        FORK_NONE,
        FORK_HOLDS,
        FORK_LENDS
    } fork;
    uint64_t count;
};

extern struct arena_guard arena_guard INTERNAL;
extern __thread void (*arena_deferred)(void);

bool arena_lock_slowly(void);
void arena_run_deferred(void);

/* For a request after arena_lock() has failed: says why, once, and returns NULL. */
__attribute__((cold)) void *arena_refuse_reentry(void);

/* As arena_enter(). */
ALWAYS_INLINE bool arena_lock(void)
{
    if (UNLIKELY(!lock_try(&arena_guard.lock)))
        return arena_lock_slowly();
    ARENA_LOCK_WATCH(true);
    arena_guard.count++;
    return true;
}

ALWAYS_INLINE void arena_unlock(void)
{
    ARENA_LOCK_WATCH(false);
    if (UNLIKELY(arena_guard.fork != FORK_NONE))
        arena_guard.fork = FORK_HOLDS;
    else
        lock_release(&arena_guard.lock);
    if (UNLIKELY(arena_deferred != NULL))
        arena_run_deferred();
}

/* Whether this is a signal handler that has interrupted the lock's holder, so that arena_lock()
 * would fail. */
ALWAYS_INLINE bool arena_is_interrupted(void)
{
    return lock_is_mine(&arena_guard.lock) && arena_guard.fork != FORK_HOLDS;
}

/* Whether other threads are worth the trouble of letting go of the lock for slow work. Without
 * caches they take turns anyway, and must not see a layout that the rules would not give. */
ALWAYS_INLINE bool arena_is_shared(void)
{
    return !__libc_single_threaded && options.cache;
}

/* Unlocks, and stops the program if the engine met damage on behalf of `call`. */
ALWAYS_INLINE void arena_unlock_checked(const char *call, const void *pointer)
{
    if (UNLIKELY(arena.fault.kind != FAULT_NONE))
        misuse_damage(call, pointer);
    arena_unlock();
}

void arena_before_fork(void);
void arena_after_fork(bool child);

#endif

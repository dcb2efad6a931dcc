#include "arena/arena_lock.h"

#include "arena/ledger.h"
#include "os/report.h"

struct heap arena __attribute__((aligned(64)));
struct arena_guard arena_guard __attribute__((aligned(64)));
__thread void (*arena_deferred)(void);

/* Counts forks made by a signal handler that had interrupted the lock's holder. */
static __thread unsigned nested_forks;

bool arena_lock_slowly(void)
{
    if (!lock_is_mine(&arena_guard.lock)) {
        lock_wait(&arena_guard.lock);
        ARENA_LOCK_WATCH(true);
        arena_guard.count++;
        /* Threads that meet here have no layout that they could count on. */
        if (options.cache && !ledger_is_loose())
            WRITE_SHARED(ledger.is_loose, true);
        return true;
    }
    if (arena_guard.fork != FORK_HOLDS)
        return false;
    arena_guard.fork = FORK_LENDS;
    __atomic_signal_fence(__ATOMIC_SEQ_CST);
    return true;
}

/* Waiting would be a deadlock, and going on would corrupt the heap. */
void *arena_refuse_reentry(void)
{
    static bool said;
    if (!__atomic_exchange_n(&said, true, __ATOMIC_RELAXED))
        report_process("a signal handler that had interrupted the allocator asked for memory; "
                       "such requests fail");
    return NULL;
}

void arena_run_deferred(void)
{
    void (*const work)(void) = __atomic_exchange_n(&arena_deferred, NULL, __ATOMIC_SEQ_CST);
    if (work != NULL)
        work();
}

bool arena_enter(void)
{
    return arena_lock();
}

void arena_leave(void)
{
    arena_unlock();
}

void arena_defer(void (*work)(void))
{
    arena_deferred = work;
}

uint64_t arena_lock_count(void)
{
    return arena_guard.count;
}

void arena_before_fork(void)
{
    if (lock_is_mine(&arena_guard.lock)) {
        nested_forks++;
        return;
    }
    lock_acquire(&arena_guard.lock);
    arena_guard.fork = FORK_HOLDS;
}

void arena_after_fork(bool child)
{
    if (child)
        arena_deferred = NULL;
    if (nested_forks > 0) {
        nested_forks--;
        return;
    }
    arena_guard.fork = FORK_NONE;
    arena_unlock();
}

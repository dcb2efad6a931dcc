/* The observer behind FITALLOC_TRACE.
 *
 * One lock is held across each call and its record, so the records are in the order in which the
 * heap saw the calls. A forked child begins its own trace only at its first call, which spares the
 * many that go straight to exec. */
#include "observe/observer.h"

#include "arena/arena.h"
#include "format/trace_encode.h"
#include "observe/trace/log.h"
#include "options/options.h"
#include "os/lock.h"
#include "os/report.h"

static struct calls below;
static struct lock lock;

/* A call may come from inside another: libc may allocate when a thread gets its cache. */
static bool enter_slowly(void)
{
    if (!lock_is_mine(&lock)) {
        lock_acquire(&lock);
        return true;
    }
    if (trace_log.busy && trace_log_state() == TRACE_ON)
        trace_log_stop("a signal handler used the heap while a call was being recorded");
    return false;
}

/* Whether leave() must release the lock. */
ALWAYS_INLINE bool enter(void)
{
    if (UNLIKELY(trace_log_state() == TRACE_OFF))
        return false;
    const bool locked = LIKELY(lock_try(&lock)) || enter_slowly();
    if (UNLIKELY(trace_log_state() == TRACE_NOT_BEGUN))
        trace_log_begin();
    return locked;
}

ALWAYS_INLINE void leave(bool locked)
{
    if (LIKELY(locked))
        lock_release(&lock);
}

static void note_failure(size_t size, size_t alignment, const void *pointer)
{
    uint8_t *const out = trace_log_room();
    if (out != NULL)
        trace_log_commit(trace_put_failed(out, size, alignment, (uintptr_t)pointer));
}

ALWAYS_INLINE void note_allocation(const void *pointer, size_t size, size_t alignment, bool zeroed)
{
    if (UNLIKELY(!trace_log.arena_noted && trace_log_state() == TRACE_ON))
        trace_log_note_arena();
    uint8_t *const out = trace_log_room();
    if (LIKELY(out != NULL))
        trace_log_commit(trace_put_allocation(out, &trace_log.cursor, (uintptr_t)pointer, size,
                                              alignment, zeroed));
}

static void *traced_allocate(size_t size, size_t alignment, bool zeroed)
{
    const bool locked = enter();
    void *const pointer = below.allocate(size, alignment, zeroed);
    if (LIKELY(pointer != NULL))
        note_allocation(pointer, size, alignment, zeroed);
    else
        note_failure(size, alignment, NULL);
    leave(locked);
    return pointer;
}

static void *traced_resize(void *pointer, size_t size)
{
    const bool locked = enter();
    void *const result = below.resize(pointer, size);
    uint8_t *const out = result != NULL ? trace_log_room() : NULL;
    if (out != NULL)
        trace_log_commit(
            trace_put_resize(out, &trace_log.cursor, (uintptr_t)pointer, (uintptr_t)result, size));
    if (result == NULL)
        note_failure(size, BLOCK_UNIT, pointer);
    leave(locked);
    return result;
}

/* The record comes first, because a call made from inside this one could be given the same block.
 * A bad pointer gets none, so that the trace of a program that is stopped for it still replays. */
static void traced_release(void *pointer, const char *call)
{
    const bool locked = enter();
    uint8_t *const out = heap_used_block(&arena, pointer) != NULL ? trace_log_room() : NULL;
    if (LIKELY(out != NULL))
        trace_log_commit(trace_put_free(out, &trace_log.cursor, (uintptr_t)pointer));
    below.release(pointer, call);
    leave(locked);
}

static bool start(struct calls *calls)
{
    if (options.trace == NULL || !trace_log_start(options.trace))
        return false;
    report_keep_stderr();
    below = *calls;
    calls->allocate = traced_allocate;
    calls->resize = traced_resize;
    calls->release = traced_release;
    trace_log_begin();
    return true;
}

static void ready(void)
{
    output_path_publish(&trace_log.path);
}

/* The lock is not held across a fork. The child needs nothing that it guards, because it begins
 * again from the arena. */
static void after_fork(bool child)
{
    if (!child)
        return;
    if (!lock_is_mine(&lock)) {
        lock = (struct lock){0};
        trace_log_set_busy(false);
    }
    trace_log_leave_to_parent();
}

/* False if the holder is stuck: it adds no record for seconds. */
static bool acquire_for_end(void)
{
    /* In a handler that interrupted the engine, the holder may be waiting for this thread. */
    if (!arena_enter())
        return false;
    arena_leave();
    if (lock_try(&lock))
        return true;
    for (;;) {
        const uint8_t *const before = __atomic_load_n(&trace_log.file.at, __ATOMIC_RELAXED);
        if (lock_acquire_or_give_up(&lock))
            return true;
        if (__atomic_load_n(&trace_log.file.at, __ATOMIC_RELAXED) == before)
            return false;
    }
}

static int finish(enum ending ending, int status)
{
    (void)ending;
    const bool inside = lock_is_mine(&lock);
    if (inside ? trace_log.busy : !acquire_for_end())
        return status;
    if (trace_log_state() == TRACE_NOT_BEGUN)
        trace_log_begin();
    trace_log_end();
    leave(!inside);
    return status;
}

const struct observer trace_observer = {
    .start = start,
    .ready = ready,
    .after_fork = after_fork,
    .finish = finish,
};

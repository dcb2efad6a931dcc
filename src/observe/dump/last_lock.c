#include "observe/dump/last_lock.h"

#include "arena/arena_lock.h"
#include "observe/dump/file.h"

enum entry last_lock_try(void)
{
    if (lock_is_mine(&arena_guard.lock))
        return arena_enter() ? ENTRY_MADE : ENTRY_INSIDE;
    if (lock_try(&arena_guard.lock))
        return ENTRY_MADE;
    /* A holder that writes a dump is only slow, and has the writer's buffers. */
    for (;;) {
        const uint64_t turns = arena_lock_count();
        const bool was_dumping = dump_file_is_busy();
        if (lock_acquire_or_give_up(&arena_guard.lock))
            return ENTRY_MADE;
        if (!was_dumping && !dump_file_is_busy() && arena_lock_count() == turns)
            return ENTRY_STUCK;
    }
}

bool last_lock_seize(void)
{
    /* Of two threads that crash together, the second waits for the first to end the process. */
    static bool seized;
    if (__atomic_exchange_n(&seized, true, __ATOMIC_RELAXED))
        return arena_enter();
    return !lock_seize(&arena_guard.lock);
}

bool last_lock_enter(void)
{
    const enum entry entry = last_lock_try();
    return entry == ENTRY_STUCK ? last_lock_seize() : entry == ENTRY_MADE;
}

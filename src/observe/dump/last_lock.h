/* The arena lock, for a process that is ending. Under glibc a crash or an exit waits for no other
 * thread, so here it must not wait for ever. */
#ifndef FITALLOC_OBSERVE_DUMP_LAST_LOCK_H
#define FITALLOC_OBSERVE_DUMP_LAST_LOCK_H

#include <stdbool.h>

enum entry {
    ENTRY_MADE,
    ENTRY_INSIDE, /* this thread has interrupted the engine */
    ENTRY_STUCK,  /* another has held the lock for seconds, and makes no progress */
};

/* arena_enter(), with a limit to the wait. */
enum entry last_lock_try(void);

/* After ENTRY_STUCK, takes the holder's place, and returns as arena_enter() would. That is false,
 * now and later, just as if this thread had interrupted the engine itself. */
bool last_lock_seize(void);

/* The two together. */
bool last_lock_enter(void);

#endif

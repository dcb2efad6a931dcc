/* glibc's recursive lock on its list of streams, which has no header.
 *
 * fork() takes it after the handlers. A thread in fflush(NULL) holds it while it waits for a
 * stream, whose holder may be waiting in malloc: so it comes before every lock of ours. */
#ifndef FITALLOC_ARENA_STREAMS_H
#define FITALLOC_ARENA_STREAMS_H

#include <stdbool.h>
#include <sys/single_threaded.h>

void _IO_list_lock(void);
void _IO_list_unlock(void);
void _IO_list_resetlock(void);

static inline void streams_before_fork(void)
{
    if (!__libc_single_threaded)
        _IO_list_lock();
}

static inline void streams_after_fork(bool child)
{
    if (__libc_single_threaded)
        return;
    if (child)
        _IO_list_resetlock();
    else
        _IO_list_unlock();
}

#endif

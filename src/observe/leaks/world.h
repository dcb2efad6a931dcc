/* Holding the process's other threads still, to read their registers and their memory. */
#ifndef FITALLOC_OBSERVE_LEAKS_WORLD_H
#define FITALLOC_OBSERVE_LEAKS_WORLD_H

#include "observe/leaks/registers.h"

#include <sys/types.h>

struct stopped_thread {
    struct stopped_thread *next;
    pid_t id;
    uint32_t answered; /* `registers` is valid once this is set */
    struct registers registers;
};

/* Stops every other thread that answers in time, and returns those that were asked. The list lasts
 * as long as the process. For use on the way to exit: see world_resume(). */
struct stopped_thread *world_stop(void);

/* A thread whose system call the stop has cut short would act on an EINTR that it never expected.
 * It stays asleep for a little longer, by when the process has normally ended. */
void world_resume(void);

/* Between these two calls such threads do not wake at all, so their locks must not be needed. */
void world_detain(void);
void world_release(void);

static inline bool thread_has_answered(const struct stopped_thread *thread)
{
    return __atomic_load_n(&thread->answered, __ATOMIC_ACQUIRE) != 0;
}

#endif

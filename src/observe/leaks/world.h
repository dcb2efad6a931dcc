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
    uint32_t resumed;
    bool going_on;
    bool in_use; /* until the thread has left the handler, or has ended */
    struct stopped_thread *made_before;
};

/* Call this while the program has one thread. Any other is then an emulator's, such as qemu's,
 * which runs none of the program's code and is never stopped. */
void world_note_strangers(void);

/* Stops every other thread, and lists in *threads those that were asked. Returns why one could not
 * be stopped, or NULL. Call world_resume() in either case. One thread at a time may use these.
 *
 * The stop cuts system calls such as poll() short. Unless the process is `going_on`, such a thread
 * stays asleep for a little longer, by when the process has normally ended, rather than act on an
 * EINTR that it never expected. */
const char *world_stop(bool going_on, struct stopped_thread **threads);
void world_resume(struct stopped_thread *threads);

/* Between these two calls such threads do not wake at all, so their locks must not be needed. */
void world_detain(void);
void world_release(void);

static inline bool thread_has_answered(const struct stopped_thread *thread)
{
    return __atomic_load_n(&thread->answered, __ATOMIC_ACQUIRE) != 0;
}

#endif

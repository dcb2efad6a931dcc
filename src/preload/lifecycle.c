/* The process's start, forks and end. */
#include "arena/streams.h"
#include "observe/chain.h"
#include "preload/export.h"
#include "preload/next.h"

#include <errno.h>
#include <gnu/libc-version.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

typedef void handler(void);
typedef int registrar(handler *prepare, handler *parent, handler *child, void *module);
typedef FILE *opener(const char *command, const char *mode);

static registrar *libc_register_atfork;

static void register_own_handlers(void)
{
    observers_start();
    libc_register_atfork = (registrar *)next_call(NEXT_REGISTER_ATFORK);
    libc_register_atfork(observers_before_fork, observers_after_fork_in_parent,
                         observers_after_fork_in_child, NULL);
}

static void ensure_own_handlers(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, register_own_handlers);
}

/* pthread_atfork() comes here. Other libraries start before this one, but our handlers must be
 * registered first, so that they lock last, as glibc's malloc does: a handler that ran after ours
 * could wait for a mutex whose holder is waiting for the arena. */
EXPORTED(int, __register_atfork, handler *prepare, handler *parent, handler *child, void *module)
{
    ensure_own_handlers();
    /* libc's call allocates under a lock which, from 2.36 on, fork() drops for each handler and
     * takes again after ours. The stream list keeps the two apart. */
    if (strverscmp(gnu_get_libc_version(), "2.36") < 0)
        return libc_register_atfork(prepare, parent, child, module);
    _IO_list_lock();
    const int error = libc_register_atfork(prepare, parent, child, module);
    _IO_list_unlock();
    return error;
}

/* With eight other such streams open, popen() allocates under a lock which newer glibc's fork()
 * takes after our handlers. The stream list, which popen() needs anyway, keeps these apart too. */
EXPORTED(FILE *, popen, const char *command, const char *mode)
{
    opener *const next = (opener *)next_call(NEXT_POPEN);
    int cancel_state = 0;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    _IO_list_lock();
    FILE *const stream = next(command, mode);
    _IO_list_unlock();
    pthread_setcancelstate(cancel_state, NULL);
    return stream;
}

static __attribute__((constructor)) void start_library(void)
{
    const int saved = errno;
    ensure_own_handlers();
    observers_ready();
    errno = saved;
}

static _Noreturn void leave(int status)
{
    status = observers_finish(ENDING_IMMEDIATE, status);
    for (;;)
        syscall(SYS_exit_group, status);
}

EXPORTED(void, _exit, int status)
{
    leave(status);
}

EXPORTED(void, _Exit, int status)
{
    leave(status);
}

/* The calls that set a signal's action. They pass straight on, except that the dump's handler is
 * shown to the program as the default action which it stands in for. */
#include "observe/dump_signals.h"
#include "preload/export.h"

#include <dlfcn.h>
#include <errno.h>
#include <stddef.h>

typedef int action_setter(int number, const struct sigaction *action, struct sigaction *old);
typedef sighandler_t handler_setter(int number, sighandler_t handler);

/* __sysv_signal is what signal() means to a program compiled as strict ISO C. */
enum next_call {
    NEXT_SIGACTION,
    NEXT_SIGNAL,
    NEXT_SYSV_SIGNAL,
    NEXT_CALLS
};

/* The next in line, not libc's, so that a library such as libjsig keeps working behind this one. */
static void *next_call(enum next_call call)
{
    static const char *const names[NEXT_CALLS] = {"sigaction", "signal", "__sysv_signal"};
    static void *found[NEXT_CALLS];
    void *function = __atomic_load_n(&found[call], __ATOMIC_RELAXED);
    if (function != NULL)
        return function;
    const int saved_errno = errno;
    function = dlsym(RTLD_NEXT, names[call]);
    /* Where libc comes before this library, the first one is libc's. */
    if (function == NULL)
        function = dlsym(RTLD_DEFAULT, names[call]);
    __atomic_store_n(&found[call], function, __ATOMIC_RELAXED);
    errno = saved_errno;
    return function;
}

/* These calls are made from signal handlers, where dlsym() is not safe. */
static __attribute__((constructor)) void find_next_calls(void)
{
    for (enum next_call call = 0; call < NEXT_CALLS; call++)
        next_call(call);
}

EXPORTED(int, sigaction, int number, const struct sigaction *action, struct sigaction *old)
{
    /* `old` may be `action`. */
    const sighandler_t handler = action != NULL ? action->sa_handler : SIG_ERR;
    const int result = ((action_setter *)next_call(NEXT_SIGACTION))(number, action, old);
    if (result != 0)
        return result;
    if (old != NULL && dump_signals_is_ours(old->sa_handler))
        *old = (struct sigaction){.sa_handler = SIG_DFL};
    if (action != NULL)
        dump_signals_program_set(number, handler);
    return 0;
}

static sighandler_t set_handler(enum next_call call, int number, sighandler_t handler)
{
    const sighandler_t old = ((handler_setter *)next_call(call))(number, handler);
    if (old != SIG_ERR)
        dump_signals_program_set(number, handler);
    return dump_signals_is_ours(old) ? SIG_DFL : old;
}

EXPORTED(sighandler_t, signal, int number, sighandler_t handler)
{
    return set_handler(NEXT_SIGNAL, number, handler);
}

EXPORTED(sighandler_t, __sysv_signal, int number, sighandler_t handler)
{
    return set_handler(NEXT_SYSV_SIGNAL, number, handler);
}

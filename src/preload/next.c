#include "preload/next.h"

#include <dlfcn.h>
#include <errno.h>
#include <stddef.h>

void *next_call(enum next_call call)
{
    static const char *const names[NEXT_CALLS] = {
        "sigaction", "signal", "__sysv_signal", "__register_atfork", "popen", "dlopen", "dlmopen"};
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

/* Some of these calls are made from signal handlers, where dlsym() is not safe. */
static __attribute__((constructor)) void find_next_calls(void)
{
    for (enum next_call call = 0; call < NEXT_CALLS; call++)
        next_call(call);
}

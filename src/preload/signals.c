/* The calls that set a signal's action. They pass straight on, except that the program never sees
 * the handlers for dumps and leak checks, but the actions which those stand in for. */
#include "observe/dump/signals.h"
#include "observe/leaks/signals.h"
#include "preload/export.h"
#include "preload/next.h"

#include <stddef.h>

typedef int action_setter(int number, const struct sigaction *action, struct sigaction *old);
typedef sighandler_t handler_setter(int number, sighandler_t handler);

static void hide_ours(int number, struct sigaction *old)
{
    leak_signals_hide(number, old);
    if (dump_signals_is_ours(old->sa_handler))
        *old = (struct sigaction){.sa_handler = SIG_DFL};
}

static void put_ours_back(int number, sighandler_t handler)
{
    dump_signals_program_set(number, handler);
    leak_signals_reclaim(number);
}

EXPORTED(int, sigaction, int number, const struct sigaction *action, struct sigaction *old)
{
    /* `old` may be `action`. */
    const sighandler_t handler = action != NULL ? action->sa_handler : SIG_ERR;
    const int result = ((action_setter *)next_call(NEXT_SIGACTION))(number, action, old);
    if (result != 0)
        return result;
    if (old != NULL)
        hide_ours(number, old);
    if (action != NULL)
        put_ours_back(number, handler);
    return 0;
}

static sighandler_t set_handler(enum next_call call, int number, sighandler_t handler)
{
    struct sigaction old = {.sa_handler = ((handler_setter *)next_call(call))(number, handler)};
    if (old.sa_handler == SIG_ERR)
        return SIG_ERR;
    hide_ours(number, &old);
    put_ours_back(number, handler);
    return old.sa_handler;
}

EXPORTED(sighandler_t, signal, int number, sighandler_t handler)
{
    return set_handler(NEXT_SIGNAL, number, handler);
}

EXPORTED(sighandler_t, __sysv_signal, int number, sighandler_t handler)
{
    return set_handler(NEXT_SYSV_SIGNAL, number, handler);
}

/* The calls that set a signal's action. They pass straight on, except that the dump's handler is
 * shown to the program as the default action which it stands in for. */
#include "observe/dump/signals.h"
#include "preload/export.h"
#include "preload/next.h"

#include <stddef.h>

typedef int action_setter(int number, const struct sigaction *action, struct sigaction *old);
typedef sighandler_t handler_setter(int number, sighandler_t handler);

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

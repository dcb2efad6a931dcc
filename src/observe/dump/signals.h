/* Dumps on signals. Our handler stands in for the default action and for nothing else: a signal
 * that the program handles or ignores is left alone. */
#ifndef FITALLOC_OBSERVE_DUMP_SIGNALS_H
#define FITALLOC_OBSERVE_DUMP_SIGNALS_H

#include <signal.h>
#include <stdbool.h>

void dump_signals_start(void);
void dump_signals_forked(void);

/* If a fatal signal is waiting for an interrupted call to finish, which now it never will, writes
 * the dump and dies of it. */
void dump_signals_finish(bool interrupted);

/* For the libc names. Programs such as Python install a handler only where they find the default,
 * so ours is shown to them as SIG_DFL, and comes back when they set that. */
bool dump_signals_is_ours(sighandler_t handler);
void dump_signals_program_set(int signal, sighandler_t handler);

#endif

/* FITALLOC_LEAKS_ON: our handler stands in front of whatever action the program has chosen. It
 * checks, and then takes that action. */
#ifndef FITALLOC_OBSERVE_LEAKS_SIGNALS_H
#define FITALLOC_OBSERVE_LEAKS_SIGNALS_H

#include <signal.h>

void leak_signals_start(void);

/* For the libc names. If `action` is ours, it becomes the one behind ours. */
void leak_signals_hide(int signal, struct sigaction *action);

/* The program has set an action: ours steps in front of it. */
void leak_signals_reclaim(int signal);

#endif

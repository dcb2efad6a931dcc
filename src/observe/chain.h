/* The chain of the observers that are on: starting it, forking with it and ending it. */
#ifndef FITALLOC_OBSERVE_CHAIN_H
#define FITALLOC_OBSERVE_CHAIN_H

#include "observe/observer.h"

/* The outermost calls. The first use of any of them starts the library. */
extern struct calls observed_calls INTERNAL;

/* Reads the options and starts the observers, unless that is done. */
void observers_start(void);

/* For the library's constructor: starts, and registers for exit. */
void observers_ready(void);

/* The fork handlers, for the observers and the arena. */
void observers_before_fork(void);
void observers_after_fork_in_parent(void);
void observers_after_fork_in_child(void);

int observers_finish(enum ending ending, int status);

#endif

/* A write past the file size limit, or into a pipe that nobody reads, raises a signal as well as
 * failing. The library's own writes must not end the program that way. */
#ifndef FITALLOC_OS_WRITE_SIGNALS_H
#define FITALLOC_OS_WRITE_SIGNALS_H

#include <signal.h>

/* Blocks the two signals, and keeps the old mask in `before`. */
void write_signals_block(sigset_t *before);

/* Discards the signal that goes with `error`, if any, and restores the mask. Leaves errno alone. */
void write_signals_restore(const sigset_t *before, int error);

#endif

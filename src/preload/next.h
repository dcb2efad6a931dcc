/* The functions to which the library's own of the same name pass their calls on. */
#ifndef FITALLOC_PRELOAD_NEXT_H
#define FITALLOC_PRELOAD_NEXT_H

/* __sysv_signal is what signal() means to a program compiled as strict ISO C. */
enum next_call {
    NEXT_SIGACTION,
    NEXT_SIGNAL,
    NEXT_SYSV_SIGNAL,
    NEXT_REGISTER_ATFORK,
    NEXT_POPEN,
    NEXT_DLOPEN,
    NEXT_DLMOPEN,
    NEXT_CALLS
};

/* The next in line, not libc's, so that a library such as libjsig keeps working behind this one.
 * Safe in a signal handler once the library's constructors have run. */
void *next_call(enum next_call call);

#endif

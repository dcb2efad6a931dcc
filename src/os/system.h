/* Facts about the process that can be had before libc has started, without malloc. */
#ifndef FITALLOC_OS_SYSTEM_H
#define FITALLOC_OS_SYSTEM_H

#include <stdint.h>

#define SECOND_NANOSECONDS UINT64_C(1000000000)

/* The command line on the start-up stack, ending in NULL. The first thread's frames lie below it.
 */
char *const *system_stack_arguments(void);

/* The same, or once the program has written a title over it, only the program's name. */
char *const *system_arguments(void);

/* The environment, ending in NULL, even while `environ` is NULL. */
char *const *system_environment(void);

/* The last part of the program's path, as it was at the start. */
const char *system_program_name(void);

/* Different for each `purpose`, and for each program started. */
uint64_t system_random(uint64_t purpose);

/* A monotonic clock. */
uint64_t system_nanoseconds(void);

/* The same clock, quicker to read, and up to 10 ms behind. */
uint64_t system_coarse_nanoseconds(void);

/* Seconds since 1970. */
uint64_t system_date(void);

#endif

/* One leak check, from the scan to the report. They take turns. */
#ifndef FITALLOC_OBSERVE_LEAKS_CHECK_H
#define FITALLOC_OBSERVE_LEAKS_CHECK_H

#include "observe/leaks/registers.h"
#include "observe/leaks/verdict.h"

/* Once libc works. */
void leak_check_ready(void);
void leak_check_after_fork_in_child(void);

/* `mine` is the calling thread's roots. It may be called from a signal handler, unless that has
 * interrupted the allocator. After SEQUEL_DEATH no other thread gets to exit(). */
enum finding leak_check(const struct registers *mine, enum sequel sequel);

/* For the program's own call of `entry`. A final check takes the place of the one at exit. */
bool leak_check_on_request(const void *entry, bool final);

/* Whether the latest check that was made found leaks. */
bool leak_check_has_failed(void);

#endif

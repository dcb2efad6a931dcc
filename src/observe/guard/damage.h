/* Finding what a program has written where it must not, and stopping it. `call` is the libc name.
 * No lock is held at the abort, as the program's handler for it may allocate. */
#ifndef FITALLOC_OBSERVE_GUARD_DAMAGE_H
#define FITALLOC_OBSERVE_GUARD_DAMAGE_H

#include "observe/guard/canary.h"
#include "observe/guard/quarantine.h"
#include "observe/sites/blame.h"

/* For a pointer that is not an armed block's, or whose canary is not whole. */
_Noreturn void damage_stop_at_pointer(const char *call, const void *pointer);

/* For a block that has left the quarantine with its poison or its tag changed. */
_Noreturn void damage_stop_at_freed(const struct freed *freed);

/* Stops if any canary, as far as the first bad tag, or any poison has changed. */
void damage_stop_if_any(const char *call);

/* As damage_stop_if_any(), and checks the heap's own invariants too. With `flush`, the program's
 * streams are written out before a report. */
void damage_check_at_exit(bool flush);

/* Follows a message with its stacks, or with how to get them, and aborts. */
_Noreturn void damage_abort(const struct blame *blame, printer *say);

#endif

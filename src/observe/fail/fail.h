/* For the leak check, in a run of `fitalloc run --fail-each`. */
#ifndef FITALLOC_OBSERVE_FAIL_FAIL_H
#define FITALLOC_OBSERVE_FAIL_FAIL_H

#include <stdbool.h>

bool fail_is_trial(void);

/* Outside such a run it does nothing. */
void fail_note_leak_check(bool found_leaks);

#endif

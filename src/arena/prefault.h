/* Taking the page faults of a change to the arena beforehand, while other threads can have the
 * lock. It changes no byte, so the pages need not be anyone's yet. With the arena lock held. */
#ifndef FITALLOC_ARENA_PREFAULT_H
#define FITALLOC_ARENA_PREFAULT_H

#include "pages/span.h"

#include <stdbool.h>

#define PREFAULT_PAGES 6

struct prefault {
    struct span huge; /* a huge page to fill, or empty */
    size_t count;
    char *pages[PREFAULT_PAGES];
};

/* Adds the page that holds `address`, unless it has been brought in before and is not `absent`. */
void prefault_add(struct prefault *prefault, const char *address, bool absent);

/* Lets go of the lock meanwhile. False if there was nothing to do. */
bool prefault_run(const struct prefault *prefault);

/* Forgets which pages of the span have been brought in. */
void prefault_forget(struct span span);

#endif

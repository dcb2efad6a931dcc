/* Credit: the evidence that the program writes the new pages that it takes. Small blocks prove it
 * by their tags. Of larger ones, a page here and there is looked at later, and a blank one costs
 * many times what a written one earns. Under the arena lock. */
#ifndef FITALLOC_ARENA_CREDIT_H
#define FITALLOC_ARENA_CREDIT_H

#include "pages/span.h"

#include <stdbool.h>

/* Blocks up to this size have a tag on nearly every page. */
#define DENSE_BLOCK_MOST (4 * KIB + 512)

void credit_earn(size_t bytes);

/* Chooses, among these new pages of a larger block, those to look at. It may first look at earlier
 * ones, and lets go of the lock meanwhile. */
void credit_watch(struct span taken);

/* Whether a huge page may be filled before the program has asked for all of it. It needs no lock.
 */
bool credit_suffices(void);

#endif

/* Huge pages for large blocks, of which no tag proves that they will be filled. They are given on
 * trust, to a part of one block at a time, while the last block was seen to be filled. After two
 * mistakes the trust is gone for good, which bounds what it can ever cost. No lock is needed. */
#ifndef FITALLOC_PAGES_TRUST_H
#define FITALLOC_PAGES_TRUST_H

#include "pages/span.h"

#include <stdbool.h>

/* For the pages of a new block that are not resident, before the program has it. No program
 * can count on zeros in a recycled block, so that one gets marks for the filling to wipe out. */
void trust_offer(struct span fresh, bool is_recycled);

/* Looks at the last such block now, if it overlaps this span, which is about to lose its pages. */
void trust_settle(struct span span);

/* Takes the advice back without a look, so that the kernel gathers no pages there. */
void trust_lapse(void);

#endif

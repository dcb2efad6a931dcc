/* Blocks that a process does not answer for, and that count as roots: those that the program has
 * told us to ignore, and those from before a fork. The parent reports the latter, and the threads
 * that held some of them are gone. */
#ifndef FITALLOC_OBSERVE_LEAKS_EXEMPT_H
#define FITALLOC_OBSERVE_LEAKS_EXEMPT_H

#include <stdbool.h>
#include <stddef.h>

/* For each block that is made or resized. */
void exempt_note_birth(const void *payload);

void exempt_after_fork_in_child(void);

/* Exempts the block that `address` points into, if there is one. */
void exempt_block(const void *address);

/* Between these, which nest, this thread's new blocks are exempt. */
void exempt_begin(void);
void exempt_end(void);

bool is_exempt(size_t block_offset);

#endif

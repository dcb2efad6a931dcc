/* The address range under the arena. Nothing is reserved: even an inaccessible reservation would
 * count against `ulimit -v` and mlockall(). The range starts far from other mappings and is
 * extended in place. Under the arena lock, but for mapping_is_absurd(). */
#ifndef FITALLOC_PAGES_MAPPING_H
#define FITALLOC_PAGES_MAPPING_H

#include "os/range.h"
#include "pages/span.h"

/* Maps the first pages at a random multiple of HUGE_PAGE, and returns it, or NULL. */
char *mapping_start(void);

/* Makes everything below `end` usable. */
enum range_result mapping_extend(const char *end);

/* Unmaps the pages that lie wholly past `end`, which is not below anything that was skipped. */
void mapping_shrink(const char *end);

/* Whether what lies past `end` is little enough, and address space plentiful enough, that it may
 * stay mapped for the next large block. */
bool mapping_may_stay(const char *end);

/* Moves the range's end past the mappings in its way, to where `size` bytes are vacant, and returns
 * what it has skipped. That starts at NULL if there is no such place below `limit`. */
struct span mapping_skip(size_t size, const char *limit);

/* Takes that back. */
void mapping_unskip(struct span skipped);

/* Whether the program has locked all its memory. It needs no lock. */
bool mapping_is_locked(void);

char *mapping_end(void);

/* Whether a request of this size is one that the kernel would refuse to glibc. It does not refuse
 * the arena, which would otherwise count in full against every fork. */
bool mapping_is_absurd(size_t size);

#endif

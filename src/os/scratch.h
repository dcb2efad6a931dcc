/* Memory for code that may not call malloc. It is all released at once. */
#ifndef FITALLOC_OS_SCRATCH_H
#define FITALLOC_OS_SCRATCH_H

#include <stddef.h>

/* A zeroed one is empty. */
struct scratch {
    struct scratch_chunk *newest;
};

/* Zeroed and aligned for any type, or NULL. */
void *scratch_take(struct scratch *scratch, size_t size);

/* A copy of `size` bytes with a NUL after them, or NULL. */
void *scratch_copy(struct scratch *scratch, const void *bytes, size_t size);

void scratch_release(struct scratch *scratch);

#endif

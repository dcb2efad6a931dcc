#include "arena/prefault.h"

#include "arena/arena_lock.h"
#include "pages/contents.h"

#define MEMORY_BITS 13

/* An idle page need not be resident, as the program may never have written it. So the pages that
 * have been brought in are remembered by their numbers, and a wrong answer costs only time. */
static uint32_t remembered[1 << MEMORY_BITS];

static uint32_t *place_of(uintptr_t page)
{
    return &remembered[(page ^ page >> 2 * MEMORY_BITS) % (1 << MEMORY_BITS)];
}

void prefault_add(struct prefault *prefault, const char *address, bool absent)
{
    const uintptr_t page = (uintptr_t)address >> page_shift;
    if (!absent && *place_of(page) == (uint32_t)page)
        return;
    *place_of(page) = (uint32_t)page;
    prefault->pages[prefault->count++] = (char *)(page << page_shift);
}

bool prefault_run(const struct prefault *prefault)
{
    if (prefault->count == 0 && span_size(prefault->huge) == 0)
        return false;
    arena_unlock();
    if (span_size(prefault->huge) > 0)
        contents_fill(prefault->huge, true);
    for (size_t i = 0; i < prefault->count; i++)
        contents_fill((struct span){prefault->pages[i], prefault->pages[i] + page_bytes()}, false);
    arena_lock();
    return true;
}

void prefault_forget(struct span span)
{
    const uintptr_t first = (uintptr_t)span.start >> page_shift;
    for (size_t i = 0; i < smaller(span_size(span) >> page_shift, 1 << MEMORY_BITS); i++) {
        if (*place_of(first + i) != 0)
            *place_of(first + i) = 0;
    }
}

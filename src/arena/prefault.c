#include "arena/prefault.h"

#include "arena/arena_lock.h"
#include "pages/contents.h"

#define REMEMBERED_PAGES ((size_t)1 << 20)

/* An idle page need not be resident, as the program may never have written it. So the pages that
 * have been brought in are remembered. Distant ones share a bit: a wrong answer costs only time. */
static uint64_t remembered[REMEMBERED_PAGES / 64];

static uint64_t *word_of(uintptr_t page)
{
    return &remembered[page % REMEMBERED_PAGES / 64];
}

void prefault_add(struct prefault *prefault, const char *address, bool absent)
{
    const uintptr_t page = (uintptr_t)address >> page_shift;
    const uint64_t bit = UINT64_C(1) << page % 64;
    if (!absent && (*word_of(page) & bit))
        return;
    *word_of(page) |= bit;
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
    const uintptr_t end = first + smaller(span_size(span) >> page_shift, REMEMBERED_PAGES);
    for (uintptr_t page = first; page < end; page++) {
        if (*word_of(page) != 0)
            *word_of(page) &= ~(UINT64_C(1) << page % 64);
        else
            page |= 63;
    }
}

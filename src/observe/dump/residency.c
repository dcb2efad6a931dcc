#include "observe/dump/residency.h"

#include "arena/arena.h"
#include "arena/bridge.h"
#include "os/memory.h"
#include "os/table_list.h"

#include <string.h>

#define WINDOW_PAGES ((size_t)4096)

/* The residency of some pages, from one system call. */
static struct {
    uintptr_t first_page; /* by number: an address inside a block would hide its leak */
    size_t pages;
    size_t page_bytes;
    unsigned char flags[WINDOW_PAGES];
} window;

/* The window ends where a bridge begins, and what a bridge spans is not the arena's. */
static bool move_window(uintptr_t page)
{
    const struct span own = span_outward(bridge_own_part((const void *)page), window.page_bytes);
    const bool is_own = (uintptr_t)own.start <= page;
    window.first_page = page / window.page_bytes;
    window.pages = smaller(((uintptr_t)(is_own ? own.end : own.start) - page) / window.page_bytes,
                           WINDOW_PAGES);
    if (!is_own)
        memset(window.flags, 0, sizeof window.flags);
    return !is_own ||
           memory_residency((void *)page, window.pages * window.page_bytes, window.flags);
}

bool residency_start(void)
{
    window.page_bytes = memory_page_size();
    return arena.size > 0 && move_window(align_down((uintptr_t)arena.base, window.page_bytes));
}

bool residency_of_page(uintptr_t page)
{
    const uintptr_t number = page / window.page_bytes;
    if (number - window.first_page >= window.pages && !move_window(page))
        memset(window.flags, 1, sizeof window.flags);
    return window.flags[number - window.first_page] & 1;
}

static size_t resident_bytes(const void *start, size_t size)
{
    const size_t page = memory_page_size();
    size_t resident = 0;
    window.pages = 0;
    for (size_t done = 0; done < size; done += WINDOW_PAGES * page) {
        const size_t bytes = smaller(size - done, WINDOW_PAGES * page);
        if (!memory_residency((const char *)start + done, bytes, window.flags))
            continue;
        for (size_t i = 0; i * page < bytes; i++)
            resident += window.flags[i] & 1 ? page : 0;
    }
    return resident;
}

size_t residency_of_arena(void)
{
    size_t resident = 0;
    for (struct span own = bridge_own_part(arena.base); own.start != NULL;
         own = bridge_own_part(own.end)) {
        const uintptr_t start = align_down((uintptr_t)own.start, memory_page_size());
        resident += resident_bytes((const void *)start, (uintptr_t)own.end - start);
    }
    return resident;
}

size_t residency_of_tables(void)
{
    return table_list_sum(resident_bytes);
}

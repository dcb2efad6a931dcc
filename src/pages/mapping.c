#include "pages/mapping.h"

#include "core/numbers.h"
#include "os/memory.h"
#include "os/system.h"
#include "pages/huge_pages.h"

#define FIRST_BYTES ((size_t)256 << 10)
#define TRIES_PER_PLACE 4
/* Where the libraries lie low, as under valgrind, there is room above them instead. */
#define LOW_PLACE ((uintptr_t)32 << 30)
#define LOW_SPREAD ((uintptr_t)4 << 30)

static char *start;
static size_t mapped;

static bool start_within(uintptr_t lowest, uintptr_t spread)
{
    for (uint64_t attempt = 0; attempt < TRIES_PER_PLACE; attempt++) {
        const uintptr_t place = lowest + system_random(lowest + attempt) % spread;
        start = (char *)align_down(place, MAPPING_STEP);
        if (memory_map_at(start, FIRST_BYTES))
            return true;
    }
    return false;
}

char *mapping_start(void)
{
    /* New mappings gather near the libraries, of which this is one. An eighth of the address
     * space lower, the arena has terabytes to grow into. */
    const uintptr_t libraries = (uintptr_t)&start;
    const uintptr_t spread = libraries / 64;
    if (!(libraries > 2 * LOW_PLACE && start_within(libraries - libraries / 8 - spread, spread)) &&
        !start_within(LOW_PLACE, LOW_SPREAD))
        return NULL;
    mapped = FIRST_BYTES;
    return start;
}

static size_t with_margin(size_t size)
{
    return align_up(size < MAPPING_STEP / 4 ? size * 2 : size,
                    size < MAPPING_STEP / 4 ? FIRST_BYTES : MAPPING_STEP);
}

bool mapping_extend(size_t size, bool small)
{
    if (size <= mapped)
        return true;
    size_t end = with_margin(size);
    if (!memory_map_at(start + mapped, end - mapped)) {
        /* Near a limit, the margin may be what does not fit. */
        end = align_up(size, memory_page_size());
        if (!memory_map_at(start + mapped, end - mapped))
            return false;
    }
    huge_pages_advise(start, mapped, end, small);
    mapped = end;
    return true;
}

void mapping_shrink(size_t size)
{
    const size_t end = align_up(size, memory_page_size());
    memory_unmap(start + end, mapped - end);
    huge_pages_forget(end);
    mapped = end;
}

size_t mapping_size(void)
{
    return mapped;
}

#include "pages/mapping.h"

#include "os/memory.h"
#include "os/system.h"

#define FIRST_BYTES (256 * KIB)
/* The range is mapped this share of its size ahead, so that the lock seldom waits for mmap(). */
#define MARGIN_SHARE 32
#define MARGIN_MOST (64 * MIB)
#define TRIES_PER_PLACE 4
/* Where the libraries lie low, as under valgrind, there is room above them instead. */
#define LOW_PLACE ((uintptr_t)32 << 30)
#define LOW_SPREAD ((uintptr_t)4 << 30)
#define STAYING_MOST (512 * MIB)
/* No limit that anyone sets leaves this much address space. */
#define PLENTY ((size_t)256 << 30)
/* No machine has less memory. */
#define NEVER_ABSURD (32 * MIB)

unsigned page_shift;
static struct span mapped;

static bool start_within(uintptr_t lowest, uintptr_t spread)
{
    for (uint64_t attempt = 0; attempt < TRIES_PER_PLACE; attempt++) {
        const uintptr_t place = lowest + system_random(lowest + attempt) % spread;
        mapped.start = (char *)align_down(place, HUGE_PAGE);
        if (range_map(mapped.start, FIRST_BYTES) == RANGE_MAPPED)
            return true;
    }
    return false;
}

char *mapping_start(void)
{
    /* New mappings come down from the libraries, of which this is one, or up from a third of the
     * address space. Programs that choose their own places keep to the lowest few terabytes. */
    const uintptr_t sixteenth = (uintptr_t)&mapped / 16;
    if (!(sixteenth > LOW_SPREAD * 2 && start_within(sixteenth, sixteenth)) &&
        !start_within(LOW_PLACE, LOW_SPREAD))
        return NULL;
    page_shift = (unsigned)lowest_bit(memory_page_size());
    mapped.end = mapped.start + FIRST_BYTES;
    return mapped.start;
}

static enum range_result map_up_to(uintptr_t end)
{
    const enum range_result result = range_map(mapped.end, end - (uintptr_t)mapped.end);
    if (result == RANGE_MAPPED)
        mapped.end = (char *)end;
    return result;
}

enum range_result mapping_extend(const char *end)
{
    if (end <= mapped.end)
        return RANGE_MAPPED;
    const size_t size = (size_t)(end - mapped.start);
    const uintptr_t ample =
        size < HUGE_PAGE / 4
            ? align_up((uintptr_t)end + size, FIRST_BYTES)
            : align_up((uintptr_t)end + smaller(size / MARGIN_SHARE, MARGIN_MOST), HUGE_PAGE);
    /* Near a limit or an obstacle, the margin may be what does not fit. */
    return map_up_to(ample) == RANGE_MAPPED ? RANGE_MAPPED
                                            : map_up_to(align_up((uintptr_t)end, page_bytes()));
}

void mapping_shrink(const char *end)
{
    char *const new_end = (char *)align_up((uintptr_t)end, page_bytes());
    if (new_end >= mapped.end)
        return;
    range_unmap(new_end, (size_t)(mapped.end - new_end));
    mapped.end = new_end;
}

bool mapping_may_stay(const char *end)
{
    static uint64_t next_question;
    static bool is_plentiful;
    if (span_size((struct span){(char *)end, mapped.end}) > STAYING_MOST)
        return false;
    const uint64_t now = system_coarse_nanoseconds();
    if (now >= next_question) {
        next_question = now + SECOND_NANOSECONDS / 10;
        is_plentiful = range_has_room(PLENTY) && !mapping_is_locked();
    }
    return is_plentiful;
}

struct span mapping_skip(size_t size, const char *limit)
{
    char *const from = mapped.end;
    size = align_up(size, HUGE_PAGE);
    /* Steps of an eighth of the distance find the far side of any obstacle in a few dozen tries. */
    for (size_t distance = 0;
         distance + size + HUGE_PAGE < span_size((struct span){from, (char *)limit});
         distance += HUGE_PAGE + distance / 8) {
        char *const place = (char *)align_up((uintptr_t)from + distance, HUGE_PAGE);
        if (!range_is_vacant(place, size))
            continue;
        if (range_map(place, size) != RANGE_MAPPED)
            break;
        mapped.end = place + size;
        return (struct span){from, place};
    }
    return (struct span){0};
}

void mapping_unskip(struct span skipped)
{
    mapping_shrink(skipped.end);
    mapped.end = skipped.start;
}

/* Nothing but mlockall() locks the library's own data. */
bool mapping_is_locked(void)
{
    return memory_is_locked(&mapped);
}

char *mapping_end(void)
{
    return mapped.end;
}

bool mapping_is_absurd(size_t size)
{
    static size_t granted = NEVER_ABSURD;
    if (size <= READ_SHARED(granted))
        return false;
    /* Asking for more spares a growing block the question at each step. */
    if (range_is_promised(size * 2)) {
        WRITE_SHARED(granted, size * 2);
        return false;
    }
    /* If there is no address space for it either, a hole may still serve it. */
    return !range_is_promised(size) && range_has_room(size);
}

#include "pages/huge_pages.h"

#include "options/options.h"
#include "os/memory.h"

/* From here on, the unused part of the last huge page is at most an eighth of the heap. */
#define DENSE_FROM (8 * HUGE_PAGE)
/* A sample that the program has filled vouches for this many times the arena's size. */
#define CREDIT_FACTOR 4

/* Small blocks have a tag on every page, but a large block may hardly be touched, like a
 * coroutine's stack. So a stretch of large blocks is first mapped with small pages, as a sample of
 * the program's habits. */
static struct {
    size_t from;
    size_t to;
} sample;
static size_t credit;

static bool sample_is_dense(const char *start)
{
    unsigned char resident[HUGE_PAGE / SMALLEST_PAGE];
    const size_t page = memory_page_size();
    const size_t size = sample.to - sample.from < HUGE_PAGE ? sample.to - sample.from : HUGE_PAGE;
    const size_t middle = sample.from + (sample.to - sample.from - size) / 2 / page * page;
    if (size == 0 || !memory_residency(start + middle, size, resident))
        return false;
    size_t count = 0;
    for (size_t i = 0; i < size / page; i++)
        count += resident[i] & 1;
    return count * page >= size / 2;
}

static bool large_blocks_are_dense(char *start, size_t from, size_t to)
{
    if (credit < to - from && sample_is_dense(start)) {
        credit = from * CREDIT_FACTOR;
        memory_prefer_huge_pages(start + sample.from, sample.to - sample.from, true);
        sample.from = sample.to;
    }
    if (credit >= to - from) {
        credit -= to - from;
        return true;
    }
    sample.from = from;
    sample.to = to;
    return false;
}

void huge_pages_advise(char *start, size_t from, size_t to, bool small)
{
    if (to <= DENSE_FROM && small)
        return;
    const bool dense = options.huge_pages && (small || large_blocks_are_dense(start, from, to));
    memory_prefer_huge_pages(start + from, to - from, dense);
}

void huge_pages_forget(size_t size)
{
    if (sample.to > size)
        sample.from = sample.to = 0;
}

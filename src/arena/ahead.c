#include "arena/ahead.h"

#include "arena/arena.h"
#include "arena/host.h"
#include "options/options.h"
#include "pages/contents.h"

#define DENSE_BLOCK_MOST (4 * KIB + 512)
/* From here on, the unused part of the last huge page is at most an eighth of the heap. */
#define CREDIT_NEEDED (8 * HUGE_PAGE)
/* A larger block may leave the filled pages that it takes unwritten, and so costs this much more.
 */
#define WASTE_FACTOR 16

static size_t credit;
static size_t filled_to;

void ahead_after_growth(size_t old_size, size_t size)
{
    if (size > DENSE_BLOCK_MOST) {
        credit = excess(credit, WASTE_FACTOR * excess(smaller(arena.size, filled_to), old_size));
        return;
    }
    credit = smaller(credit + arena.size - old_size, 2 * CREDIT_NEEDED);
    /* A page is huge only if it is filled before the end tag is written into it. */
    const size_t next = arena.size + HEAP_GROWTH;
    if (options.huge_pages && credit >= CREDIT_NEEDED && next % HUGE_PAGE == 0 &&
        host_provide(next + HUGE_PAGE - BLOCK_UNIT)) {
        char *const start = arena.base - TAG_BYTES + next;
        contents_fill((struct span){start, start + HUGE_PAGE}, true);
        filled_to = next + HUGE_PAGE;
    }
}

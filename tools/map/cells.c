#include "map/cells.h"

#include "support/allocate.h"

#include <sys/param.h>

/* Rounds so that only "none" is 0 and only "all" is CELL_FULL. */
static uint8_t share_of(size_t resident, size_t covered)
{
    if (resident == 0 || resident == covered)
        return resident == 0 ? 0 : CELL_FULL;
    return (uint8_t)(1 + resident * (CELL_FULL - 1) / covered);
}

struct cells cells_of(const struct dump *dump)
{
    struct cells cells = {.bytes =
                              dump->page_bytes != 0 ? dump->page_bytes : dump->arena_bytes + 1};
    while (dump->arena_bytes / cells.bytes > CELLS_MAX)
        cells.bytes *= 2;
    cells.skew = dump->base % cells.bytes;
    cells.shares = must_allocate(dump->arena_bytes / cells.bytes + 2, 1);

    size_t covered = 0;
    size_t resident = 0;
    struct page_cursor cursor;
    struct dump_pages run;
    for (dump_pages(dump, &cursor); dump_next_pages(&cursor, &run);) {
        for (size_t at = run.offset, end = run.offset + run.size; at < end;) {
            const size_t cell_end = (cells.count + 1) * cells.bytes - cells.skew;
            const size_t length = MIN(end, cell_end) - at;
            covered += length;
            resident += run.resident ? length : 0;
            at += length;
            if (at == cell_end || at == dump->arena_bytes) {
                cells.shares[cells.count++] = share_of(resident, covered);
                covered = resident = 0;
            }
        }
    }
    return cells;
}

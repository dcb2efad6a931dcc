#include "map/columns.h"

#include "support/allocate.h"

#include <sys/param.h>

struct column *columns_of(const struct dump *dump, size_t count, size_t column_bytes)
{
    struct column *const columns = must_allocate(count, sizeof *columns);
    struct page_cursor pages;
    struct dump_pages run = {0};
    struct dump_cursor cursor;
    struct dump_block block;
    dump_pages(dump, &pages);
    for (dump_blocks(dump, &cursor); dump_next_block(&cursor, &block);) {
        for (size_t at = block.offset; at < block.offset + block.size;) {
            if (at == run.offset + run.size)
                dump_next_pages(&pages, &run);
            const size_t column = at / column_bytes;
            const size_t end = MIN(MIN(block.offset + block.size, run.offset + run.size),
                                   (column + 1) * column_bytes);
            columns[column].bytes[kind_of(block.state, run.resident)] += end - at;
            at = end;
        }
    }
    return columns;
}

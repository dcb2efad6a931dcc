#include "show/text_map.h"

#include "os/text.h"
#include "support/colour.h"

enum symbol {
    SYMBOL_USED,
    SYMBOL_MOSTLY_USED,
    SYMBOL_MOSTLY_HOLE,
    SYMBOL_HOLE,
    SYMBOL_RETURNED,
    SYMBOL_CACHED,
    SYMBOL_UNREAD,
    SYMBOL_ROVER,
    SYMBOLS,
};

static const struct {
    char character;
    enum colour colour;
    const char *meaning;
} symbols[SYMBOLS] = {
    [SYMBOL_USED] = {'#', COLOUR_USED, "used"},
    [SYMBOL_MOSTLY_USED] = {'+', COLOUR_USED, "mostly used"},
    [SYMBOL_MOSTLY_HOLE] = {':', COLOUR_HOLE, "mostly hole"},
    [SYMBOL_HOLE] = {'.', COLOUR_HOLE, "hole"},
    [SYMBOL_RETURNED] = {'_', COLOUR_DIM, "returned"},
    [SYMBOL_CACHED] = {'c', COLOUR_CACHED, "cached"},
    [SYMBOL_UNREAD] = {'?', COLOUR_BAD, "unread"},
    [SYMBOL_ROVER] = {'R', COLOUR_ROVER, "rover"},
};

/* A cell counts as full while holes are under this part of it. */
#define FULL_DIVISOR 16

/* The part of [start, end) that lies in the cell which holds `start`. */
static size_t share_of_cell(const struct text_map *map, size_t cell, size_t start, size_t end)
{
    const size_t cell_end = (cell + 1) * map->cell_bytes;
    return (end < cell_end ? end : cell_end) - start;
}

void text_map_start(struct text_map *map, const struct dump *dump)
{
    *map = (struct text_map){.cell_bytes =
                                 align_up(dump->arena_bytes / TEXT_MAP_CELLS + 1, BLOCK_UNIT)};
    struct page_cursor cursor;
    struct dump_pages pages;
    for (dump_pages(dump, &cursor); dump_next_pages(&cursor, &pages);) {
        const size_t end = pages.offset + pages.size;
        for (size_t start = pages.offset; pages.resident && start < end;) {
            const size_t cell = start / map->cell_bytes;
            const size_t share = share_of_cell(map, cell, start, end);
            map->cells[cell].resident += share;
            start += share;
        }
    }
}

void text_map_add(struct text_map *map, const struct dump_block *block)
{
    const size_t end = block->offset + block->size;
    for (size_t start = block->offset; start < end;) {
        struct text_map_cell *const cell = &map->cells[map->current];
        const size_t share = share_of_cell(map, map->current, start, end);
        *(block->state == BLOCK_USED   ? &cell->used
          : block->state == BLOCK_HOLE ? &cell->hole
                                       : &cell->cached) += share;
        start += share;
        map->current += start == (map->current + 1) * map->cell_bytes;
    }
}

/* One survivor keeps a cell from looking like a hole, since survivors are what the map is for. */
static enum symbol symbol_of(const struct text_map_cell *cell)
{
    const size_t taken = cell->used + cell->cached;
    const size_t all = taken + cell->hole;
    if (all == 0)
        return SYMBOL_UNREAD;
    if (taken == 0)
        return 2 * cell->resident < all ? SYMBOL_RETURNED : SYMBOL_HOLE;
    if (cell->hole > taken)
        return SYMBOL_MOSTLY_HOLE;
    if (cell->cached > cell->used)
        return SYMBOL_CACHED;
    return cell->hole < all / FULL_DIVISOR ? SYMBOL_USED : SYMBOL_MOSTLY_USED;
}

static void print_symbol(enum symbol symbol)
{
    printf("%s%c%s", colour(symbols[symbol].colour), symbols[symbol].character,
           colour(COLOUR_RESET));
}

void text_map_print(const struct text_map *map, const struct dump *dump)
{
    const size_t cells = (dump->arena_bytes + map->cell_bytes - 1) / map->cell_bytes;
    bool seen[SYMBOLS] = {0};
    printf("%sMap%s, %s a character", colour(COLOUR_BOLD), colour(COLOUR_RESET),
           size_text(map->cell_bytes).text);
    if (dump->has_rover)
        printf("; the rover is at offset %zu", dump->rover);
    for (size_t cell = 0; cell < cells; cell++) {
        const bool at_rover = dump->has_rover && dump->rover / map->cell_bytes == cell;
        const enum symbol symbol = at_rover ? SYMBOL_ROVER : symbol_of(&map->cells[cell]);
        seen[symbol] = true;
        fputs(cell % TEXT_MAP_COLUMNS == 0 ? "\n  " : "", stdout);
        print_symbol(symbol);
    }
    putchar('\n');
    for (enum symbol symbol = 0; symbol < SYMBOLS; symbol++) {
        if (seen[symbol]) {
            fputs("  ", stdout);
            print_symbol(symbol);
            printf(" %s", symbols[symbol].meaning);
        }
    }
    putchar('\n');
}

#include "core/summary.h"

size_t summary_place(struct summary *summary, char *memory, size_t cells)
{
    size_t entries[SUMMARY_LEVELS];
    size_t below_top = 0;
    for (; cells > NODE_WIDTH; cells = entries[below_top++] / NODE_WIDTH)
        entries[below_top] = align_up(cells, NODE_WIDTH);

    if (summary != NULL) {
        *summary = (struct summary){.depth = below_top + 1};
        summary->level[below_top] = summary->top;
    }
    size_t bytes = 0;
    for (size_t level = below_top; level-- > 0; bytes += entries[level] * sizeof(uint32_t)) {
        if (summary != NULL)
            summary->level[level] = (uint32_t *)(void *)(memory + bytes);
    }
    return bytes;
}

bool summary_covers(const struct summary *summary, enum summary_kind kind, size_t cell,
                    uint32_t key)
{
    for (size_t level = 0; level < summary->depth; level++, cell /= NODE_WIDTH) {
        if (!summary_matches(kind, summary->level[level][cell], key))
            return false;
    }
    return true;
}

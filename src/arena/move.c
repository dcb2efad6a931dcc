#include "arena/move.h"

#include "arena/arena.h"
#include "core/hole.h"
#include "os/memory.h"
#include "pages/mapping.h"

#include <string.h>

#define LARGE_MOVE ((size_t)4 << 20)
#define PIECE_BYTES ((size_t)64 << 10)

struct move move_plan(const struct block *from, const struct block *to)
{
    struct move move = {
        .from = {block_payload(from), (char *)from + block_size(from)},
        .to = block_payload(to),
    };
    const size_t size = span_size(move.from);
    if (size < LARGE_MOVE)
        return move;
    /* Into pages that are in memory already, a plain copy adds nothing to the RSS. */
    const struct span fresh = pages_longest_untouched((struct span){move.to, move.to + size});
    if (span_size(fresh) >= size / 2) {
        move.fresh = fresh;
        /* Not where the links of the hole that it becomes will be written. */
        pages_forget((struct span){(char *)from + HOLE_HEAD_BYTES, move.from.end});
    }
    return move;
}

static bool is_zero(const char *bytes, size_t count)
{
    return bytes[0] == 0 && memcmp(bytes, bytes + 1, count - 1) == 0;
}

/* What the program never wrote takes no memory now, and should take none afterwards. */
static void copy_sparsely(const struct move *move, struct span part)
{
    for (size_t count = 0; part.start < part.end; part.start += count) {
        char *const to = move->to + (part.start - move->from.start);
        count = span_size(part) < PIECE_BYTES ? span_size(part) : PIECE_BYTES;
        if (to < move->fresh.start || to + count > move->fresh.end || !is_zero(part.start, count))
            memcpy(to, part.start, count);
    }
}

void move_contents(const struct move *move)
{
    if (span_size(move->fresh) == 0) {
        memcpy(move->to, move->from.start, span_size(move->from));
        return;
    }
    bool discarded = true;
    for (struct span part = {.end = move->from.start}; part.end < move->from.end;) {
        part.start = part.end;
        part.end = (char *)align_up((uintptr_t)part.start + 1, MAPPING_STEP);
        if (part.end > move->from.end)
            part.end = move->from.end;
        copy_sparsely(move, part);
        discarded = discarded && memory_discard_between(part.start, part.end);
    }
    if (!discarded && arena_enter()) {
        pages_touch(move->from);
        arena_leave();
    }
}

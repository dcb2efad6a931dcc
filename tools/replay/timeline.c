#include "replay/timeline.h"

#include "support/allocate.h"

#include <string.h>
#include <sys/param.h>

#define FIRST_ROW_SHIFT 4

struct timeline *timeline_create(void)
{
    struct timeline *const timeline = must_allocate(1, sizeof *timeline);
    timeline->span = 1;
    timeline->row_shift = FIRST_ROW_SHIFT;
    return timeline;
}

static void cover(struct timeline *timeline, size_t end)
{
    size_t *const used = timeline->used;
    for (; end > (size_t)TIMELINE_ROWS << timeline->row_shift; timeline->row_shift++) {
        for (size_t row = 0; row < TIMELINE_ROWS / 2; row++)
            used[row] = used[2 * row] + used[2 * row + 1];
        memset(used + TIMELINE_ROWS / 2, 0, sizeof timeline->used / 2);
    }
}

void timeline_mark(struct timeline *timeline, size_t offset, size_t size, bool used)
{
    const size_t end = offset + size;
    cover(timeline, end);
    while (offset < end) {
        const size_t row = offset >> timeline->row_shift;
        const size_t part = MIN(end, (row + 1) << timeline->row_shift) - offset;
        timeline->used[row] += used ? part : -part;
        offset += part;
    }
}

static uint8_t share(size_t used, size_t size)
{
    if (used == 0 || used == size)
        return used == 0 ? 0 : TIMELINE_FULL;
    const size_t rounded = (used * TIMELINE_FULL + size / 2) / size;
    return (uint8_t)MIN(MAX(rounded, 1), TIMELINE_FULL - 1);
}

static void finish_column(struct timeline *timeline)
{
    struct column *const column = &timeline->columns[timeline->count++];
    const size_t arena = column->last.arena_bytes;
    cover(timeline, arena);
    column->row_shift = timeline->row_shift;
    const size_t row_bytes = (size_t)1 << column->row_shift;
    for (size_t row = 0; row < column_rows(column); row++)
        column->rows[row] = share(timeline->used[row], MIN(row_bytes, arena - row * row_bytes));
}

static void halve_columns(struct timeline *timeline)
{
    struct column *const columns = timeline->columns;
    timeline->count /= 2;
    timeline->span *= 2;
    for (size_t at = 0; at < timeline->count; at++) {
        const struct column *const earlier = &columns[2 * at];
        struct column later = columns[2 * at + 1];
        later.peak_arena_bytes = MAX(later.peak_arena_bytes, earlier->peak_arena_bytes);
        later.peak_live_bytes = MAX(later.peak_live_bytes, earlier->peak_live_bytes);
        columns[at] = later;
    }
    memset(columns + timeline->count, 0, timeline->count * sizeof *columns);
}

void timeline_step(struct timeline *timeline, const struct moment *now)
{
    struct column *const column = &timeline->columns[timeline->count];
    column->last = *now;
    column->peak_arena_bytes = MAX(column->peak_arena_bytes, now->arena_bytes);
    column->peak_live_bytes = MAX(column->peak_live_bytes, now->live_bytes);
    if ((now->call & (timeline->span - 1)) != 0)
        return;
    finish_column(timeline);
    if (timeline->count == TIMELINE_COLUMNS)
        halve_columns(timeline);
}

void timeline_close(struct timeline *timeline)
{
    if (timeline->columns[timeline->count].last.call != 0)
        finish_column(timeline);
}

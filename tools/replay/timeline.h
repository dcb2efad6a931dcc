/* A replay's history in bounded memory: columns of time, each with rows of address.
 *
 * Neither the trace's length nor the arena's peak is known beforehand, so a column's span of calls
 * and a row's span of bytes both double whenever they run out. */
#ifndef FITALLOC_TOOLS_REPLAY_TIMELINE_H
#define FITALLOC_TOOLS_REPLAY_TIMELINE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define TIMELINE_COLUMNS 768
#define TIMELINE_ROWS 512
/* A row that has no hole in it. Only a row with no block in it is 0. */
#define TIMELINE_FULL 63

struct moment {
    uint64_t call;
    size_t arena_bytes;
    size_t live_bytes;
    size_t holes;
};

struct column {
    struct moment last; /* its end, which is what the rows show */
    size_t peak_arena_bytes;
    size_t peak_live_bytes;
    unsigned row_shift;
    uint8_t rows[TIMELINE_ROWS]; /* the share of each that is in blocks, up to TIMELINE_FULL */
};

struct timeline {
    uint64_t span;      /* calls in a column */
    unsigned row_shift; /* a row is 1 << row_shift bytes */
    size_t used[TIMELINE_ROWS];
    size_t count; /* of finished columns; the one after them is being filled */
    struct column columns[TIMELINE_COLUMNS + 1];
};

/* Release it with free(). */
struct timeline *timeline_create(void);

/* `size` bytes at `offset` have become a block, or have stopped being one. */
void timeline_mark(struct timeline *timeline, size_t offset, size_t size, bool used);

/* After each call. */
void timeline_step(struct timeline *timeline, const struct moment *now);

/* After the last call. */
void timeline_close(struct timeline *timeline);

static inline size_t column_rows(const struct column *column)
{
    return (column->last.arena_bytes + ((size_t)1 << column->row_shift) - 1) >> column->row_shift;
}

#endif

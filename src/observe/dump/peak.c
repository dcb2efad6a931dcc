/* The peak is that of the live bytes, and of the arena as long as the two go together. An arena
 * that grows while few bytes are live would replace the answer to "who held the memory?" with a
 * heap that has let go of it, so that counts only if its resident pages are at a peak of their own.
 */
#include "observe/dump/peak.h"

#include "arena/arena.h"
#include "observe/dump/residency.h"
#include "observe/stats/counters.h"

/* Steps are in 256ths of the size reached, so all the dumps together cost about ten times the last.
 * The rising step and the counters' error add up to under an eighth. */
#define STEP_PARTS 256
#define RISING_STEP 30
#define ERROR_PARTS 1
/* Smaller, so that a program which frees as it grows seldom needs a rising dump as well. */
#define TOP_STEP 28
#define PROBE_STEP 8
/* Live bytes this close to their highest are still at their peak. */
#define NEAR_PARTS 16
#define LIVE_STEP_LEAST ((size_t)2 << 10)
#define ARENA_STEP_LEAST ((size_t)1 << 20)

struct marks {
    size_t live;
    size_t arena;
};

/* Written under the arena lock, but for highest_live. A rising dump leaves the top's marks alone,
 * so a program that builds its data and then frees it is caught exactly at the top. */
static struct {
    struct marks marks[PEAK_CHECKS];
    size_t probe_mark; /* the arena size at which to count the resident pages again */
    size_t highest_live;
    size_t highest_resident; /* of those that were written */
} peak;

static size_t parts_of(size_t size, size_t parts)
{
    return size * parts / STEP_PARTS;
}

/* An empty arena has no file to go on from, so its first block is a step. */
static size_t arena_mark(size_t step)
{
    return arena.size > 0 ? arena.size + larger(parts_of(arena.size, step), ARENA_STEP_LEAST) : 0;
}

static void set_marks(enum peak_check check, size_t live)
{
    const size_t step = check == PEAK_TOP ? TOP_STEP : RISING_STEP;
    WRITE_SHARED(peak.marks[check].live, live + larger(parts_of(live, step), LIVE_STEP_LEAST));
    WRITE_SHARED(peak.marks[check].arena, arena_mark(step));
}

static void go_on_from(size_t live, enum peak_check check)
{
    counters_limit_error(parts_of(live, ERROR_PARTS));
    WRITE_SHARED(peak.probe_mark, arena_mark(RISING_STEP));
    set_marks(PEAK_RISING, live);
    if (check == PEAK_TOP)
        set_marks(PEAK_TOP, live);
}

void peak_start(void)
{
    peak.highest_live = counters_read().live_bytes;
    peak.highest_resident = 0;
    go_on_from(peak.highest_live, PEAK_TOP);
}

static bool has_grown(enum peak_check check, size_t live)
{
    const size_t highest = READ_SHARED(peak.highest_live);
    if (live > highest)
        WRITE_SHARED(peak.highest_live, live);
    return live > READ_SHARED(peak.marks[check].live) ||
           (READ_SHARED(arena.size) > READ_SHARED(peak.marks[check].arena) &&
            live >= highest - parts_of(highest, NEAR_PARTS));
}

bool peak_is_due(enum peak_check check)
{
    return has_grown(check, counters_glance()) ||
           READ_SHARED(arena.size) > READ_SHARED(peak.probe_mark);
}

/* The marks move only once the file is in place. Until then every other thread finds them passed,
 * and waits at the lock instead of growing the heap from its cache. */
void peak_renew(enum peak_check check, void (*write)(bool interrupted), bool interrupted)
{
    if (!peak_is_due(check))
        return;
    const size_t live = counters_read().live_bytes;
    const size_t highest = READ_SHARED(peak.highest_live);
    const bool grown = has_grown(check, larger(live, counters_glance()));
    const size_t resident = residency_of_arena();
    const size_t before = larger(peak.highest_resident, highest);
    if (!grown && resident <= before + parts_of(before, TOP_STEP)) {
        WRITE_SHARED(peak.probe_mark, arena_mark(PROBE_STEP));
        return;
    }
    write(interrupted);
    peak.highest_resident = larger(peak.highest_resident, resident);
    go_on_from(grown ? live : highest, check);
}

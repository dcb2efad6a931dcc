/* The observer that counts, and the summary that FITALLOC_STATS prints at exit. */
#include "arena/arena.h"
#include "core/walk.h"
#include "observe/observer.h"
#include "observe/stats/counters.h"
#include "options/options.h"
#include "os/report.h"

static void summary_print(struct counters counters)
{
    const bool entered = arena_enter();
    const struct heap_totals totals = heap_totals(&arena);
    const size_t size = arena.size;
    const size_t peak_size = arena.peak_size;
    const uint64_t locks = arena_lock_count();
    if (entered)
        arena_leave();

    const uint32_t permille =
        (fragmentation_ppm(totals.hole_bytes, totals.largest_hole) + 500) / 1000;
    report_process("policy %s fit, caches %s", policy_name(options.policy),
                   options.cache ? "on" : "off");
    report_process("  calls %lu (%lu malloc, %lu realloc, %lu free), %lu failed, lock taken %lu",
                   counters.allocations + counters.resizes + counters.frees, counters.allocations,
                   counters.resizes, counters.frees, counters.failures, locks);
    report_process("  live  %s in %zu blocks, peak %s", size_text(totals.used_bytes).text,
                   totals.used_blocks, size_text(counters.peak_live_bytes).text);
    report_process("  arena %s, peak %s, cached %s", size_text(size).text,
                   size_text(peak_size).text, size_text(totals.cached_bytes).text);
    report_process("  holes %zu with %s, largest hole %s, fragmentation %u.%u%%", totals.holes,
                   size_text(totals.hole_bytes).text, size_text(totals.largest_hole).text,
                   permille / 10, permille % 10);
    const size_t walked = totals.used_bytes + totals.cached_bytes + totals.hole_bytes;
    if (entered && walked < size)
        report_process("  the tag at offset %zu is overwritten; the figures stop there", walked);
}

static bool start(struct calls *calls)
{
    if (!options.stats)
        return false;
    report_keep_stderr();
    counters_wrap(calls);
    return true;
}

static int finish(enum ending ending, int status)
{
    (void)ending;
    summary_print(counters_read());
    return status;
}

const struct observer counters_observer = {.start = start, .finish = finish};

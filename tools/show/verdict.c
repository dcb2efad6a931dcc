#include "show/verdict.h"

#include "os/text.h"
#include "support/colour.h"
#include "support/figures.h"

/* Overhead under this part of the arena needs no explaining. */
#define TIGHT_DIVISOR 10
/* A heap that has lost all but this part of its peak says little about the peak. */
#define DRAINED_DIVISOR 4

enum cause {
    CAUSE_NONE,
    CAUSE_SCATTERED,
    CAUSE_ONE_HOLE,
    CAUSE_CACHES,
    CAUSE_SMALL_BLOCKS,
    CAUSES,
};

/* The largest share of what is not data. */
static enum cause find_cause(const struct dump *dump, const struct overview *overview,
                             size_t *bytes)
{
    const struct heap_totals *const totals = &dump->totals;
    const size_t shares[CAUSES] = {
        [CAUSE_SCATTERED] = totals->hole_bytes - totals->largest_hole,
        [CAUSE_ONE_HOLE] = totals->largest_hole,
        [CAUSE_CACHES] = totals->cached_bytes,
        [CAUSE_SMALL_BLOCKS] = overview->bytes[PART_TAGS] + overview->bytes[PART_ROUNDING],
    };
    enum cause largest = CAUSE_NONE;
    for (enum cause cause = 0; cause < CAUSES; cause++)
        if (shares[cause] > shares[largest])
            largest = cause;
    *bytes = shares[largest];
    const size_t overhead = dump->arena_bytes - overview->bytes[PART_DATA];
    return overhead < dump->arena_bytes / TIGHT_DIVISOR ? CAUSE_NONE : largest;
}

static void print_cause(const struct dump *dump, const struct overview *overview, enum cause cause,
                        size_t bytes)
{
    const struct heap_totals *const totals = &dump->totals;
    if (cause == CAUSE_NONE)
        puts("It is tightly packed.");
    else if (cause == CAUSE_SCATTERED)
        printf("Main cause: surviving blocks split %s of free memory into %s.\n",
               size_text(totals->hole_bytes).text, counted(totals->holes, "hole").text);
    else if (cause == CAUSE_ONE_HOLE)
        printf("Main cause: one hole of %s, %s.\n", size_text(bytes).text,
               overview->end_hole == bytes ? "free for use at the arena's end"
                                           : "left by memory that has been freed");
    else if (cause == CAUSE_CACHES)
        printf("Main cause: thread caches hold %s of free blocks ready for reuse.\n",
               size_text(bytes).text);
    else
        printf("Main cause: %s in tags%s, on %s that average %s.\n", size_text(bytes).text,
               dump->has_sites ? " and rounding" : "", counted(totals->used_blocks, "block").text,
               size_text(totals->used_bytes / totals->used_blocks).text);
}

static const char *next_step(const struct dump *dump, enum cause cause)
{
    const uint64_t peak_live = dump->facts.value[FACT_PEAK_LIVE_BYTES];
    if (dump->source != DUMP_OF_PROCESS)
        return NULL;
    if (dump->moment == MOMENT_EXIT && dump->totals.used_bytes < peak_live / DRAINED_DIVISOR)
        return "Most data was freed before exit: see the .peak dump that --dump-on peak writes.";
    if (cause == CAUSE_SCATTERED && !dump->has_sites)
        return "--sites names who made those blocks; 'fitalloc compare' tries other policies.";
    return NULL;
}

void verdict_print(const struct dump *dump, const struct overview *overview)
{
    const size_t data = overview->bytes[PART_DATA];
    printf("%sThe arena is %s", colour(COLOUR_BOLD), size_text(dump->arena_bytes).text);
    if (data == 0)
        printf(" and holds no data");
    else
        printf(", %.*f times its %s of data", dump->arena_bytes / data < 10 ? 1 : 0,
               (double)dump->arena_bytes / (double)data, size_text(data).text);
    if (dump->page_bytes != 0)
        printf("; %s is resident", size_text(dump->resident_bytes).text);
    printf(".%s\n", colour(COLOUR_RESET));

    size_t bytes = 0;
    const enum cause cause = find_cause(dump, overview, &bytes);
    print_cause(dump, overview, cause, bytes);
    const char *const step = next_step(dump, cause);
    if (step != NULL)
        puts(step);
}

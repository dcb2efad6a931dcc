#include "show/verdict.h"

#include "dump/fault.h"
#include "support/colour.h"
#include "support/figures.h"
#include "support/paragraph.h"

/* Overhead under this part of the whole is no cause for concern. */
#define TIGHT_DIVISOR 10
/* A heap that has lost all but this part of its peak says little about the peak. */
#define DRAINED_DIVISOR 4
#define RATIO_WITHOUT_FRACTION 10

/* Follows "20.0 MiB". */
static const char *const descriptions[SHARES] = {
    [SHARE_TAGS] = "in tags and rounding",
    [SHARE_CACHED] = "of free memory that thread caches hold for reuse",
    [SHARE_RETURNABLE] = "of whole free pages, which are returnable",
    [SHARE_PINNED] = "of free memory on pages pinned by surviving blocks",
    [SHARE_UNREAD] = "past a bad tag",
    [SHARE_AHEAD] = "of a huge page that the arena has yet to grow into",
    [SHARE_TABLES] = "in fitalloc's own tables",
    [SHARE_STACKS] = "of stacks, outside the heap",
    [SHARE_FILES] = "of code and mapped files, outside the heap",
    [SHARE_SHARED] = "of shared memory, outside the heap",
    [SHARE_MAPPINGS] = "of other mappings, outside the heap",
    [SHARE_OUTSIDE] = "outside the heap, in stacks, files and other mappings",
};

static const char *const remedies[SHARES] = {
    [SHARE_TAGS] = "Keep small objects in arrays or pools, so that there are fewer blocks.",
    [SHARE_CACHED] = "malloc_trim(0) frees what it can of that; FITALLOC_CACHE=off keeps none, but "
                     "is slower.",
    [SHARE_RETURNABLE] = "malloc_trim(0) gives them back at once. They also go as the program "
                         "works on, unless a trim threshold or mlock() keeps them.",
    [SHARE_PINNED] = "Allocate long-lived blocks together, or copy them after a large free.",
    [SHARE_UNREAD] = "'fitalloc check' says where the heap is damaged.",
    [SHARE_AHEAD] = "FITALLOC_HUGE_PAGES=off avoids it, at some cost in time.",
    [SHARE_TABLES] = "They grow with the arena and the threads, and most with --sites and --check.",
    [SHARE_STACKS] = "Use fewer threads, or less recursion and smaller local arrays.",
    [SHARE_FILES] = "That seldom needs mending: the kernel drops such pages when memory is short.",
    [SHARE_SHARED] = "No malloc can change that: look for shm_open(), memfd_create(), MAP_SHARED "
                     "and files on tmpfs.",
    [SHARE_MAPPINGS] = "No malloc can change that: look for mmap() calls, large static arrays, or "
                       "a runtime with a heap of its own.",
    [SHARE_OUTSIDE] = "No malloc can change that. This dump does not say which; 'pmap -x PID' "
                      "does while the program runs.",
};

static enum share largest_but(const struct footprint *footprint, enum share left_out)
{
    enum share largest = SHARE_TAGS;
    for (enum share share = SHARE_TAGS; share < SHARES; share++)
        if (share != left_out && footprint->resident[share] > footprint->resident[largest])
            largest = share;
    return largest;
}

enum share verdict_cause(const struct footprint *footprint)
{
    return largest_but(footprint, SHARE_DATA);
}

/* ", 2.0 times its 4.0 MiB of data" */
static struct figure ratio_text(size_t whole, size_t data)
{
    struct figure figure = {" and holds no data"};
    if (data > 0)
        snprintf(figure.text, sizeof figure.text, ", %.*f times its %s of data",
                 whole / data < RATIO_WITHOUT_FRACTION ? 1 : 0, (double)whole / (double)data,
                 size_text(data).text);
    return figure;
}

void verdict_print_arena(const struct dump *dump, const struct footprint *footprint)
{
    size_t resident = 0;
    for (enum share share = 0; share < FIRST_OUTER_SHARE; share++)
        resident += footprint->resident[share];
    printf("The arena is %s%s", size_text(dump->arena_bytes).text,
           ratio_text(dump->arena_bytes, footprint->arena[SHARE_DATA]).text);
    if (footprint->has_residency)
        printf("; %s is resident", size_text(resident).text);
    puts(".");
}

static void print_tags(const char *lead, const struct dump *dump, size_t bytes)
{
    const struct heap_totals *const totals = &dump->totals;
    paragraph_print("%s %s in tags%s, on %s that average %s.", lead, size_text(bytes).text,
                    dump_knows_rounding(dump) ? " and rounding" : "",
                    counted(totals->used_blocks, "block").text,
                    size_text(totals->used_bytes / larger(totals->used_blocks, 1)).text);
}

/* The largest part of the arena that is not data, resident or not. */
static void print_arena_cause(const struct dump *dump, const struct overview *overview,
                              const struct footprint *footprint)
{
    const char *const lead = "Main cause:";
    const struct heap_totals *const totals = &dump->totals;
    const size_t scattered = totals->hole_bytes - totals->largest_hole;
    const size_t tags = footprint->arena[SHARE_TAGS];
    const size_t most =
        larger(larger(scattered, totals->largest_hole), larger(totals->cached_bytes, tags));
    if (dump->arena_bytes - footprint->arena[SHARE_DATA] < dump->arena_bytes / TIGHT_DIVISOR)
        puts("It is tightly packed.");
    else if (most == scattered)
        paragraph_print("%s surviving blocks split %s of free memory into %s.", lead,
                        size_text(totals->hole_bytes).text, counted(totals->holes, "hole").text);
    else if (most == totals->largest_hole)
        paragraph_print("%s one hole of %s, %s.", lead, size_text(most).text,
                        overview->end_hole == most ? "free for use at the arena's end"
                                                   : "left by memory that has been freed");
    else if (most == totals->cached_bytes)
        paragraph_print("%s %s %s.", lead, size_text(most).text, descriptions[SHARE_CACHED]);
    else
        print_tags(lead, dump, tags);
}

static void print_share(const char *lead, const struct dump *dump,
                        const struct footprint *footprint, enum share share)
{
    const size_t bytes = footprint->resident[share];
    if (share == SHARE_TAGS)
        print_tags(lead, dump, bytes);
    else
        paragraph_print("%s %s %s.", lead, size_text(bytes).text, descriptions[share]);
}

static void print_remedy(const struct dump *dump, enum share share)
{
    const bool lacks_names = share == SHARE_PINNED && !dump->has_sites;
    paragraph_print("%s%s", remedies[share], lacks_names ? " --sites names who made them." : "");
}

static void print_rss_cause(const struct dump *dump, const struct footprint *footprint)
{
    const size_t tight = footprint->whole / TIGHT_DIVISOR;
    const enum share cause = verdict_cause(footprint);
    if (footprint->whole - footprint->resident[SHARE_DATA] < tight) {
        print_share("It is tightly packed. The largest part that is not data is", dump, footprint,
                    cause);
        printf("Only less data would help much; %s names who holds it.\n",
               dump->has_sites ? "'fitalloc sites'" : "--sites");
        return;
    }
    print_share("Main cause:", dump, footprint, cause);
    print_remedy(dump, cause);
    /* A small program is mostly code, which must not hide what can be mended. */
    const enum share second = largest_but(footprint, SHARE_FILES);
    if (cause == SHARE_FILES && footprint->resident[second] > footprint->resident[cause] / 2) {
        print_share("Next comes", dump, footprint, second);
        print_remedy(dump, second);
    }
}

static void print_data_cause(const struct dump *dump, const struct footprint *footprint)
{
    printf("Main cause: the data itself, in %s.\n",
           counted(dump->totals.used_blocks, "block").text);
    const enum share second = largest_but(footprint, SHARE_FILES);
    if (footprint->resident[second] > footprint->whole / TIGHT_DIVISOR) {
        print_share("Next comes", dump, footprint, second);
        print_remedy(dump, second);
    }
}

static void print_rss(const struct dump *dump, const struct footprint *footprint,
                      enum question question)
{
    const size_t data = footprint->resident[SHARE_DATA];
    const size_t absent = footprint->arena[SHARE_DATA] - data;
    printf("%s%s %s%s", colour(COLOUR_BOLD),
           footprint->has_rss ? "The RSS is" : "The resident arena is",
           size_text(footprint->whole).text, ratio_text(footprint->whole, data).text);
    if (absent > footprint->whole / TIGHT_DIVISOR)
        printf(" (+%s not resident)", size_text(absent).text);
    printf(".%s\n", colour(COLOUR_RESET));
    if (question == WHY_SO_LARGE && data > footprint->resident[verdict_cause(footprint)])
        print_data_cause(dump, footprint);
    else
        print_rss_cause(dump, footprint);
}

void verdict_print(const struct dump *dump, const struct overview *overview,
                   const struct footprint *footprint, enum question question)
{
    if (dump->arena_bytes == 0)
        puts("The arena is empty: no request had been served.");
    if (dump->fault.kind != FAULT_NONE) {
        fault_print(dump);
        return;
    }
    /* A failed request lacked room in the arena, resident or not. */
    if (dump->arena_bytes > 0 && (!footprint->has_residency || dump->moment == MOMENT_OOM)) {
        fputs(colour(COLOUR_BOLD), stdout);
        verdict_print_arena(dump, footprint);
        fputs(colour(COLOUR_RESET), stdout);
        print_arena_cause(dump, overview, footprint);
    }
    if (footprint->has_residency)
        print_rss(dump, footprint, question);
    if (dump->source == DUMP_OF_PROCESS && dump->moment == MOMENT_EXIT &&
        dump->totals.used_bytes < dump->facts.value[FACT_PEAK_LIVE_BYTES] / DRAINED_DIVISOR)
        puts("Most data was freed before exit: see the .peak dump that --dump-on peak writes.");
}

#include "pages/pages.h"

#include "core/bit_tree.h"
#include "os/memory.h"

#include <string.h>

struct pages pages;

/* Page numbers from `first` up to, but without, `end`. */
struct range {
    size_t first;
    size_t end;
};

size_t pages_bytes(size_t capacity)
{
    /* The end tag lies on a page of its own. */
    return (capacity / memory_page_size() / 64 + 2) * sizeof(uint64_t);
}

void pages_move(char *start, void *zeroed, size_t old_capacity)
{
    if (pages.touched != NULL)
        memcpy(zeroed, pages.touched, pages_bytes(old_capacity));
    pages.start = start;
    pages.shift = (unsigned)lowest_bit(memory_page_size());
    pages.touched = zeroed;
}

static struct range whole_pages(struct span span)
{
    const struct range range = {page_of(span.start + ((size_t)1 << pages.shift) - 1),
                                page_of(span.end)};
    return range.first < range.end ? range : (struct range){0};
}

static struct span span_of(struct range range)
{
    return (struct span){pages.start + (range.first << pages.shift),
                         pages.start + (range.end << pages.shift)};
}

static void mark(struct range range, bool touched)
{
    while (range.first < range.end) {
        const size_t word_end = align_down(range.first, 64) + 64;
        const size_t count = (range.end < word_end ? range.end : word_end) - range.first;
        const uint64_t bits = UINT64_MAX >> (64 - count) << range.first % 64;
        uint64_t *const word = &pages.touched[range.first / 64];
        const uint64_t changed = (touched ? ~*word : *word) & bits;
        if (changed != 0) {
            const size_t bytes = (size_t)__builtin_popcountll(changed) << pages.shift;
            pages.touched_bytes += touched ? bytes : -bytes;
            *word ^= changed;
        }
        range.first += count;
    }
}

void pages_touch(struct span span)
{
    mark((struct range){page_of(span.start), page_of(span.end - 1) + 1}, true);
}

void pages_forget(struct span span)
{
    mark(whole_pages(span), false);
}

/* One past the last page of the range that is as `touched` says, or range.first if none is. */
static size_t end_of_last(struct range range, bool touched)
{
    for (size_t end = range.end; end > range.first; end = align_down(end - 1, 64)) {
        const uint64_t word = pages.touched[(end - 1) / 64];
        const uint64_t bits = (touched ? word : ~word) << (63 - (end - 1) % 64);
        if (bits != 0) {
            const size_t found = end - (63 - highest_bit(bits));
            return found > range.first ? found : range.first;
        }
    }
    return range.first;
}

/* The last run of such pages. The range is cut to what lies before it. */
static struct range take_last_run(struct range *range, bool touched)
{
    range->end = end_of_last(*range, touched);
    const struct range run = {end_of_last(*range, !touched), range->end};
    range->end = run.first;
    return run;
}

struct span pages_longest_untouched(struct span span)
{
    struct range longest = {0};
    for (struct range range = whole_pages(span);
         range.end - range.first > longest.end - longest.first;) {
        const struct range run = take_last_run(&range, false);
        if (run.end - run.first > longest.end - longest.first)
            longest = run;
    }
    return span_of(longest);
}

static bool discard(struct range range)
{
    const struct span span = span_of(range);
    if (range.first < range.end && !memory_discard(span.start, span_size(span)))
        return false;
    mark(range, false);
    return true;
}

size_t pages_return(struct span span, size_t wanted)
{
    size_t returned = 0;
    for (struct range range = whole_pages(span); range.first < range.end && returned < wanted;) {
        struct range run = take_last_run(&range, true);
        const size_t most = ((wanted - returned - 1) >> pages.shift) + 1;
        if (run.end - run.first > most)
            run.first = run.end - most;
        if (!discard(run))
            break;
        returned += span_size(span_of(run));
    }
    return returned;
}

bool pages_return_all(struct span span)
{
    return discard(whole_pages(span));
}

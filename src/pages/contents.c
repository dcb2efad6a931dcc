#include "pages/contents.h"

#include "options/options.h"
#include "os/memory.h"
#include "os/range.h"

#include <string.h>

/* Among locked pages, no more than this many go untried for each that is tried. */
#define SKIP_MOST 64
/* Reading a page that is not mapped costs a fault. From this size on, dropping is quicker. */
#define DROPPED_LEAST (32 * KIB)
#define PROBE_BYTES 64
/* Each sample may cost a fault, so only a long span is worth it. */
#define SAMPLES 16
#define SAMPLED_LEAST (2 * MIB)

/* The kernel refuses a whole span for one locked page in it. */
static void drop_around_locked(struct span pages)
{
    size_t step = span_size(pages) / 2;
    for (size_t skip = 1; span_size(pages) > 0;) {
        step = clamp(align_down(step, page_bytes()), page_bytes(), span_size(pages));
        if (memory_discard(pages.start, step)) {
            pages.start += step;
            step *= 2;
            skip = 1;
        } else if (step > page_bytes()) {
            step /= 2;
        } else {
            pages.start += page_bytes() * (1 + skip / 8);
            skip = smaller(skip + 1 + skip / 8, 8 * SKIP_MOST);
        }
    }
}

void contents_drop(struct span pages)
{
    const size_t size = span_size(pages);
    if (size > 0 && !memory_discard(pages.start, size))
        drop_around_locked(pages);
    /* The program may have asked for huge pages here, and the kernel would gather them again. */
    if (size >= HUGE_PAGE / 8)
        memory_prefer_huge_pages(pages.start, size, false);
}

/* An emulator may answer with success and do nothing, so both ends get a mark that must go. */
static bool drop_for_certain(struct span pages)
{
    WRITE_SHARED(pages.start[0], 1);
    WRITE_SHARED(pages.end[-1], 1);
    return memory_discard(pages.start, span_size(pages)) && READ_SHARED(pages.start[0]) == 0 &&
           READ_SHARED(pages.end[-1]) == 0;
}

/* On most systems this does not make a page resident, but on some it does. */
static bool is_blank(const char *page)
{
    static const char zeros[PROBE_BYTES];
    return memcmp(page, zeros, PROBE_BYTES) == 0 &&
           memcmp(page, page + PROBE_BYTES, page_bytes() - PROBE_BYTES) == 0;
}

static bool seems_unwritten(struct span pages)
{
    if (span_size(pages) < SAMPLED_LEAST)
        return false;
    const size_t stride = align_down(span_size(pages) / SAMPLES, page_bytes());
    for (size_t i = 0; i < SAMPLES; i++) {
        if (!is_blank(pages.start + i * stride + align_down(stride / 2, page_bytes())))
            return false;
    }
    return true;
}

void contents_clear(struct span span, enum presence presence)
{
    struct span rest = whole_pages(span);
    if (span_size(rest) == 0) {
        memset(span.start, 0, span_size(span));
        return;
    }
    memset(span.start, 0, (size_t)(rest.start - span.start));
    memset(rest.end, 0, (size_t)(span.end - rest.end));
    if (presence == PAGES_ABSENT && span_size(rest) >= DROPPED_LEAST && drop_for_certain(rest))
        return;
    /* Many buffers are filled from the start, and only part of the way. */
    for (; rest.start < rest.end && !is_blank(rest.start); rest.start += page_bytes())
        memset(rest.start, 0, page_bytes());
    if (presence == PAGES_UNKNOWN && seems_unwritten(rest) && drop_for_certain(rest))
        return;
    for (char *page = rest.start; page < rest.end; page += page_bytes()) {
        if (!is_blank(page))
            memset(page, 0, page_bytes());
    }
}

/* The advice is needed only while the fault is served. Taking it back at once keeps the arena one
 * mapping, in which the kernel never gathers pages that have been returned. */
void contents_fill(struct span pages, bool huge)
{
    /* Advice that ended within a huge page would break that up. */
    const struct span advised = huge ? span_inward(pages, HUGE_PAGE) : (struct span){0};
    if (span_size(advised) > 0)
        memory_prefer_huge_pages(advised.start, span_size(advised), true);
    memory_populate(pages.start, span_size(pages));
    if (span_size(advised) > 0)
        memory_prefer_huge_pages(advised.start, span_size(advised), false);
}

/* Whether to write the page at `to`, and so whether it will be resident. */
static bool is_needed(const char *to, const char *from, struct span dirty)
{
    return !is_blank(from) || (to >= dirty.start && to < dirty.end && !is_blank(to));
}

/* Whole pages, within one huge page. */
static void copy_pages(struct span to, const char *from, struct span dirty)
{
    for (size_t at = 0, end = 0; at < span_size(to); at = end + page_bytes()) {
        for (end = at; end < span_size(to) && is_needed(to.start + end, from + end, dirty);)
            end += page_bytes();
        const struct span run = {to.start + at, to.start + end};
        if (span_size(run) > 4 * page_bytes() &&
            span_size(span_common(run, dirty)) < span_size(run))
            contents_fill(run, options.huge_pages && span_size(run) == HUGE_PAGE);
        memcpy(run.start, from + at, span_size(run));
    }
}

/* Copies the parts of pages at either end, and returns the whole pages between. */
static struct span copy_ends(struct span to, const char *from)
{
    const struct span pages = whole_pages(to);
    if (span_size(pages) == 0) {
        memcpy(to.start, from, span_size(to));
        return pages;
    }
    memcpy(to.start, from, (size_t)(pages.start - to.start));
    memcpy(pages.end, from + (pages.end - to.start), (size_t)(to.end - pages.end));
    return pages;
}

static struct span first_huge_page(struct span pages)
{
    return span_common(pages, span_outward((struct span){pages.start, pages.start + 1}, HUGE_PAGE));
}

void contents_copy(struct span to, const char *from, struct span dirty)
{
    for (struct span rest = copy_ends(to, from); span_size(rest) > 0;) {
        const struct span part = first_huge_page(rest);
        copy_pages(part, from + (part.start - to.start), dirty);
        rest.start = part.end;
    }
}

/* How much of the pages at `from` lies in their first mapping; 0 if that cannot be told. */
static size_t first_mapping_size(char *from, size_t size)
{
    if (range_is_one_mapping(from, size))
        return size;
    size_t within = 0;
    for (size_t step = (size_t)1 << highest_bit(size); step >= page_bytes(); step /= 2)
        within += within + step < size && range_is_one_mapping(from, within + step) ? step : 0;
    return within;
}

/* A block that has moved before consists of several mappings, and a move of more than one can fail
 * half-way. Returns the pages that are left. */
static struct span remap(struct span to, char *from)
{
    while (span_size(to) > 0) {
        const size_t size = first_mapping_size(from, span_size(to));
        if (size == 0 || memory_is_locked(from))
            break;
        if (!range_move(from, to.start, size)) {
            range_map(to.start, size);
            break;
        }
        to.start += size;
        from += size;
    }
    return to;
}

void contents_move(struct span to, char *from, struct span dirty, bool by_remapping)
{
    struct span rest = copy_ends(to, from);
    if (by_remapping)
        rest = remap(rest, from + (rest.start - to.start));
    for (char *dropped = from; span_size(rest) > 0;) {
        const struct span part = first_huge_page(rest);
        copy_pages(part, from + (part.start - to.start), dirty);
        const struct span done = whole_pages((struct span){dropped, from + (part.end - to.start)});
        if (span_size(done) > 0 && memory_discard(done.start, span_size(done)))
            dropped = done.end;
        rest.start = part.end;
    }
}

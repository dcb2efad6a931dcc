#include "show/free_pages.h"

#include "core/hole.h"

void page_survey_start(struct page_survey *survey, const struct dump *dump)
{
    *survey = (struct page_survey){.dump = dump};
    dump_pages(dump, &survey->cursor);
}

/* Addresses only rise, so the runs of pages are read once. */
static size_t resident_between(struct page_survey *survey, uint64_t start, uint64_t end)
{
    size_t resident = 0;
    while (start < end) {
        const uint64_t run_end = survey->dump->base + survey->run.offset + survey->run.size;
        if (start < run_end) {
            resident += survey->run.resident ? smaller(end, run_end) - start : 0;
            start = run_end;
        } else if (!dump_next_pages(&survey->cursor, &survey->run)) {
            break;
        }
    }
    return resident;
}

static void close_page(struct page_survey *survey)
{
    if (survey->has_cached && !survey->has_used)
        survey->totals.by_cached += survey->hole_bytes;
    else
        survey->totals.pinned += survey->hole_bytes;
    survey->hole_bytes = 0;
    survey->has_used = survey->has_cached = false;
}

static void turn_to(struct page_survey *survey, uint64_t address)
{
    const uint64_t page = align_down(address, survey->dump->page_bytes);
    if (page != survey->page)
        close_page(survey);
    survey->page = page;
}

/* A stretch of hole that holds no returnable page, and so reaches over three at most. */
static void add_edge(struct page_survey *survey, uint64_t start, uint64_t end)
{
    while (start < end) {
        turn_to(survey, start);
        const uint64_t stop = smaller(end, survey->page + survey->dump->page_bytes);
        survey->hole_bytes += resident_between(survey, start, stop);
        start = stop;
    }
}

static void add_hole(struct page_survey *survey, uint64_t start, uint64_t end)
{
    const uint64_t first = align_up(start + HOLE_HEAD_BYTES, survey->dump->page_bytes);
    const uint64_t last = align_down(end - HOLE_FOOTER_BYTES, survey->dump->page_bytes);
    if (first < last) {
        add_edge(survey, start, first);
        survey->totals.returnable += resident_between(survey, first, last);
        start = last;
    }
    add_edge(survey, start, end);
}

static void mark_page(struct page_survey *survey, uint64_t address, enum block_state state)
{
    turn_to(survey, address);
    survey->has_used |= state == BLOCK_USED;
    survey->has_cached |= state == BLOCK_CACHED;
}

void page_survey_add(struct page_survey *survey, const struct dump_block *block)
{
    if (survey->dump->page_bytes == 0)
        return;
    const uint64_t start = survey->dump->base + block->offset;
    if (block->state == BLOCK_HOLE) {
        add_hole(survey, start, start + block->size);
    } else {
        mark_page(survey, start, block->state);
        mark_page(survey, start + block->size - 1, block->state);
    }
}

struct free_pages page_survey_finish(struct page_survey *survey)
{
    close_page(survey);
    return survey->totals;
}

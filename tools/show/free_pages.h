/* Why the resident bytes of holes are resident, page by page. */
#ifndef FITALLOC_TOOLS_SHOW_FREE_PAGES_H
#define FITALLOC_TOOLS_SHOW_FREE_PAGES_H

#include "dump/dump.h"

/* The three add up to the resident bytes of the holes. */
struct free_pages {
    size_t returnable; /* whole pages, which hold neither a block nor a hole's links or footer */
    size_t pinned;     /* on a page with a used block, or with those links */
    size_t by_cached;  /* on a page with a cached block and no used one */
};

struct page_survey {
    const struct dump *dump;
    struct free_pages totals;
    struct page_cursor cursor;
    struct dump_pages run;
    /* The last page that a block has reached, and what lies on it so far. */
    uint64_t page;
    size_t hole_bytes;
    bool has_used;
    bool has_cached;
};

/* Give it every block, in order. Without residency, all three are 0. */
void page_survey_start(struct page_survey *survey, const struct dump *dump);
void page_survey_add(struct page_survey *survey, const struct dump_block *block);
struct free_pages page_survey_finish(struct page_survey *survey);

#endif

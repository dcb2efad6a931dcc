#include "snap/survey.h"

#include "os/rss.h"
#include "snap/library.h"
#include "snap/proc.h"

/* Static, because the callbacks have no context. */
static struct residency *residency;

/* The arena may have grown since the survey. */
static bool is_resident(uintptr_t page)
{
    const uint64_t start = residency->first_page * residency->page_bytes;
    if (page - start >= residency->pages * residency->page_bytes)
        residency_cover(residency, start, page - start + 2 * MIB);
    return !residency_lacks(residency, page);
}

static bool is_table(const void *start)
{
    (void)start;
    return false;
}

static size_t resident_table_bytes(void)
{
    return 0;
}

bool survey_process(struct process *process, const struct descriptor *descriptor,
                    struct dump_metadata *metadata)
{
    struct heap heap;
    if (!library_heap(&process->target, descriptor, &heap))
        return false;
    residency = &process->residency;
    const struct proc_path status = proc_path(process->thread, "status");
    const struct proc_path smaps = proc_path(process->thread, "smaps");
    rss_survey(&(struct rss_subject){status.text, smaps.text, (uintptr_t)heap.base, heap.size,
                                     is_table, resident_table_bytes},
               &metadata->facts);
    dump_set_fact(&metadata->facts, FACT_PAGE_BYTES, residency->page_bytes);
    if (residency_cover(residency, (uintptr_t)heap.base, heap.size))
        metadata->resident = is_resident;
    return true;
}

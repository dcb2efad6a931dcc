#include "snap/survey.h"

#include "os/rss.h"
#include "snap/library.h"
#include "snap/proc.h"

#define TABLES_MOST 4096
#define TABLE_BYTES_MOST ((size_t)64 << 30)

/* Static, because the callbacks have no context. */
static struct residency *residency;
static struct table_entry tables[TABLES_MOST];
static size_t table_count;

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
    for (size_t i = 0; i < table_count; i++)
        if (tables[i].start == start)
            return true;
    return false;
}

static size_t resident_table_bytes(void)
{
    size_t bytes = 0;
    for (size_t i = 0; i < table_count; i++)
        if (tables[i].size <= TABLE_BYTES_MOST)
            bytes += residency_count(residency, (uintptr_t)tables[i].start, tables[i].size);
    return bytes;
}

static void read_tables(const struct target *target, const struct descriptor *descriptor)
{
    struct described_tables described;
    table_count = 0;
    if (!TARGET_GET(target, descriptor->tables, &described))
        return;
    while (table_count < smaller(described.most, TABLES_MOST) &&
           TARGET_GET(target, (uintptr_t)described.entries + table_count * sizeof *tables,
                      &tables[table_count]) &&
           tables[table_count].start != NULL)
        table_count++;
}

bool survey_process(struct process *process, const struct descriptor *descriptor,
                    struct dump_metadata *metadata)
{
    struct heap heap;
    if (!library_heap(&process->target, descriptor, &heap))
        return false;
    residency = &process->residency;
    read_tables(&process->target, descriptor);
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

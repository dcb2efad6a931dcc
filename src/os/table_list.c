#include "os/table_list.h"

#define ENTRIES 4096
#define VACATED ((void *)1)

/* The lowest free entry is always taken, so the first whose start is NULL ends the list, and the
 * rest take no memory. */
static struct table_entry entries[ENTRIES];

const struct described_tables table_list_described = {entries, ENTRIES};

static void *start_at(size_t at)
{
    return at < ENTRIES ? __atomic_load_n(&entries[at].start, __ATOMIC_RELAXED) : NULL;
}

void table_list_add(void *start, size_t size)
{
    for (size_t at = 0; at < ENTRIES; at++) {
        void *present = start_at(at);
        if ((present == NULL || present == VACATED) &&
            __atomic_compare_exchange_n(&entries[at].start, &present, start, false,
                                        __ATOMIC_ACQUIRE, __ATOMIC_RELAXED)) {
            __atomic_store_n(&entries[at].size, size, __ATOMIC_RELAXED);
            return;
        }
    }
}

static struct table_entry *find(const void *start)
{
    const void *present;
    for (size_t at = 0; (present = start_at(at)) != NULL; at++)
        if (present == start)
            return &entries[at];
    return NULL;
}

void table_list_remove(const void *start)
{
    struct table_entry *const entry = find(start);
    if (entry == NULL)
        return;
    __atomic_store_n(&entry->size, 0, __ATOMIC_RELAXED);
    __atomic_store_n(&entry->start, VACATED, __ATOMIC_RELEASE);
}

bool table_list_has(const void *start)
{
    return find(start) != NULL;
}

size_t table_list_sum(size_t (*measure)(const void *start, size_t size))
{
    size_t sum = 0;
    const void *start;
    for (size_t at = 0; (start = start_at(at)) != NULL; at++)
        if (start != VACATED)
            sum += measure(start, __atomic_load_n(&entries[at].size, __ATOMIC_RELAXED));
    return sum;
}

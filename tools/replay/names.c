#include "replay/names.h"

#include "os/memory.h"
#include "support/message.h"

#define FIRST_BITS 10

static size_t table_bytes(const struct names *names)
{
    return (names->mask + 1) * sizeof *names->entries;
}

static void map_table(struct names *names, unsigned bits)
{
    names->mask = ((size_t)1 << bits) - 1;
    names->shift = 64 - bits;
    names->entries = memory_map(table_bytes(names));
    if (names->entries == NULL)
        die("out of memory for the table of %zu live blocks", names->count);
    memory_prefer_huge_pages(names->entries, table_bytes(names), true);
}

void names_start(struct names *names)
{
    names->count = 0;
    map_table(names, FIRST_BITS);
}

void names_finish(struct names *names)
{
    memory_unmap(names->entries, table_bytes(names));
    names->entries = NULL;
}

static size_t home_of(const struct names *names, uint64_t name)
{
    return (size_t)(names_home(names, name) - names->entries);
}

/* The entry of `name`, or the vacant one where it belongs. */
static struct named *probe(const struct names *names, uint64_t name)
{
    size_t at = home_of(names, name);
    while (names->entries[at].key != 0 && names->entries[at].key != name + 1)
        at = (at + 1) & names->mask;
    return &names->entries[at];
}

struct named *names_find(const struct names *names, uint64_t name)
{
    struct named *const entry = probe(names, name);
    return entry->key != 0 ? entry : NULL;
}

static void grow(struct names *names)
{
    struct names old = *names;
    map_table(names, 64 - old.shift + 1);
    for (size_t at = 0; at <= old.mask; at++) {
        if (old.entries[at].key != 0)
            *probe(names, old.entries[at].key - 1) = old.entries[at];
    }
    names_finish(&old);
}

struct named *names_add(struct names *names, uint64_t name, bool *added)
{
    if (UNLIKELY(names->count > names->mask / 2))
        grow(names);
    struct named *const entry = probe(names, name);
    *added = entry->key == 0;
    if (*added) {
        *entry = (struct named){.key = name + 1};
        names->count++;
    }
    return entry;
}

/* Moves later entries back into the gap, so that no search ends early and no marker is left. */
void names_remove(struct names *names, struct named *entry)
{
    struct named *const entries = names->entries;
    const size_t mask = names->mask;
    size_t gap = (size_t)(entry - entries);
    for (size_t at = (gap + 1) & mask; entries[at].key != 0; at = (at + 1) & mask) {
        const size_t home = home_of(names, entries[at].key - 1);
        if (((at - home) & mask) >= ((at - gap) & mask)) {
            entries[gap] = entries[at];
            gap = at;
        }
    }
    entries[gap].key = 0;
    names->count--;
}

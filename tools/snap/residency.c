#include "snap/residency.h"

#include "core/numbers.h"

#include <unistd.h>

#define PRESENT_BIT 63
#define ENTRIES ((size_t)8192)
#define WORD_BITS 64

/* Returns how many entries it has read, from that of `page` up to that of `end` at most. */
static size_t read_entries(const struct residency *residency, uint64_t page, uint64_t end,
                           uint64_t entries[ENTRIES])
{
    const ssize_t count =
        pread(residency->pagemap, entries, smaller(end - page, ENTRIES) * sizeof *entries,
              (off_t)(page * sizeof *entries));
    return count > 0 ? (size_t)count / sizeof *entries : 0;
}

static uint64_t page_after(const struct residency *residency, uint64_t start, size_t bytes)
{
    return align_up(start + bytes, residency->page_bytes) / residency->page_bytes;
}

bool residency_cover(struct residency *residency, uint64_t start, size_t bytes)
{
    if (bytes == 0)
        return false;
    residency->first_page = start / residency->page_bytes;
    const uint64_t end = page_after(residency, start, bytes);
    uint64_t entries[ENTRIES];
    while (residency->first_page + residency->pages < end) {
        const size_t count =
            read_entries(residency, residency->first_page + residency->pages, end, entries);
        if (count == 0)
            return false;
        for (size_t i = 0; i < count; i++, residency->pages++) {
            if (residency->pages % WORD_BITS == 0)
                ARRAY_PUSH(&residency->bits, 0);
            residency->bits.items[residency->pages / WORD_BITS] |=
                entries[i] >> PRESENT_BIT << residency->pages % WORD_BITS;
        }
    }
    return true;
}

bool residency_lacks(const struct residency *residency, uint64_t address)
{
    const uint64_t page = (address >> lowest_bit(residency->page_bytes)) - residency->first_page;
    return page < residency->pages &&
           !(residency->bits.items[page / WORD_BITS] >> page % WORD_BITS & 1);
}

size_t residency_count(const struct residency *residency, uint64_t start, size_t bytes)
{
    const uint64_t end = page_after(residency, start, bytes);
    uint64_t entries[ENTRIES];
    size_t resident = 0, count = 1;
    for (uint64_t page = start / residency->page_bytes; page < end && count > 0; page += count) {
        count = read_entries(residency, page, end, entries);
        for (size_t i = 0; i < count; i++)
            resident += entries[i] >> PRESENT_BIT;
    }
    return resident * residency->page_bytes;
}

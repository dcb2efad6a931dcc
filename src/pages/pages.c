#include "pages/pages.h"

struct pages pages;

/* The pages of a span, one word of a bitmap at a time. */
struct words {
    size_t next; /* page numbers */
    size_t end;
    size_t word;
    uint64_t bits;
};

static size_t page_of(const char *address)
{
    return (size_t)(address - pages.start) >> page_shift;
}

static char *page_at(size_t word, size_t bit)
{
    return pages.start + ((word * 64 + bit) << page_shift);
}

ALWAYS_INLINE struct words words_of(struct span span)
{
    return (struct words){.next = page_of(span.start), .end = page_of(span.end)};
}

ALWAYS_INLINE bool next_word(struct words *at)
{
    if (at->next >= at->end)
        return false;
    const size_t count = smaller(64 - at->next % 64, at->end - at->next);
    at->word = at->next / 64;
    at->bits = UINT64_MAX >> (64 - count) << at->next % 64;
    at->next += count;
    return true;
}

/* Nearly always one run of bits, which needs no instruction that a processor may lack. */
ALWAYS_INLINE size_t bytes_of(uint64_t bits)
{
    const uint64_t run = bits >> lowest_bit(bits);
    const size_t count =
        (run & (run + 1)) == 0 ? highest_bit(run) + 1 : (size_t)__builtin_popcountll(run);
    return count << page_shift;
}

/* With a spare word, for the end tag and for a page above it to search from. */
static size_t count_for(size_t capacity)
{
    return align_up(capacity >> page_shift, 64) + 64;
}

size_t pages_table_bytes(size_t capacity)
{
    return bit_tree_place(NULL, NULL, count_for(capacity)) + count_for(capacity) / 8;
}

void pages_move_table(char *start, void *zeroed, size_t capacity)
{
    const struct pages old = pages;
    pages.start = start;
    pages.count = count_for(capacity);
    pages.dirty = (void *)((char *)zeroed + bit_tree_place(&pages.idle, zeroed, pages.count));
    for (size_t word = 0; word < old.count / 64; word++) {
        if (old.dirty[word] == 0)
            continue;
        pages.dirty[word] = old.dirty[word];
        const uint64_t idle = old.idle.level[0][word];
        if (idle != 0)
            bit_tree_add(&pages.idle, word * 64 + lowest_bit(idle));
        pages.idle.level[0][word] = idle;
    }
}

void pages_set_idle(struct span span)
{
    size_t bytes = 0;
    for (struct words at = words_of(span); next_word(&at);) {
        uint64_t *const word = &pages.idle.level[0][at.word];
        const uint64_t added = at.bits & ~*word;
        if (added == 0)
            continue;
        bit_tree_add(&pages.idle, at.word * 64 + lowest_bit(added));
        *word |= added;
        pages.dirty[at.word] |= added;
        bytes += bytes_of(added);
    }
    WRITE_SHARED(pages.idle_bytes, pages.idle_bytes + bytes);
}

size_t pages_clear_idle(struct span span)
{
    size_t bytes = 0;
    for (struct words at = words_of(span); next_word(&at);) {
        uint64_t *const word = &pages.idle.level[0][at.word];
        const uint64_t removed = at.bits & *word;
        if (removed == 0)
            continue;
        *word ^= removed;
        bit_tree_remove(&pages.idle, at.word * 64 + lowest_bit(removed));
        bytes += bytes_of(removed);
    }
    WRITE_SHARED(pages.idle_bytes, pages.idle_bytes - bytes);
    return bytes;
}

void pages_set_dirty(struct span span, bool dirty)
{
    for (struct words at = words_of(span); next_word(&at);) {
        uint64_t *const word = &pages.dirty[at.word];
        const uint64_t changed = at.bits & (dirty ? ~*word : *word & ~pages.idle.level[0][at.word]);
        /* A store would bring in pages of the bitmap for a block that has none of its own. */
        if (changed != 0)
            *word ^= changed;
    }
}

ALWAYS_INLINE size_t bytes_within(const uint64_t *bitmap, struct span span)
{
    size_t bytes = 0;
    for (struct words at = words_of(span); next_word(&at);) {
        const uint64_t bits = at.bits & bitmap[at.word];
        bytes += bits != 0 ? bytes_of(bits) : 0;
    }
    return bytes;
}

size_t pages_idle_within(struct span span)
{
    return bytes_within(pages.idle.level[0], span);
}

size_t pages_dirty_bytes(struct span span)
{
    return bytes_within(pages.dirty, span);
}

char *pages_first_not_idle(struct span span)
{
    for (struct words at = words_of(span); next_word(&at);) {
        const uint64_t others = at.bits & ~pages.idle.level[0][at.word];
        if (others != 0)
            return page_at(at.word, lowest_bit(others));
    }
    return span.end;
}

struct span pages_dirty_within(struct span span)
{
    struct span dirty = {span.end, span.end};
    for (struct words at = words_of(span); next_word(&at);) {
        const uint64_t bits = at.bits & pages.dirty[at.word];
        if (bits == 0)
            continue;
        if (dirty.start == span.end)
            dirty.start = page_at(at.word, lowest_bit(bits));
        dirty.end = page_at(at.word, highest_bit(bits) + 1);
    }
    return dirty;
}

char *pages_last_idle(const char *end)
{
    const size_t page = bit_tree_before(&pages.idle, smaller(page_of(end), pages.count - 1));
    return page == BIT_TREE_NONE ? NULL : page_at(0, page);
}

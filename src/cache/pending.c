/* The bitmap has a bit for each unit. A block sets those of its first and its last unit, in one
 * atomic step. If it ends in a later word it sets only the first, and its tag tells the rest. So a
 * word's bits pair up, but for perhaps the highest, and any word can be taken at any moment. */
#include "cache/pending.h"

#include "arena/page_return.h"
#include "arena/uncached.h"
#include "cache/probe.h"
#include "os/memory.h"
#include "os/range.h"

#include <sys/single_threaded.h>

#define WORD_BYTES (64 * BLOCK_UNIT)
#define GROUP_WORDS 64
#define GROUP_BYTES (GROUP_WORDS * WORD_BYTES)
#define CHUNK_GROUPS 1024
#define CHUNK_BYTES (CHUNK_GROUPS * GROUP_BYTES)
#define RUNS 32
/* A batch that lies on more pages counts as several. */
#define PAGES_PER_PROBE 256

/* Mapped when first needed, and never moved. */
struct chunk {
    uint64_t words[CHUNK_GROUPS * GROUP_WORDS];
    union {
        uint8_t of[CHUNK_GROUPS]; /* who last marked in each group, or 0 if it has no marks */
        uint64_t eights[CHUNK_GROUPS / 8];
    } names;
};

struct runs {
    size_t count;
    size_t bytes;
    size_t freed; /* runs, before these */
    struct span list[RUNS];
};

static struct chunk *chunks[BLOCK_MAX / CHUNK_BYTES + 1];
/* A sweep may take blocks off before their marker has added them. */
static int64_t total_bytes __attribute__((aligned(64)));

static struct chunk *chunk_at(size_t offset)
{
    return __atomic_load_n(&chunks[offset / CHUNK_BYTES], __ATOMIC_ACQUIRE);
}

static NEVER_INLINE struct chunk *map_chunk(size_t offset)
{
    struct chunk *const chunk = range_map_table(sizeof *chunk);
    struct chunk *none = NULL;
    if (chunk != NULL && !__atomic_compare_exchange_n(&chunks[offset / CHUNK_BYTES], &none, chunk,
                                                      false, __ATOMIC_RELEASE, __ATOMIC_RELAXED))
        memory_unmap(chunk, sizeof *chunk);
    return chunk_at(offset);
}

static void free_runs(struct runs *runs)
{
    /* First, or the ceiling would count these bytes as both pending and idle. */
    __atomic_sub_fetch(&total_bytes, (int64_t)runs->bytes, __ATOMIC_RELAXED);
    uncached_free_runs(runs->list, runs->count, "free");
    runs->freed += runs->count;
    runs->count = runs->bytes = 0;
}

ALWAYS_INLINE void add_run(struct runs *runs, char *start, size_t size)
{
    if (runs->count == 0 || runs->list[runs->count - 1].end != start) {
        if (runs->count > 0)
            __builtin_prefetch(runs->list[runs->count - 1].end, 1);
        if (runs->count == RUNS)
            free_runs(runs);
        __builtin_prefetch(start, 1);
        runs->list[runs->count++].start = start;
    }
    runs->list[runs->count - 1].end = start + size;
    runs->bytes += size;
}

/* Each bit becomes the parity of those up to it. */
static uint64_t parities(uint64_t bits)
{
    bits ^= bits << 1;
    bits ^= bits << 2;
    bits ^= bits << 4;
    bits ^= bits << 8;
    bits ^= bits << 16;
    return bits ^ bits << 32;
}

ALWAYS_INLINE void add_word(struct runs *runs, char *start, uint64_t bits)
{
    const uint64_t inside = parities(bits);
    const bool has_unpaired = inside >> 63;
    uint64_t covered = inside | bits;
    if (has_unpaired)
        covered &= (UINT64_C(1) << highest_bit(bits)) - 1;
    while (covered != 0) {
        const uint64_t after = covered + (covered & -covered);
        const size_t end = after != 0 ? lowest_bit(after) : 64;
        add_run(runs, start + lowest_bit(covered) * BLOCK_UNIT,
                (end - lowest_bit(covered)) * BLOCK_UNIT);
        covered &= after;
    }
    if (!has_unpaired)
        return;
    struct block *const last = block_at(start, highest_bit(bits) * BLOCK_UNIT);
    const uint64_t tag = block_tag(last);
    if (UNLIKELY(tag_state(tag) != TAG_CACHED || !tag_is_sound(arena.secret, last, tag)))
        cached_stop(block_payload(last), "free");
    add_run(runs, (char *)last, tag_size(tag));
}

/* Without memory for the bitmap, the blocks go back at once. */
static NEVER_INLINE void free_word(size_t word, uint64_t bits)
{
    struct runs runs = {0};
    add_word(&runs, arena.base + word * WORD_BYTES, bits);
    free_runs(&runs);
    page_return_mind_ceiling();
}

ALWAYS_INLINE void mark(const struct marker *marker, size_t word, uint64_t bits)
{
    struct chunk *chunk = chunk_at(word * WORD_BYTES);
    if (UNLIKELY(chunk == NULL) && (chunk = map_chunk(word * WORD_BYTES)) == NULL) {
        free_word(word, bits);
        return;
    }
    word %= CHUNK_GROUPS * GROUP_WORDS;
    if (__libc_single_threaded)
        chunk->words[word] |= bits;
    else
        __atomic_or_fetch(&chunk->words[word], bits, __ATOMIC_SEQ_CST);
    uint8_t *const name = &chunk->names.of[word / GROUP_WORDS];
    if (__atomic_load_n(name, __ATOMIC_SEQ_CST) != marker->name)
        __atomic_store_n(name, marker->name, __ATOMIC_RELEASE);
}

/* The marks of one batch, gathered while they fall into the same word. */
struct marking {
    size_t word;
    uint64_t bits;
    size_t bytes;
    size_t pages;
    bool is_probed;
    bool frees_page;
};

ALWAYS_INLINE void mark_block(const struct marker *marker, struct marking *marking, size_t offset,
                              size_t size, bool is_last)
{
    /* The first block of a page is the one whose probe sees all of it. */
    if (UNLIKELY(!marking->is_probed) && (offset % SMALLEST_PAGE < size || is_last)) {
        marking->is_probed = true;
        marking->frees_page = probe_frees_page(block_at(arena.base, offset));
    }
    if (offset / WORD_BYTES != marking->word) {
        if (marking->bits != 0)
            mark(marker, marking->word, marking->bits);
        marking->pages += offset / SMALLEST_PAGE != marking->word * WORD_BYTES / SMALLEST_PAGE;
        marking->word = offset / WORD_BYTES;
        marking->bits = 0;
    }
    const size_t first = offset / BLOCK_UNIT % 64;
    const size_t last = first + size / BLOCK_UNIT - 1;
    marking->bits |= UINT64_C(1) << first | (uint64_t)(last < 64) << last % 64;
    marking->bytes += size;
}

ALWAYS_INLINE void finish_marking(struct marker *marker, const struct marking *marking)
{
    if (marking->bits == 0)
        return;
    mark(marker, marking->word, marking->bits);
    __atomic_add_fetch(&total_bytes, (int64_t)marking->bytes, __ATOMIC_RELAXED);
    marker->bytes += marking->bytes;
    marker->probes = (uint16_t)(marker->probes << 1 | marking->frees_page);
    marker->freed_pages +=
        marking->frees_page ? larger(marking->bytes, marking->pages * SMALLEST_PAGE) : 0;
}

void pending_add(struct marker *marker, struct batch batch, const char *call)
{
    for (const struct cached *cached = batch.head; cached != NULL;) {
        struct marking marking = {0};
        for (; cached != NULL && marking.pages < PAGES_PER_PROBE; cached = cached->next)
            mark_block(marker, &marking, heap_offset(&arena, block_of(cached)),
                       cached_checked_size(cached, call), cached->next == NULL);
        finish_marking(marker, &marking);
    }
}

/* An atomic change waits for its word, so scattered words are asked for all at once beforehand. */
static void prefetch_words(struct cached *const *blocks, size_t count)
{
    if (count == 0 || ((uintptr_t)blocks[0] ^ (uintptr_t)blocks[count / 2]) < GROUP_BYTES)
        return;
    for (size_t i = 0; i < count; i++) {
        const size_t offset = heap_offset(&arena, block_of(blocks[i]));
        const struct chunk *const chunk = chunk_at(offset);
        if (chunk != NULL)
            __builtin_prefetch(&chunk->words[offset % CHUNK_BYTES / WORD_BYTES], 1);
        __builtin_prefetch(block_of(blocks[i]));
    }
}

void outbox_flush(struct marker *marker, bool open)
{
    const size_t count = marker->next;
    marker->next = 0;
    marker->end = open ? OUTBOX_ENTRIES : 0;
    marker->streak += marker->outbox_bytes;
    WRITE_SHARED(marker->outbox_bytes, 0);
    prefetch_words(marker->outbox, count);
    struct marking marking = {0};
    for (size_t i = 0; i < count; i++) {
        const struct cached *const cached = marker->outbox[i];
        mark_block(marker, &marking, heap_offset(&arena, block_of(cached)),
                   cached_checked_size(cached, "free"), i + 1 == count);
        /* A leak scan would take it for a pointer to the block that lies there next. */
        marker->outbox[i] = NULL;
    }
    finish_marking(marker, &marking);
}

void pending_add_block(struct marker *marker, struct block *block)
{
    cached_link(block_payload(block), NULL);
    pending_add(marker, (struct batch){block_payload(block), 0}, "malloc");
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the exchange writes it */
static void sweep_group(struct runs *runs, uint64_t *words, char *start)
{
    /* All the tags that will be read are asked for first, so that their cache misses overlap. */
    uint64_t taken[GROUP_WORDS];
    uint64_t present = 0;
    for (size_t word = 0; word < GROUP_WORDS; word++) {
        if (__atomic_load_n(&words[word], __ATOMIC_SEQ_CST) == 0)
            continue;
        taken[word] = __atomic_exchange_n(&words[word], 0, __ATOMIC_SEQ_CST);
        if (taken[word] == 0)
            continue;
        present |= UINT64_C(1) << word;
        __builtin_prefetch(start + word * WORD_BYTES + highest_bit(taken[word]) * BLOCK_UNIT);
    }
    for (; present != 0; present &= present - 1)
        add_word(runs, start + lowest_bit(present) * WORD_BYTES, taken[lowest_bit(present)]);
}

size_t pending_sweep(struct marker *marker, bool all)
{
    outbox_flush(marker, false);
    marker->bytes = 0;
    struct runs runs;
    runs.count = runs.bytes = runs.freed = 0;
    const size_t size = pending_bytes() > 0 ? READ_SHARED(arena.size) : 0;
    for (size_t offset = 0; offset < size; offset += 8 * GROUP_BYTES) {
        struct chunk *const chunk = chunk_at(offset);
        const size_t first = offset / GROUP_BYTES % CHUNK_GROUPS;
        if (chunk == NULL)
            offset += CHUNK_BYTES - (first + 8) * GROUP_BYTES;
        if (chunk == NULL ||
            __atomic_load_n(&chunk->names.eights[first / 8], __ATOMIC_RELAXED) == 0)
            continue;
        for (size_t group = first; group < first + 8; group++) {
            const uint8_t name = __atomic_load_n(&chunk->names.of[group], __ATOMIC_RELAXED);
            if (name == 0 || (!all && name != marker->name))
                continue;
            __atomic_store_n(&chunk->names.of[group], 0, __ATOMIC_SEQ_CST);
            sweep_group(&runs, chunk->words + group * GROUP_WORDS,
                        arena.base + offset + (group - first) * GROUP_BYTES);
        }
    }
    if (runs.count > 0)
        free_runs(&runs);
    /* Only now have the holes their full size, and so take the fewest system calls. */
    if (runs.freed > 0)
        page_return_mind_ceiling();
    return runs.freed;
}

size_t pending_bytes(void)
{
    const int64_t bytes = __atomic_load_n(&total_bytes, __ATOMIC_RELAXED);
    return bytes > 0 ? (size_t)bytes : 0;
}

void pending_drop_marks(struct span quiet)
{
    const size_t end = align_down(heap_offset(&arena, quiet.end), WORD_BYTES);
    for (size_t at = align_up(heap_offset(&arena, quiet.start), WORD_BYTES); at < end;) {
        const struct chunk *const chunk = chunk_at(at);
        const size_t base = align_down(at, CHUNK_BYTES);
        const size_t to = smaller(end, base + CHUNK_BYTES);
        if (chunk != NULL)
            memory_discard_between((const char *)(chunk->words + (at - base) / WORD_BYTES),
                                   (const char *)(chunk->words + (to - base) / WORD_BYTES));
        at = to;
    }
}

#include "arena/credit.h"

#include "arena/arena.h"
#include "arena/arena_lock.h"
#include "os/memory.h"

#include <string.h>

/* The unused part of the last huge page is then at most a quarter of what has been written. */
#define CREDIT_NEEDED (4 * HUGE_PAGE)
#define CREDIT_MOST (2 * CREDIT_NEEDED)
#define WASTE_FACTOR 16
/* The bytes that one sample stands for. A look at a blank page costs a fault, so a program that has
 * nothing else gets ever fewer. */
#define STRIDE (256 * KIB)
#define SPARING_MOST 8
#define BATCH 8
/* Words that are spread over a page, and over the fields of any record. */
#define PAGE_WORDS 16
#define WORD_STEP 260

static size_t credit;
static size_t debt; /* for pages that were filled in vain; it is paid off first */
static unsigned sparing;
static size_t to_next_sample;
static uint32_t jitter;
static size_t sample_count;
static size_t samples[2 * BATCH]; /* offsets, as a leak scan would take addresses for pointers */

void credit_earn(size_t bytes)
{
    WRITE_SHARED(credit, smaller(credit + excess(bytes, debt), CREDIT_MOST));
    debt = excess(debt, bytes);
}

bool credit_suffices(void)
{
    return options.huge_pages && READ_SHARED(credit) >= CREDIT_NEEDED;
}

/* From the word at `offset` on, round its page. That may be protected or gone by now, so the kernel
 * does the reading. */
static bool is_written(size_t offset)
{
    const uintptr_t first = (uintptr_t)arena.base + offset;
    for (size_t word = 0; word < PAGE_WORDS; word++) {
        const uintptr_t within = (first + word * WORD_STEP) % SMALLEST_PAGE;
        if (futex_word_differs((const uint32_t *)(align_down(first, SMALLEST_PAGE) + within), 0))
            return true;
    }
    return false;
}

static void review(void)
{
    /* Other threads may still be filling the latest blocks. */
    if (sample_count < (arena_is_shared() ? 2 * BATCH : BATCH))
        return;
    size_t batch[2 * BATCH];
    const size_t count = arena_is_shared() ? BATCH : sample_count;
    memcpy(batch, samples, count * sizeof *batch);
    sample_count -= count;
    memmove(samples, samples + count, sample_count * sizeof *samples);
    const bool was_filling = credit_suffices();
    const size_t blanks_most = was_filling ? count : credit / (WASTE_FACTOR * STRIDE);

    arena_unlock();
    size_t written = 0;
    size_t blank = 0;
    while (written + blank < count && blank <= blanks_most)
        ++*(is_written(batch[written + blank]) ? &written : &blank);
    arena_lock();
    credit_earn(written * STRIDE);
    const size_t cost = WASTE_FACTOR * blank * STRIDE;
    debt += was_filling ? excess(cost, credit) : 0;
    WRITE_SHARED(credit, excess(credit, cost));
    sparing = blank == 0 ? 0 : (unsigned)smaller(sparing + (credit == 0), SPARING_MOST);
}

void credit_watch(struct span taken)
{
    if (!options.huge_pages)
        return;
    review();
    while (to_next_sample < span_size(taken)) {
        /* A program that only touches each page does so in steps from the payload's start. */
        if (sample_count < 2 * BATCH)
            samples[sample_count++] = heap_offset(&arena, taken.start) + TAG_BYTES +
                                      align_down(to_next_sample, SMALLEST_PAGE);
        /* An even stride could meet the same part of every block. */
        jitter += UINT32_C(0x9e3779b9);
        to_next_sample += (STRIDE / 2 + (jitter >> 8) % STRIDE)
                          << (credit_suffices() ? 0 : sparing);
    }
    to_next_sample -= span_size(taken);
}

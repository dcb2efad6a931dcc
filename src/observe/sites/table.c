#include "observe/sites/table.h"

#include "core/compiler.h"
#include "core/numbers.h"
#include "format/sample.h"
#include "observe/origins.h"
#include "os/map_once.h"
#include "os/memory.h"

#include <string.h>
#include <sys/single_threaded.h>

#define SITES_MOST (UINT32_C(1) << ORIGIN_SITE_BITS)
#define CHUNK_SITES UINT32_C(4096)
#define BUCKET_BITS 17
#define SLAB_FRAMES ((size_t)32 << 10)

/* Only its note and its tally change once its bucket leads to it. */
struct site {
    uint32_t next;
    uint16_t hash; /* spares most comparisons of frames */
    uint8_t count;
    uint8_t note;
    const uint64_t *frames;
    uint64_t allocations; /* in SAMPLE_COUNT_PARTS */
    uint64_t allocated_bytes;
};

/* Stacks differ much in length, so their frames are packed apart from the sites. */
struct slab {
    size_t claimed; /* may pass the end */
    uint64_t frames[SLAB_FRAMES];
};

static struct {
    struct site *chunks[SITES_MOST / CHUNK_SITES]; /* first, for the descriptor */
    uint32_t buckets[1 << BUCKET_BITS];
    struct slab *slab;
} * table;

static uint32_t end = NO_SITE + 1;

const struct described_sites site_table_described = {
    .chunks = &table,
    .end = &end,
    .chunk_sites = CHUNK_SITES,
    .site_bytes = sizeof(struct site),
    .depth_at = offsetof(struct site, count),
    .frames_at = offsetof(struct site, frames),
    .allocations_at = offsetof(struct site, allocations),
    .allocated_bytes_at = offsetof(struct site, allocated_bytes),
};

bool site_table_start(void)
{
    table = memory_map(sizeof *table);
    return table != NULL;
}

/* It is mapped before `end` passes any number in it. */
static struct site *chunk_of(uint32_t number)
{
    return __atomic_load_n(&table->chunks[number / CHUNK_SITES], __ATOMIC_ACQUIRE);
}

static struct site *site_at(uint32_t number)
{
    return chunk_of(number) + number % CHUNK_SITES;
}

static uint64_t *claim_frames(size_t count)
{
    for (;;) {
        struct slab *slab = __atomic_load_n(&table->slab, __ATOMIC_ACQUIRE);
        if (slab != NULL) {
            const size_t first = __atomic_fetch_add(&slab->claimed, count, __ATOMIC_RELAXED);
            if (first + count <= SLAB_FRAMES)
                return &slab->frames[first];
        }
        struct slab *const fresh = memory_map(sizeof *fresh);
        if (fresh == NULL)
            return NULL;
        if (!__atomic_compare_exchange_n(&table->slab, &slab, fresh, false, __ATOMIC_ACQ_REL,
                                         __ATOMIC_ACQUIRE))
            memory_unmap(fresh, sizeof *fresh);
    }
}

static uint32_t claim_number(void)
{
    uint32_t number = site_table_end();
    do {
        if (number == SITES_MOST || map_once((void **)&table->chunks[number / CHUNK_SITES],
                                             CHUNK_SITES * sizeof(struct site)) == NULL)
            return NO_SITE;
    } while (!__atomic_compare_exchange_n(&end, &number, number + 1, false, __ATOMIC_ACQ_REL,
                                          __ATOMIC_ACQUIRE));
    return number;
}

static uint64_t hash_of(const uint64_t *frames, size_t count)
{
    uint64_t hash = 0;
    for (size_t at = 0; at < count; at++)
        hash = ((hash << 23 | hash >> 41) ^ frames[at]) * UINT64_C(0x9e3779b97f4a7c15);
    return hash;
}

struct stack {
    const uint64_t *frames;
    uint8_t count;
    uint16_t hash;
};

static uint32_t search(uint32_t number, const struct stack *stack)
{
    while (number != NO_SITE) {
        const struct site *const site = site_at(number);
        if (site->hash == stack->hash && site->count == stack->count &&
            memcmp(site->frames, stack->frames, stack->count * sizeof *stack->frames) == 0)
            break;
        number = site->next;
    }
    return number;
}

/* `first` is what the bucket held when the stack was not found in it. */
// NOLINTNEXTLINE(readability-non-const-parameter): the atomic exchange writes it
static __attribute__((noinline)) uint32_t add(uint32_t *bucket, uint32_t first,
                                              const struct stack *stack)
{
    const uint32_t number = claim_number();
    uint64_t *const frames = number == NO_SITE ? NULL : claim_frames(stack->count);
    if (frames == NULL)
        return NO_SITE;
    struct site *const site = site_at(number);
    site->frames = memcpy(frames, stack->frames, stack->count * sizeof *stack->frames);
    site->hash = stack->hash;
    __atomic_store_n(&site->count, stack->count, __ATOMIC_RELEASE);
    for (;;) {
        site->next = first;
        if (__atomic_compare_exchange_n(bucket, &first, number, false, __ATOMIC_ACQ_REL,
                                        __ATOMIC_ACQUIRE))
            return number;
        const uint32_t rival = search(first, stack);
        if (rival != NO_SITE) {
            __atomic_store_n(&site->count, 0, __ATOMIC_RELAXED);
            return rival;
        }
    }
}

uint32_t site_table_number(const uint64_t *frames, size_t count)
{
    const uint64_t hash = hash_of(frames, count);
    const struct stack stack = {frames, (uint8_t)count, (uint16_t)(hash >> 30)};
    uint32_t *const bucket = &table->buckets[hash >> (64 - BUCKET_BITS)];
    const uint32_t first = __atomic_load_n(bucket, __ATOMIC_ACQUIRE);
    const uint32_t found = search(first, &stack);
    return LIKELY(found != NO_SITE) ? found : add(bucket, first, &stack);
}

size_t site_table_frames(uint32_t site, const uint64_t **frames)
{
    *frames = NULL;
    if (site == NO_SITE || site >= site_table_end())
        return 0;
    const size_t count = __atomic_load_n(&site_at(site)->count, __ATOMIC_ACQUIRE);
    if (count > 0)
        *frames = site_at(site)->frames;
    return count;
}

static void add_to(uint64_t *sum, uint64_t amount)
{
    if (__libc_single_threaded)
        *sum += amount;
    else
        __atomic_fetch_add(sum, amount, __ATOMIC_RELAXED);
}

void site_table_count(uint32_t site, size_t requested, size_t interval)
{
    add_to(&site_at(site)->allocations, sample_weigh(SAMPLE_COUNT_PARTS, requested, interval));
    add_to(&site_at(site)->allocated_bytes, sample_weigh(requested, requested, interval));
}

struct dump_tally site_table_tally(uint32_t site)
{
    return (struct dump_tally){sample_whole_count(READ_SHARED(site_at(site)->allocations)),
                               READ_SHARED(site_at(site)->allocated_bytes)};
}

uint8_t *site_table_note(uint32_t site)
{
    return &site_at(site)->note;
}

uint32_t site_table_end(void)
{
    return __atomic_load_n(&end, __ATOMIC_ACQUIRE);
}

#include "observe/origins.h"

#include "arena/arena.h"
#include "observe/shadow.h"

_Static_assert(ORIGIN_SIZE_FOLLOWS >= (ORIGIN_PARTS + 1) * BLOCK_MIN,
               "the words must be the block's own");

static struct shadow records;

const struct described_shadow origins_described = {&records.leaves, SHADOW_LEAF_SPAN};

static size_t offset_of(const void *payload)
{
    return heap_offset(&arena, block_of(payload));
}

static uint32_t *word_of(const void *payload)
{
    return heap_contains(&arena, block_of(payload)) ? shadow_find(&records, offset_of(payload))
                                                    : NULL;
}

static bool store(size_t offset, uint32_t value)
{
    uint32_t *const word = shadow_claim(&records, offset);
    if (LIKELY(word != NULL))
        __atomic_store_n(word, value, __ATOMIC_RELEASE);
    return word != NULL;
}

static bool store_large_size(size_t offset, size_t size)
{
    for (size_t part = 1; part <= ORIGIN_PARTS; part++, size >>= ORIGIN_PART_BITS)
        if (!store(offset + part * BLOCK_MIN,
                   (uint32_t)(size % ORIGIN_PART_MARK) | ORIGIN_PART_MARK))
            return false;
    return true;
}

static size_t load_large_size(size_t offset)
{
    size_t size = 0;
    for (size_t part = ORIGIN_PARTS; part >= 1; part--) {
        const uint32_t *const word = shadow_find(&records, offset + part * BLOCK_MIN);
        size =
            size << ORIGIN_PART_BITS | __atomic_load_n(word, __ATOMIC_RELAXED) % ORIGIN_PART_MARK;
    }
    return size;
}

bool origin_set(const void *payload, struct block_origin origin)
{
    const size_t offset = offset_of(payload);
    const uint32_t size =
        origin.requested < ORIGIN_SIZE_FOLLOWS ? (uint32_t)origin.requested : ORIGIN_SIZE_FOLLOWS;
    return (size != ORIGIN_SIZE_FOLLOWS || store_large_size(offset, origin.requested)) &&
           store(offset, ORIGIN_PRESENT | size << ORIGIN_SITE_BITS | origin.site);
}

ALWAYS_INLINE struct origin_record decode(const void *payload, const uint32_t *word)
{
    const uint32_t value = word == NULL ? 0 : __atomic_load_n(word, __ATOMIC_ACQUIRE);
    if (!(value & ORIGIN_PRESENT))
        return (struct origin_record){0};
    const uint32_t size = value >> ORIGIN_SITE_BITS & ORIGIN_SIZE_FOLLOWS;
    return (struct origin_record){
        {value & ORIGIN_SITE_MASK,
         size == ORIGIN_SIZE_FOLLOWS ? load_large_size(offset_of(payload)) : size},
        .present = true,
        .watched = (value & ORIGIN_WATCHED) != 0,
    };
}

struct origin_record origin_get(const void *payload)
{
    return decode(payload, word_of(payload));
}

struct origin_record origin_take(const void *payload)
{
    uint32_t *const word = word_of(payload);
    const struct origin_record record = decode(payload, word);
    if (record.present)
        __atomic_store_n(word, ORIGIN_GONE | record.origin.site, __ATOMIC_RELAXED);
    return record;
}

void origin_watch(const void *payload)
{
    uint32_t *const word = word_of(payload);
    if (decode(payload, word).present)
        __atomic_fetch_or(word, ORIGIN_WATCHED, __ATOMIC_RELAXED);
}

uint32_t origin_last_site(const void *payload)
{
    const uint32_t *const word = word_of(payload);
    const uint32_t value = word == NULL ? 0 : __atomic_load_n(word, __ATOMIC_RELAXED);
    return (value & ORIGIN_PRESENT) || !(value & ORIGIN_PART_MARK) ? value & ORIGIN_SITE_MASK
                                                                   : NO_SITE;
}

const void *origin_block_holding(const void *address)
{
    /* The records say where a tag may be, so that the program's own bytes are hardly read. */
    for (const char *payload = (const char *)align_down((uintptr_t)address, BLOCK_UNIT);
         heap_contains(&arena, block_of(payload)); payload -= BLOCK_UNIT) {
        const struct block *const block =
            origin_last_site(payload) == NO_SITE ? NULL : heap_used_block(&arena, payload);
        if (block != NULL)
            return (uintptr_t)address - (uintptr_t)block < block_size(block) ? payload : NULL;
    }
    return NULL;
}

/* A stack of hash tables, each twice as large as the one before. A record lies in the first whose
 * bucket for it had room, so none ever moves, and a vacated slot is simply free again. */
#include "observe/samples.h"

#include "os/map_once.h"

#define LEVELS 24
#define FIRST_BUCKET_BITS 8
#define BUCKET_SLOTS ((size_t)4)

static struct sample_slot *levels[LEVELS];

const struct described_samples samples_described = {levels, LEVELS,
                                                    BUCKET_SLOTS << FIRST_BUCKET_BITS};

static uint64_t key_of(const void *payload)
{
    return heap_offset(&arena, block_of(payload)) + 1;
}

/* NULL past the last level. */
static struct sample_slot *bucket_of(uint64_t key, size_t level)
{
    struct sample_slot *const slots =
        level < LEVELS ? __atomic_load_n(&levels[level], __ATOMIC_ACQUIRE) : NULL;
    const uint64_t hash = key * UINT64_C(0x9e3779b97f4a7c15);
    const uint64_t mixed = (hash ^ hash >> 29) * (UINT64_C(0xbf58476d1ce4e5b9) + 2 * level);
    return slots == NULL ? NULL
                         : slots + (mixed >> (64 - FIRST_BUCKET_BITS - level)) * BUCKET_SLOTS;
}

static struct sample_slot *claim(uint64_t key)
{
    for (size_t level = 0; level < LEVELS; level++) {
        map_once((void **)&levels[level], BUCKET_SLOTS * sizeof(struct sample_slot)
                                              << (FIRST_BUCKET_BITS + level));
        struct sample_slot *const bucket = bucket_of(key, level);
        if (bucket == NULL)
            break;
        for (struct sample_slot *slot = bucket; slot < bucket + BUCKET_SLOTS; slot++)
            if (READ_SHARED(slot->key) == 0 &&
                __atomic_compare_exchange_n(&slot->key, &(uint64_t){0}, key, false,
                                            __ATOMIC_ACQUIRE, __ATOMIC_RELAXED))
                return slot;
    }
    return NULL;
}

static struct sample_slot *find(uint64_t key)
{
    struct sample_slot *bucket = NULL;
    for (size_t level = 0; (bucket = bucket_of(key, level)) != NULL; level++)
        for (struct sample_slot *slot = bucket; slot < bucket + BUCKET_SLOTS; slot++)
            if (__atomic_load_n(&slot->key, __ATOMIC_ACQUIRE) == key)
                return slot;
    return NULL;
}

static struct block_origin origin_of(uint64_t value)
{
    return (struct block_origin){(uint32_t)(value & ORIGIN_SITE_MASK), value >> ORIGIN_SITE_BITS};
}

void samples_watch(const void *payload)
{
    struct block *const block = heap_used_block(&arena, payload);
    if (block != NULL && !samples_may_have(payload))
        block_set_state(block, TAG_SAMPLED);
}

void samples_add(const void *payload, struct block_origin origin)
{
    struct sample_slot *const slot = claim(key_of(payload));
    if (slot == NULL)
        return;
    PUBLISH(slot->value, origin.requested << ORIGIN_SITE_BITS | origin.site);
    samples_watch(payload);
}

struct block_origin samples_get(const void *payload)
{
    const struct sample_slot *const slot = samples_may_have(payload) ? find(key_of(payload)) : NULL;
    if (slot == NULL)
        return origin_of(0);
    /* Its owner may free the block meanwhile, and another take the slot. */
    const uint64_t value = __atomic_load_n(&slot->value, __ATOMIC_ACQUIRE);
    return origin_of(READ_SHARED(slot->key) == key_of(payload) ? value : 0);
}

struct block_origin samples_take(const void *payload)
{
    struct block *const block = heap_used_block(&arena, payload);
    if (block == NULL)
        return origin_of(0);
    if (block_state(block) == TAG_SAMPLED)
        block_set_state(block, TAG_USED);
    struct sample_slot *const slot = find(key_of(payload));
    if (slot == NULL)
        return origin_of(0);
    const uint64_t value = READ_SHARED(slot->value);
    WRITE_SHARED(slot->value, 0);
    PUBLISH(slot->key, 0);
    return origin_of(value);
}

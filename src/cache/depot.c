#include "cache/depot.h"

#include "arena/arena.h"
#include "cache/classes.h"

#define SLOTS 64
#define UNITS_SHIFT 44
/* While a class has more batches than this, none is reserved. */
#define RESERVED_MOST 16

/* A slot passes from free to claimed, to ready, to claimed again and to free. Each step is one
 * atomic change of a bit, so a thread that stops half-way, as at a fork, blocks nobody. */
struct shelf {
    uint64_t claimed; /* ready ones included */
    uint64_t ready;
    bool is_in_use;
} __attribute__((aligned(64)));

static struct shelf shelves[CLASS_COUNT];
static uint64_t slots[CLASS_COUNT][SLOTS]; /* a batch's size, and its head's offset in the arena */
/* Only hints, as a slot may change hands while they are read. */
static uint8_t owners[CLASS_COUNT][SLOTS];
static size_t held __attribute__((aligned(64)));

bool depot_put(size_t number, struct batch batch, uint8_t owner)
{
    struct shelf *const shelf = &shelves[number];
    if (depot_bytes() + batch.bytes > DEPOT_BYTES)
        return false;

    uint64_t claimed = __atomic_load_n(&shelf->claimed, __ATOMIC_RELAXED);
    do {
        if (claimed == UINT64_MAX)
            return false;
    } while (!__atomic_compare_exchange_n(&shelf->claimed, &claimed, claimed | (claimed + 1), true,
                                          __ATOMIC_ACQUIRE, __ATOMIC_RELAXED));
    const size_t slot = lowest_bit(~claimed);
    slots[number][slot] = batch.bytes / BLOCK_UNIT << UNITS_SHIFT | heap_offset(&arena, batch.head);
    WRITE_SHARED(owners[number][slot], owner);
    __atomic_add_fetch(&held, batch.bytes, __ATOMIC_RELAXED);
    __atomic_or_fetch(&shelf->ready, UINT64_C(1) << slot, __ATOMIC_RELEASE);
    return true;
}

/* Those of the ready slots that this thread may take. */
static uint64_t slots_for(size_t number, uint64_t ready, uint8_t taker)
{
    if (ready == 0 || taker == NOBODY || __builtin_popcountll(ready) > RESERVED_MOST ||
        depot_bytes() > DEPOT_BYTES / 2)
        return ready;
    for (uint64_t rest = ready; rest != 0; rest &= rest - 1) {
        const uint8_t owner = READ_SHARED(owners[number][lowest_bit(rest)]);
        ready ^= owner == taker || owner == NOBODY ? 0 : rest & -rest;
    }
    return ready;
}

/* The highest slot, which is as a rule the newest. */
struct batch depot_take(size_t number, uint8_t taker)
{
    struct shelf *const shelf = &shelves[number];
    uint64_t ready = __atomic_load_n(&shelf->ready, __ATOMIC_RELAXED);
    uint64_t bit = 0;
    do {
        const uint64_t allowed = slots_for(number, ready, taker);
        if (allowed == 0)
            return (struct batch){0};
        bit = UINT64_C(1) << highest_bit(allowed);
    } while (!__atomic_compare_exchange_n(&shelf->ready, &ready, ready ^ bit, true,
                                          __ATOMIC_ACQUIRE, __ATOMIC_RELAXED));
    if (taker != NOBODY)
        WRITE_SHARED(shelf->is_in_use, true);
    const uint64_t packed = slots[number][lowest_bit(bit)];
    __atomic_and_fetch(&shelf->claimed, ~bit, __ATOMIC_RELEASE);

    const size_t units = packed >> UNITS_SHIFT;
    __atomic_sub_fetch(&held, units * BLOCK_UNIT, __ATOMIC_RELAXED);
    return (struct batch){(void *)(arena.base + (packed ^ units << UNITS_SHIFT)),
                          units * BLOCK_UNIT};
}

bool depot_is_unused(size_t number)
{
    const bool is_in_use = READ_SHARED(shelves[number].is_in_use);
    if (is_in_use)
        WRITE_SHARED(shelves[number].is_in_use, false);
    return !is_in_use;
}

size_t depot_bytes(void)
{
    return __atomic_load_n(&held, __ATOMIC_RELAXED);
}

#include "cache/depot.h"

#include "arena/arena.h"
#include "cache/classes.h"

#define SLOTS 64
#define MOST_BYTES ((size_t)4096 << 10)
#define COUNT_SHIFT 48

/* A slot passes from free to claimed, to ready, to claimed again and to free. Each step is one
 * atomic change of a bit, so a thread that stops half-way, as at a fork, blocks nobody. */
struct shelf {
    uint64_t claimed; /* ready ones included */
    uint64_t ready;
    uint64_t idle;         /* a hint: not filled since the arena last had to grow */
    uint64_t slots[SLOTS]; /* a batch's count, and its head's offset in the arena */
} __attribute__((aligned(64)));

static struct shelf shelves[CLASS_COUNT];
static size_t held __attribute__((aligned(64)));

bool depot_put(size_t size_class, struct batch batch)
{
    struct shelf *const shelf = &shelves[size_class];
    const size_t bytes = batch.count * class_size(size_class);
    if (depot_bytes() + bytes > MOST_BYTES)
        return false;

    uint64_t claimed = __atomic_load_n(&shelf->claimed, __ATOMIC_RELAXED);
    do {
        if (claimed == UINT64_MAX)
            return false;
    } while (!__atomic_compare_exchange_n(&shelf->claimed, &claimed, claimed | (claimed + 1), true,
                                          __ATOMIC_ACQUIRE, __ATOMIC_RELAXED));
    const size_t slot = lowest_bit(~claimed);
    shelf->slots[slot] = batch.count << COUNT_SHIFT | heap_offset(&arena, batch.head);
    WRITE_SHARED(shelf->idle, READ_SHARED(shelf->idle) & ~(UINT64_C(1) << slot));
    __atomic_add_fetch(&held, bytes, __ATOMIC_RELAXED);
    __atomic_or_fetch(&shelf->ready, UINT64_C(1) << slot, __ATOMIC_RELEASE);
    return true;
}

/* The highest, which is as a rule the newest, of the ready slots among `wanted`. */
static struct batch take_among(size_t size_class, uint64_t wanted)
{
    struct shelf *const shelf = &shelves[size_class];
    uint64_t ready = __atomic_load_n(&shelf->ready, __ATOMIC_RELAXED);
    uint64_t bit = 0;
    do {
        if ((ready & wanted) == 0)
            return (struct batch){0};
        bit = UINT64_C(1) << highest_bit(ready & wanted);
    } while (!__atomic_compare_exchange_n(&shelf->ready, &ready, ready ^ bit, true,
                                          __ATOMIC_ACQUIRE, __ATOMIC_RELAXED));
    const uint64_t packed = shelf->slots[lowest_bit(bit)];
    __atomic_and_fetch(&shelf->claimed, ~bit, __ATOMIC_RELEASE);

    const size_t count = packed >> COUNT_SHIFT;
    __atomic_sub_fetch(&held, count * class_size(size_class), __ATOMIC_RELAXED);
    return (struct batch){(void *)(arena.base + (packed ^ count << COUNT_SHIFT)), count};
}

struct batch depot_take(size_t size_class)
{
    return take_among(size_class, UINT64_MAX);
}

void depot_merge(bool only_idle)
{
    for (size_t size_class = FIRST_CLASS; size_class < CLASS_COUNT && depot_bytes() > 0;
         size_class++) {
        struct shelf *const shelf = &shelves[size_class];
        const uint64_t ready = READ_SHARED(shelf->ready);
        if (ready == 0)
            continue;
        for (uint64_t slots = only_idle ? ready & READ_SHARED(shelf->idle) : ready; slots != 0;
             slots &= slots - 1)
            batch_merge(take_among(size_class, slots & -slots));
        WRITE_SHARED(shelf->idle, ready);
    }
}

size_t depot_bytes(void)
{
    return __atomic_load_n(&held, __ATOMIC_RELAXED);
}

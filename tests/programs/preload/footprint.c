/* `footprint SEED SLOTS DOUBLINGS STEPS sparse|dense` makes seeded random calls, with sizes of up
 * to so many doublings of 16 bytes, and prints its peak RSS in KiB. */
#include "process.h"

static uint64_t state;
static bool some_are_sparse;

static struct slot {
    char *start;
    size_t size;
} slots[20000];

static size_t below(size_t bound)
{
    return next_random(&state) % bound;
}

/* The first and the last byte always, and then all, a few, or none of the rest. */
static void write_to(const struct slot *slot, size_t from)
{
    const size_t manner = some_are_sparse ? below(3) : 0;
    if (manner == 0 && from < slot->size)
        memset(slot->start + from, 'a', slot->size - from);
    for (int i = 0; manner == 1 && i < 4; i++)
        slot->start[below(slot->size)] = 'a';
    slot->start[0] = slot->start[slot->size - 1] = 'a';
}

static void step(struct slot *slot, size_t doublings)
{
    const size_t least = (size_t)16 << below(doublings);
    const size_t size = least + below(least);
    const size_t call = below(4);
    CHECK(slot->start == NULL || (slot->start[0] == 'a' && slot->start[slot->size - 1] == 'a'));
    if (call > 0) {
        free(slot->start);
        *slot = (struct slot){0};
    }
    const size_t kept = slot->size;
    if (call == 3)
        return;
    *slot = (struct slot){call == 1 ? calloc(size, 1) : realloc(slot->start, size), size};
    CHECK(slot->start != NULL);
    CHECK(call != 1 ||
          (slot->start[0] == 0 && slot->start[below(size)] == 0 && slot->start[size - 1] == 0));
    /* NOLINTNEXTLINE(clang-analyzer-core.UndefinedBinaryOperatorResult) */
    CHECK(kept == 0 || (slot->start[0] == 'a' && (size < kept || slot->start[kept - 1] == 'a')));
    write_to(slot, kept);
}

int main(int count, char **arguments)
{
    CHECK(count == 6);
    state = strtoul(arguments[1], NULL, 10);
    const size_t slot_count = strtoul(arguments[2], NULL, 10);
    const size_t doublings = strtoul(arguments[3], NULL, 10);
    CHECK(slot_count > 0 && slot_count <= COUNT(slots) && doublings > 0);
    some_are_sparse = strcmp(arguments[5], "sparse") == 0;
    for (size_t left = strtoul(arguments[4], NULL, 10); left > 0; left--)
        step(&slots[below(slot_count)], doublings);
    printf("%zu\n", peak_bytes() / KIB);
    return EXIT_SUCCESS;
}

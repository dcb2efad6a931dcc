/* The placement rules, seen through malloc. Nothing is printed until the last request is placed,
 * since stdio allocates. */
/* NOLINTBEGIN(clang-analyzer-unix.Malloc) */
#include "scenario.h"

#define TAG_BYTES 8
#define GROWTH_STEP (64 * KIB)
#define SMALLEST_BLOCK 32

struct hole {
    uintptr_t start;
    size_t size;
};

/* The address of a new block of `size` bytes, its tag included. */
static uintptr_t place(size_t size)
{
    return (uintptr_t)filled(size - TAG_BYTES, 'a');
}

/* Makes holes of these sizes with live blocks between, and no other hole. The first has the rover.
 */
static void make_holes(struct hole *holes, size_t count, size_t scale)
{
    for (size_t i = 0; i < count; i++) {
        holes[i].start = place(holes[i].size * scale);
        place(SMALLEST_BLOCK);
    }
    const size_t rest = mallinfo2().fordblks;
    if (rest > 0)
        place(rest);
    CHECK(mallinfo2().fordblks == 0);
    for (size_t i = 0; i < count; i++)
        free((void *)holes[i].start);
}

/* The size of the hole whose low end the request took, or 0 if the arena had to grow for it. */
static size_t take(struct hole *holes, size_t count, size_t request, size_t scale)
{
    const size_t arena = mallinfo2().arena;
    const uintptr_t start = place(request * scale);
    for (size_t i = 0; i < count; i++) {
        if (holes[i].start != start)
            continue;
        const size_t size = holes[i].size;
        holes[i] = (struct hole){start + request * scale, size - request};
        CHECK(mallinfo2().arena == arena);
        return size;
    }
    CHECK(start > holes[count - 1].start && mallinfo2().arena > arena);
    return 0;
}

static void print_choices(struct hole *holes, size_t hole_count, size_t *requests, size_t count)
{
    const size_t scale = number_argument(0);
    make_holes(holes, hole_count, scale);
    for (size_t i = 0; i < count; i++)
        requests[i] = take(holes, hole_count, requests[i], scale);
    for (size_t i = 0; i < count; i++) {
        printf(requests[i] == 0 ? "refused" : "%zu", requests[i]);
        fputs(i + 1 < count ? ", " : "\n", stdout);
    }
}

SCENARIO(textbook)
{
    struct hole holes[] = {{0, 100}, {0, 500}, {0, 200}, {0, 300}, {0, 600}};
    size_t requests[] = {212, 417, 112, 426};
    print_choices(holes, COUNT(holes), requests, COUNT(requests));
}

/* The textbook's requests do not tell next fit from first fit. These do, and end in an exact fit.
 */
SCENARIO(rover)
{
    struct hole holes[] = {{0, 100}, {0, 500}, {0, 200}, {0, 300}, {0, 600}};
    size_t requests[] = {50, 50, 250, 50, 60, 200};
    print_choices(holes, COUNT(holes), requests, COUNT(requests));
}

SCENARIO(merging)
{
    const size_t size = 1024;
    struct hole holes[] = {{0, size}};
    const uintptr_t blocks[] = {place(size), place(size), place(size), place(size)};
    make_holes(holes, COUNT(holes), 1);
    free((void *)blocks[0]);
    free((void *)blocks[2]);
    CHECK(mallinfo2().ordblks == 3);
    free((void *)blocks[1]);
    CHECK(mallinfo2().ordblks == 2);
    /* The rest is too small to be a hole, and goes with the block. */
    CHECK(place(3 * size - 16) == blocks[0]);
    CHECK(malloc_usable_size((void *)blocks[0]) == 3 * size - TAG_BYTES);
}

SCENARIO(growth)
{
    const uintptr_t first = place(SMALLEST_BLOCK);
    const struct mallinfo2 before = mallinfo2();
    CHECK(before.ordblks == 1);
    CHECK(place(before.fordblks + 3 * GROWTH_STEP + 16) == first + SMALLEST_BLOCK);
    CHECK(mallinfo2().arena == before.arena + 4 * GROWTH_STEP);
}

/* Prints how many of 10,000 frees merged at once. One that is cached leaves the last hole alone. */
SCENARIO(merged_frees)
{
    size_t merged = 0;
    for (int call = 0; call < 10000; call++) {
        free(filled(100, 'a'));
        const struct mallinfo2 info = mallinfo2();
        merged += info.keepcost == info.arena;
    }
    printf("%zu\n", merged);
}

SCENARIO(first_address)
{
    printf("%p\n", malloc(1));
}
/* NOLINTEND(clang-analyzer-unix.Malloc) */

/* Pinned bytes, on layouts small enough to work out by hand. */
#include "core/index.h"
#include "format/dump_encode.h"
#include "os/file.h"
#include "sites/totals.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/mman.h>

#include <cmocka.h>

#define ARENA_BYTES ((size_t)64 << 10)
#define PAGE_BYTES 4096
#define MOST_BLOCKS 64
#define SLACK 3

/* The sites of used blocks, and the two kinds of free one. */
enum owner {
    UNKNOWN,
    A,
    B,
    C,
    SITE_END,
    HOLE,
    CACHED
};

struct piece {
    enum owner owner;
    size_t size; /* 0 ends a layout; the rest of the arena is a hole */
};

static _Alignas(PAGE_BYTES) char memory[ARENA_BYTES + BLOCK_UNIT];
static const struct piece *layout;
static struct block *blocks[MOST_BLOCKS];

static uint32_t origin(const void *payload, size_t *requested)
{
    size_t at = 0;
    while (blocks[at] != block_of(payload))
        at++;
    *requested = layout[at].size - TAG_BYTES - SLACK;
    return layout[at].owner;
}

static uint32_t end(void)
{
    return SITE_END;
}

static size_t frames(uint32_t site, const uintptr_t **addresses)
{
    static const uintptr_t stack[SITE_END] = {1, 2, 3, 4};
    *addresses = stack;
    return site;
}

static void modules(void (*visit)(const struct dump_module *, void *), void *context)
{
    (void)visit;
    (void)context;
}

static bool all_but_the_second_page(uintptr_t page)
{
    return page != (uintptr_t)memory + PAGE_BYTES;
}

static bool to_file(const void *bytes, size_t count, void *descriptor)
{
    return file_write_all(*(int *)descriptor, bytes, count);
}

static int dump_of(const struct piece *pieces)
{
    layout = pieces;
    struct heap heap;
    void *const index = calloc(1, index_bytes(ARENA_BYTES, false));
    heap_init(&heap, &(struct heap_setup){memory + TAG_BYTES, ARENA_BYTES, .index = index,
                                          .capacity = ARENA_BYTES});
    for (size_t at = 0; layout[at].size != 0; at++)
        blocks[at] = heap_allocate(&heap, layout[at].size, BLOCK_UNIT, POLICY_NEXT);
    for (size_t at = 0; layout[at].size != 0; at++) {
        if (layout[at].owner == HOLE)
            heap_free(&heap, blocks[at]);
        if (layout[at].owner == CACHED)
            block_set_state(blocks[at], TAG_CACHED);
    }
    struct dump_metadata metadata = {
        .resident = all_but_the_second_page,
        .sites = &(struct dump_sites){origin, end, frames, modules, NULL, 0}};
    dump_set_fact(&metadata.facts, FACT_PAGE_BYTES, PAGE_BYTES);
    int descriptor = memfd_create("dump", 0);
    assert_true(dump_encode(&heap, &metadata, to_file, &descriptor));
    free(index);
    return descriptor;
}

struct by_site {
    struct site_total of[SITE_END];
    struct site_total all;
};

static struct by_site totals_of(const struct piece *pieces)
{
    struct dump dump;
    assert_true(dump_load(&dump, dump_of(pieces), "layout"));
    const struct site_totals totals = site_totals_of(&dump);
    struct by_site result = {.all = totals.all};
    for (size_t at = 0; at < totals.count; at++)
        result.of[totals.sites[at].site] = totals.sites[at];
    free(totals.sites);
    dump_close(&dump);
    return result;
}

#define TOTALS(...) totals_of((const struct piece[]){__VA_ARGS__, {0}})

static void the_free_memory_at_the_end_is_not_pinned(void **state)
{
    (void)state;
    assert_int_equal(TOTALS({HOLE, 64}).all.blocks, 0);
    const struct by_site totals = TOTALS({A, 64}, {UNKNOWN, 32}, {A, 32}, {CACHED, 32});
    assert_int_equal(totals.all.pinned_bytes, 0);
    assert_int_equal(totals.of[A].blocks, 2);
    assert_int_equal(totals.of[A].live_bytes, 96);
    assert_int_equal(totals.of[A].requested_bytes, 96 - 2 * (TAG_BYTES + SLACK));
    assert_int_equal(totals.of[UNKNOWN].live_bytes, 32);
}

/* The example in docs/sites.md. */
static void the_smaller_island_takes_the_larger_share(void **state)
{
    (void)state;
    const struct by_site totals =
        TOTALS({A, 2880}, {HOLE, 1600}, {B, 320}, {HOLE, 3200}, {B, 80}, {C, 240});
    assert_int_equal(totals.of[A].pinned_bytes, 160);
    assert_int_equal(totals.of[B].pinned_bytes, 1440 + 1600 + 400);
    assert_int_equal(totals.of[C].pinned_bytes, 1200);
}

static void a_gap_at_the_start_and_cached_blocks_count(void **state)
{
    (void)state;
    const struct by_site totals = TOTALS({HOLE, 320}, {CACHED, 32}, {HOLE, 64}, {A, 32});
    assert_int_equal(totals.of[A].pinned_bytes, 416);
}

static void returned_pages_are_pinned_but_not_resident(void **state)
{
    (void)state;
    const struct by_site totals = TOTALS({A, 32}, {HOLE, 10000}, {B, 32});
    assert_int_equal(totals.of[A].pinned_bytes, 5000);
    assert_int_equal(totals.of[A].pinned_resident_bytes, (10000 - PAGE_BYTES) / 2);
}

static void every_free_byte_below_the_last_block_is_charged_once(void **state)
{
    (void)state;
    static const enum owner owners[] = {UNKNOWN, A, B, C, HOLE, HOLE, CACHED};
    unsigned seed = 5;
    for (int round = 0; round < 50; round++) {
        struct piece pieces[MOST_BLOCKS] = {0};
        size_t free_bytes = 0;
        size_t wanted = 0;
        for (size_t at = 0; at + 1 < MOST_BLOCKS; at++) {
            pieces[at].owner = owners[(size_t)rand_r(&seed) % (sizeof owners / sizeof *owners)];
            pieces[at].size = BLOCK_MIN + (size_t)rand_r(&seed) % 50 * BLOCK_UNIT;
            if (pieces[at].owner > SITE_END)
                free_bytes += pieces[at].size;
            else
                wanted = free_bytes;
        }
        assert_int_equal(totals_of(pieces).all.pinned_bytes, wanted);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_free_memory_at_the_end_is_not_pinned),
        cmocka_unit_test(the_smaller_island_takes_the_larger_share),
        cmocka_unit_test(a_gap_at_the_start_and_cached_blocks_count),
        cmocka_unit_test(returned_pages_are_pinned_but_not_resident),
        cmocka_unit_test(every_free_byte_below_the_last_block_is_charged_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

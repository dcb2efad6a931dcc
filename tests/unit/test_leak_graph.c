#include "observe/leaks/graph.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

/* Blocks of 32 bytes, of which the first two words are requested. */
#define STRIDE ((size_t)32)
#define LINKS 2

struct fixture {
    struct graph graph;
    uintptr_t *memory;
};

static void read_links(struct graph *graph, const struct node *node)
{
    graph_follow(graph, (const uintptr_t *)(graph->base + node->offset),
                 node->requested / sizeof(uintptr_t));
}

static struct fixture open_blocks(size_t count)
{
    struct fixture fixture = {.memory = calloc(count, STRIDE)};
    assert_true(
        graph_open(&fixture.graph, (char *)fixture.memory, count * STRIDE, count, read_links));
    for (size_t i = 0; i < count; i++)
        graph_add(&fixture.graph, i * STRIDE, LINKS * sizeof(uintptr_t), 0);
    graph_seal(&fixture.graph);
    return fixture;
}

static void close_blocks(struct fixture *fixture)
{
    graph_close(&fixture->graph);
    free(fixture->memory);
}

static void point(struct fixture *fixture, size_t from, size_t link, size_t to)
{
    fixture->memory[from * STRIDE / sizeof(uintptr_t) + link] =
        (uintptr_t)fixture->memory + to * STRIDE;
}

/* One letter a block: Rooted, Leaked or Indirect. */
static void assert_classes(struct fixture *fixture, const char *wanted)
{
    char classes[16] = "";
    graph_classify(&fixture->graph);
    for (size_t i = 0; i < fixture->graph.count; i++)
        classes[i] = "?RLI"[fixture->graph.nodes[i].reach];
    assert_string_equal(classes, wanted);
    close_blocks(fixture);
}

static void test_each_lost_structure_has_one_head(void **state)
{
    (void)state;
    struct fixture fixture = open_blocks(9);
    const size_t edges[][2] = {{0, 1}, {2, 1}, {3, 3}, {4, 5}, {5, 4}, {7, 6}, {8, 7}};
    for (size_t i = 0; i < sizeof edges / sizeof *edges; i++)
        point(&fixture, edges[i][0], 0, edges[i][1]);
    graph_root(&fixture.graph, &fixture.graph.nodes[0]);
    assert_classes(&fixture, "RRLLLIIIL");
}

static void test_only_requested_bytes_count_as_a_block(void **state)
{
    (void)state;
    static const char memory[8192];
    const size_t offsets[] = {16, 496, 528, 4096, 8176}, sizes[] = {1, 24, 3000, 0, 16};
    for (size_t at = 0; at <= sizeof memory + 1; at++) {
        struct graph graph;
        assert_true(graph_open(&graph, memory, sizeof memory, 5, read_links));
        for (size_t i = 0; i < 5; i++)
            graph_add(&graph, offsets[i], sizes[i], 0);
        graph_seal(&graph);
        graph_follow(&graph, &(uintptr_t){(uintptr_t)memory + at}, 1);
        for (size_t i = 0; i < 5; i++) {
            const bool inside = at == offsets[i] || (at > offsets[i] && at < offsets[i] + sizes[i]);
            assert_int_equal(graph.nodes[i].reach, inside ? REACH_ROOTED : REACH_NONE);
        }
        graph_close(&graph);
    }
}

/* Each block points to the one before, the order that would make a naive search start over. */
static uint64_t steps_for(size_t count, bool rooted)
{
    struct fixture fixture = open_blocks(count);
    unsigned seed = 1;
    for (size_t i = 1; i < count; i++) {
        point(&fixture, i, 0, i - 1);
        point(&fixture, i, 1, (size_t)rand_r(&seed) % i);
    }
    if (rooted)
        graph_root(&fixture.graph, &fixture.graph.nodes[count - 1]);
    graph_classify(&fixture.graph);
    assert_int_equal(fixture.graph.nodes[0].reach, rooted ? REACH_ROOTED : REACH_INDIRECT);
    const uint64_t steps = fixture.graph.steps;
    close_blocks(&fixture);
    return steps;
}

static void test_work_is_linear(void **state)
{
    (void)state;
    for (int rooted = 0; rooted <= 1; rooted++)
        assert_in_range(steps_for(100000, rooted), 98 * steps_for(1000, rooted),
                        102 * steps_for(1000, rooted));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_each_lost_structure_has_one_head),
        cmocka_unit_test(test_only_requested_bytes_count_as_a_block),
        cmocka_unit_test(test_work_is_linear),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

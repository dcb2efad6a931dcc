/* The replayer's short cuts, each against the slow way to the same answer. */
#include "core/hole.h"
#include "core/index.h"
#include "replay/replayer.h"
#include "replay/steps.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/param.h>

#include <cmocka.h>

#define NAMES 700
#define CALLS 8000

static struct trace_input input = {.format = FORMAT_REP};
static struct replayer replayer;
static struct heap *const heap = &replayer.arena.heap;

static void start(enum policy policy, struct timeline *timeline)
{
    replayer = (struct replayer){.plan = {.count_visits = true, .timeline = timeline},
                                 .input = &input,
                                 .walk.on = list_walk_needs_counts(policy)};
    names_start(&replayer.names);
    sparse_heap_start(&replayer.arena, policy, 0);
}

static struct trace_record random_call(unsigned *seed)
{
    const uint64_t name = (uint64_t)rand_r(seed) % NAMES;
    const int scale = rand_r(seed) % 10;
    struct trace_record record = {
        .kind = TRACE_MALLOC,
        .alignment_log = rand_r(seed) % 10 == 0 ? 9 : TRACE_PLAIN_ALIGNMENT_LOG,
        .address = name,
        .new_address = name,
        .size = 1 + (uint64_t)rand_r(seed) % (scale == 0 ? 200000 : 300),
    };
    if (names_find(&replayer.names, name) != NULL)
        record.kind = rand_r(seed) % 3 == 0 ? TRACE_MOVED : TRACE_FREE;
    return record;
}

static void apply(const struct trace_record *record)
{
    if (record->kind == TRACE_FREE)
        assert_true(step_free(&replayer, record));
    else if (record->kind == TRACE_MOVED)
        assert_true(step_resize(&replayer, record));
    else
        assert_true(step_allocate(&replayer, record));
}

static size_t walk_list(size_t size)
{
    if (heap->holes == 0 || !list_walk_needs_counts(heap->policy))
        return heap->holes;
    const struct hole *hole =
        heap->policy == POLICY_NEXT ? heap->rover : index_first_fit(heap, 0, 1);
    size_t visits = 1;
    for (; visits < heap->holes && hole_size(hole) < size; hole = hole->next)
        visits++;
    return visits;
}

static void visits_are_those_of_a_real_walk(void **state)
{
    (void)state;
    for (enum policy policy = 0; policy < POLICY_COUNT; policy++) {
        start(policy, NULL);
        const size_t first_capacity = heap->index.capacity;
        for (unsigned seed = 1, call = 0; call < CALLS; call++) {
            const struct trace_record record = random_call(&seed);
            const struct replay_figures before = replayer.figures;
            const size_t visits = walk_list(block_size_for(record.size));
            apply(&record);
            if (replayer.figures.searches > before.searches &&
                record.alignment_log == TRACE_PLAIN_ALIGNMENT_LOG)
                assert_int_equal(replayer.figures.visits - before.visits, visits);
        }
        assert_true(heap->index.capacity > first_capacity);
        assert_true(replayer.figures.visits > CALLS);
        replayer_finish(&replayer);
    }
}

static void expect_rows_of_heap(const struct timeline *timeline)
{
    size_t used[TIMELINE_ROWS] = {0};
    for (struct walk at = {0}; heap_walk(heap, &at);) {
        for (size_t done = 0; at.state == BLOCK_USED && done < at.size; done += BLOCK_UNIT)
            used[(at.offset + done) >> timeline->row_shift] += BLOCK_UNIT;
    }
    assert_memory_equal(timeline->used, used, sizeof used);
    const struct column *const last = &timeline->columns[timeline->count - 1];
    for (size_t row = 0; row + 1 < column_rows(last); row++) {
        assert_int_equal(last->rows[row] == 0, used[row] == 0);
        assert_int_equal(last->rows[row] == TIMELINE_FULL, used[row] >> last->row_shift);
    }
}

static void the_timeline_follows_the_heap_and_keeps_its_peaks(void **state)
{
    (void)state;
    struct timeline *const timeline = timeline_create();
    start(POLICY_NEXT, timeline);
    size_t live[CALLS - 1];
    unsigned seed = 2;
    for (size_t call = 1; call < CALLS; call++) {
        const struct trace_record record = random_call(&seed);
        apply(&record);
        live[call - 1] = replayer.figures.live_bytes;
        timeline_step(timeline, &(struct moment){call, heap->size, live[call - 1], heap->holes});
    }
    timeline_close(timeline);
    expect_rows_of_heap(timeline);

    assert_in_range(timeline->count, TIMELINE_COLUMNS / 2, TIMELINE_COLUMNS);
    for (size_t at = 0; at < timeline->count; at++) {
        const size_t end = MIN((at + 1) * timeline->span, CALLS - 1);
        size_t peak = 0;
        for (size_t call = at * timeline->span; call < end; call++)
            peak = MAX(peak, live[call]);
        assert_int_equal(timeline->columns[at].last.call, end);
        assert_int_equal(timeline->columns[at].peak_live_bytes, peak);
    }
    replayer_finish(&replayer);
    free(timeline);
}

static void names_agree_with_an_array(void **state)
{
    (void)state;
    enum {
        RANGE = 3000,
        STRIDE = 4096
    };
    size_t model[RANGE] = {0};
    struct names names;
    names_start(&names);
    unsigned seed = 3;
    for (size_t step = 1; step < 20 * RANGE; step++) {
        const size_t at = (size_t)rand_r(&seed) % RANGE;
        bool added;
        struct named *const entry = names_add(&names, at * STRIDE, &added);
        assert_int_equal(added, model[at] == 0);
        assert_int_equal(entry->request, model[at]);
        entry->request = model[at] = added ? step : 0;
        if (!added)
            names_remove(&names, entry);
    }
    assert_true(names.mask < 4 * RANGE);
    names_finish(&names);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(visits_are_those_of_a_real_walk),
        cmocka_unit_test(the_timeline_follows_the_heap_and_keeps_its_peaks),
        cmocka_unit_test(names_agree_with_an_array),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* The simulated memory against a plain array of cells, on random steps. */
#include "core/walk.h"
#include "sim/step.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#define CELLS 120
#define STEPS 3000
#define FREE '.'
#define NAMELESS '#'
#define NO_ROVER CELLS

/* A cell holds its owner's letter. The rover is any cell of its hole. */
struct plain {
    char cells[CELLS + 1];
    size_t rover;
};

static size_t run_from(const struct plain *plain, size_t start)
{
    return strspn(plain->cells + start, (char[]){FREE, '\0'});
}

static bool starts_hole(const struct plain *plain, size_t cell)
{
    return plain->cells[cell] == FREE && (cell == 0 || plain->cells[cell - 1] != FREE);
}

/* The first hole that starts at or after `from`, wrapping round. */
static size_t hole_from(const struct plain *plain, size_t from)
{
    for (size_t i = 0; i < CELLS; i++)
        if (starts_hole(plain, (from + i) % CELLS))
            return (from + i) % CELLS;
    return NO_ROVER;
}

static bool plain_allocate(struct plain *plain, size_t size, enum policy policy, char letter)
{
    size_t chosen = 0;
    size_t room = 0;
    for (size_t i = 0; i < CELLS; i++) {
        const size_t cell = ((policy == POLICY_NEXT ? plain->rover : 0) + i) % CELLS;
        const size_t run = starts_hole(plain, cell) ? run_from(plain, cell) : 0;
        if (run >= size && (room == 0 || (policy == POLICY_BEST && run < room) ||
                            (policy == POLICY_WORST && run > room))) {
            chosen = cell;
            room = run;
        }
    }
    if (room == 0)
        return false;
    memset(plain->cells + chosen, letter, size);
    if (policy == POLICY_NEXT || plain->rover == chosen)
        plain->rover = hole_from(plain, chosen + (policy == POLICY_NEXT ? room : size));
    return true;
}

static void settle_rover(struct plain *plain)
{
    if (plain->rover == NO_ROVER)
        plain->rover = hole_from(plain, 0);
    while (plain->rover != NO_ROVER && !starts_hole(plain, plain->rover))
        plain->rover--;
}

static void plain_compact(struct plain *plain)
{
    size_t used = 0;
    for (size_t cell = 0; cell < CELLS; cell++)
        if (plain->cells[cell] != FREE)
            plain->cells[used++] = plain->cells[cell];
    memset(plain->cells + used, FREE, CELLS - used);
    plain->rover = used;
}

static bool plain_apply(struct plain *plain, const struct step *step)
{
    const size_t size = (size_t)step->size;
    if (step->kind == STEP_ALLOCATE)
        return plain_allocate(plain, size, step->policy,
                              (step->name != NULL ? step->name : (char[]){NAMELESS})[0]);
    if (step->kind == STEP_COMPACT) {
        plain_compact(plain);
    } else if (step->kind == STEP_RELEASE) {
        if (strchr(plain->cells, step->name[0]) == NULL)
            return false;
        for (char *cell; (cell = strchr(plain->cells, step->name[0])) != NULL;)
            *cell = FREE;
    } else {
        if (strspn(plain->cells + step->offset, (char[]){NAMELESS, '\0'}) < size)
            return false;
        memset(plain->cells + step->offset, FREE, size);
    }
    settle_rover(plain);
    return true;
}

static void expect_alike(const struct model *model, const struct plain *plain, size_t scale)
{
    char cells[CELLS + 1] = "";
    for (struct partition part = {0}; model_walk(model, &part);) {
        assert_true(part.start % scale == 0 && part.size % scale == 0);
        const int letter = !part.used ? FREE : part.owner != NULL ? part.owner[0] : NAMELESS;
        memset(cells + part.start / scale, letter, part.size / scale);
    }
    assert_string_equal(cells, plain->cells);
    size_t rover = NO_ROVER * scale;
    model_rover(model, &rover);
    assert_int_equal(rover, plain->rover * scale);
    assert_int_equal(heap_check(&model->sparse.heap).kind, FAULT_NONE);
}

/* `name` is NULL for a run that frees ranges. */
static struct step random_step(unsigned *seed, char *name)
{
    struct step step = {.name = name, .has_policy = true};
    const int choice = rand_r(seed) % 40;
    step.kind = choice == 0 ? STEP_COMPACT : choice < 24 ? STEP_ALLOCATE : STEP_RELEASE;
    if (step.kind == STEP_RELEASE && name == NULL)
        step.kind = STEP_FREE;
    if (name != NULL)
        name[0] = (char)('a' + rand_r(seed) % 20);
    step.offset = rand_r(seed) % CELLS;
    step.size = 1 + rand_r(seed) % 12;
    step.policy = (enum policy)(rand_r(seed) % POLICY_COUNT);
    return step;
}

/* Each cell stands for `scale` units. */
static void run_random_steps(bool named, size_t scale)
{
    struct model model;
    assert_true(model_open(&model, CELLS * scale, POLICY_NEXT));
    struct plain plain = {0};
    memset(plain.cells, FREE, CELLS);
    unsigned seed = (unsigned)scale;
    char name[2] = "";
    for (int i = 0; i < STEPS; i++) {
        struct step step = random_step(&seed, named ? name : NULL);
        const bool ok = plain_apply(&plain, &step);
        step.offset *= (int64_t)scale;
        step.size *= (int64_t)scale;
        assert_int_equal(step_apply(&step, &model, 1).ok, ok);
        if (i % 100 == 0)
            sparse_tidy(&model.sparse, SIZE_MAX);
        expect_alike(&model, &plain, scale);
    }
    model_close(&model);
}

static void small_memories_follow_the_rules(void **state)
{
    (void)state;
    run_random_steps(true, 1);
    run_random_steps(false, 1);
}

static void memories_that_give_pages_back_follow_the_rules(void **state)
{
    (void)state;
    run_random_steps(true, 20011);
    run_random_steps(false, 20011);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(small_memories_follow_the_rules),
        cmocka_unit_test(memories_that_give_pages_back_follow_the_rules),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

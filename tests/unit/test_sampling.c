/* The draws and the weights of sampling. */
#include "format/sample.h"
#include "observe/sites/chance.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

#define DRAWS 100000

/* Within five standard deviations of DRAWS * chance. */
static void assert_near(size_t count, double chance)
{
    const double off = (double)count - DRAWS * chance;
    assert_true(off * off <= 25 * DRAWS * chance * (1 - chance));
}

static void a_run_ends_at_each_trial_with_the_same_chance(void **state)
{
    (void)state;
    static const uint64_t wholes[] = {1, 2, 7, 512, 100000};
    uint64_t random = 1;
    for (size_t i = 0; i < sizeof wholes / sizeof *wholes; i++) {
        const struct run_odds odds = run_odds_of(1024, 1024 * wholes[i]);
        size_t ended[RUN_MOST + 1] = {0};
        for (size_t draw = 0; draw < DRAWS; draw++)
            ended[chance_run(&random, &odds)]++;
        size_t longer = DRAWS;
        double chance = 1;
        for (size_t run = 0; run < RUN_MOST && (chance == 0 || chance > 1e-3); run++) {
            longer -= ended[run];
            chance *= 1 - 1 / (double)wholes[i];
            assert_near(longer, chance);
        }
    }
}

static void a_part_is_hit_in_proportion(void **state)
{
    (void)state;
    uint64_t random = 2;
    for (uint64_t part = 0; part <= 1024; part += 256) {
        size_t hits = 0;
        for (size_t draw = 0; draw < DRAWS; draw++)
            hits += chance_hits(&random, part, 1024);
        assert_near(hits, (double)part / 1024);
    }
}

static void a_sample_counts_for_the_inverse_of_its_chance(void **state)
{
    (void)state;
    assert_int_equal(sample_weigh(1, 0, 4096), 128);
    assert_int_equal(sample_weigh(100, 100, 11200), 10000);
    assert_int_equal(sample_weigh(5008, 5000, 4096), 5008);
    assert_int_equal(sample_weigh(48, 40, 0), 48);
    assert_int_equal(sample_weigh(BLOCK_MAX, 0, SAMPLE_INTERVAL_MOST), SIZE_MAX);
    assert_int_equal(sample_whole_count(sample_weigh(10 * SAMPLE_COUNT_PARTS, 2992, 4096)), 14);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_run_ends_at_each_trial_with_the_same_chance),
        cmocka_unit_test(a_part_is_hit_in_proportion),
        cmocka_unit_test(a_sample_counts_for_the_inverse_of_its_chance),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

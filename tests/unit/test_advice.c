/* What `compare --measure` concludes from given runs. */
#include "measure/advice.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#define RUNS 5
#define MEBIBYTE 1048576.0

enum {
    GLIBC,
    NEXT,
    FIRST,
    BEST,
    WORST,
    CANDIDATES
};

static struct sample around(double middle, double step)
{
    double values[RUNS] = {middle + step, middle - 2 * step, middle, middle + 2 * step,
                           middle - step};
    return sample_of(values, RUNS);
}

static void set(struct measurement *measurement, size_t index, double seconds, double mebibytes)
{
    measurement->candidates[index].samples[QUANTITY_SECONDS] = around(seconds, seconds / 200);
    measurement->candidates[index].samples[QUANTITY_PEAK_RSS] = around(mebibytes * MEBIBYTE, 4096);
}

static struct measurement all_alike(void)
{
    struct measurement measurement = {.tuning = "", .runs = RUNS, .count = CANDIDATES};
    for (size_t index = 0; index < CANDIDATES; index++) {
        if (index != GLIBC)
            measurement.candidates[index].setting = (struct setting){true, index - NEXT, true};
        set(&measurement, index, 1, 100);
    }
    return measurement;
}

static void expect_advice(const struct measurement *measurement, size_t chosen, const char *text)
{
    struct advice advice = advice_from(measurement);
    assert_ptr_equal(advice.chosen, &measurement->candidates[chosen]);
    assert_string_equal(advice.recommendation, text);
    advice_finish(&advice);
}

static void small_or_unsteady_differences_are_noise(void **state)
{
    (void)state;
    struct measurement measurement = all_alike();
    set(&measurement, FIRST, 0.98, 98.5);
    measurement.candidates[BEST].samples[QUANTITY_SECONDS] = around(0.8, 0.1);
    struct advice advice = advice_from(&measurement);
    assert_int_equal(advice.notes.count, 1);
    assert_non_null(strstr(advice.notes.items[0], "try more --runs"));
    advice_finish(&advice);
    expect_advice(&measurement, NEXT,
                  "Use the default, next fit: no other policy beats it by more than noise. "
                  "Against glibc, the differences in time and peak RSS are noise.");
}

static void the_largest_clear_gain_is_chosen(void **state)
{
    (void)state;
    struct measurement measurement = all_alike();
    set(&measurement, GLIBC, 2, 50);
    set(&measurement, FIRST, 1, 90);
    set(&measurement, BEST, 1, 75);
    set(&measurement, WORST, 0.1, 10);
    measurement.candidates[WORST].failure = "exited with status 1";
    expect_advice(&measurement, BEST,
                  "Use FITALLOC_POLICY=best. Against the default, it takes 25% less peak RSS; the "
                  "difference in time is noise. Against glibc, it takes 50% less time and 50% "
                  "more peak RSS.");
}

static void a_trade_is_left_to_the_user(void **state)
{
    (void)state;
    struct measurement measurement = all_alike();
    set(&measurement, BEST, 1.5, 70);
    measurement.candidates[BEST].setting.cache = false;
    expect_advice(&measurement, NEXT,
                  "Use the default, next fit: no other policy beats it by more than noise without "
                  "a cost. Against glibc, the differences in time and peak RSS are noise. If "
                  "memory matters most, use FITALLOC_POLICY=best FITALLOC_CACHE=off. Against the "
                  "default, it takes 50% more time and 30% less peak RSS.");
}

static void glibc_may_win(void **state)
{
    (void)state;
    struct measurement measurement = all_alike();
    set(&measurement, GLIBC, 0.8, 100);
    expect_advice(&measurement, NEXT,
                  "This program does best on glibc. On fitalloc, use the default, next fit: no "
                  "other policy beats it by more than noise. Against glibc, it takes 25% more "
                  "time; the difference in peak RSS is noise.");
}

static void one_disturbed_run_hides_nothing(void **state)
{
    (void)state;
    const struct sample slow = around(2, 0.01);
    const struct sample fast = sample_of((double[RUNS]){1, 9, 1.01, 0.99, 1}, RUNS);
    assert_true(sample_change(&slow, &fast, QUANTITY_SECONDS) == -0.5);
}

/* Times between 1 and 1.5 s, with a long tail upwards. */
static struct sample random_sample(unsigned *seed)
{
    double values[RUNS];
    for (size_t run = 0; run < RUNS; run++)
        values[run] = 1 + 0.5 * rand_r(seed) / RAND_MAX * rand_r(seed) / RAND_MAX;
    return sample_of(values, RUNS);
}

static void chance_seldom_passes_for_a_difference(void **state)
{
    (void)state;
    unsigned seed = 1, believed = 0;
    for (int trial = 0; trial < 2000; trial++) {
        const struct sample one = random_sample(&seed), other = random_sample(&seed);
        believed += sample_change(&one, &other, QUANTITY_SECONDS) != 0;
    }
    assert_in_range(believed, 0, 2000 / 50);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(small_or_unsteady_differences_are_noise),
        cmocka_unit_test(the_largest_clear_gain_is_chosen),
        cmocka_unit_test(a_trade_is_left_to_the_user),
        cmocka_unit_test(glibc_may_win),
        cmocka_unit_test(one_disturbed_run_hides_nothing),
        cmocka_unit_test(chance_seldom_passes_for_a_difference),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

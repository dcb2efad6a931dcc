/* Builds a heap of N blocks, each pointing to the one before and to one at random, and prints the
 * process's CPU time in microseconds as the last thing that it does. */
#include "cases.h"

#include <time.h>

struct item {
    struct item *before;
    struct item *any;
    char text[24];
};

static struct item *volatile newest;

static void build(void)
{
    struct item **const all = calloc(case_number + 1, sizeof(struct item *));
    REQUIRE(all != NULL);
    unsigned seed = 1;
    for (size_t i = 1; i <= case_number; i++) {
        newest = all[i] = calloc(1, sizeof(struct item));
        REQUIRE(all[i] != NULL);
        all[i]->before = all[i - 1];
        all[i]->any = all[(size_t)rand_r(&seed) % i];
    }
    free(all);
    printf("%ld\n", (long)clock());
}

static const struct test_case cases[] = {CASE(build)};

int main(int argc, char **argv)
{
    return RUN_CASE(cases, argc, argv);
}

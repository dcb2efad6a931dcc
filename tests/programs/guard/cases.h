/* A test program made of cases, of which the first argument picks one. */
#ifndef FITALLOC_TESTS_GUARD_CASES_H
#define FITALLOC_TESTS_GUARD_CASES_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define NOINLINE __attribute__((noinline))
#define CASE(name)                                                                                 \
    {                                                                                              \
#name, name                                                                                \
    }
#define RUN_CASE(cases, argc, argv) run_case(cases, sizeof(cases) / sizeof *(cases), argc, argv)
#define REQUIRE(condition) require(condition, #condition, __LINE__)
#define STATUS_BROKEN 99

struct test_case {
    const char *name;
    void (*run)(void);
};

/* The second argument, or 0. */
static size_t case_number;

static inline void require(int holds, const char *condition, int line)
{
    if (!holds) {
        fprintf(stderr, "line %d: %s is false\n", line, condition);
        _Exit(STATUS_BROKEN);
    }
}

static inline int run_case(const struct test_case *cases, size_t count, int argc, char **argv)
{
    case_number = argc > 2 ? strtoul(argv[2], NULL, 0) : 0;
    for (size_t i = 0; argc > 1 && i < count; i++) {
        if (strcmp(argv[1], cases[i].name) == 0) {
            cases[i].run();
            return 0;
        }
    }
    fputs("no such case\n", stderr);
    return STATUS_BROKEN;
}

#endif

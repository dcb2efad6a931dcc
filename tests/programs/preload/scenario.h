/* The main() of a program made of scenarios, each of which wants a fresh heap.
 * `PROGRAM NAME [ARGUMENT...]` runs one, and `PROGRAM` lists them. */
#ifndef FITALLOC_TESTS_SCENARIO_H
#define FITALLOC_TESTS_SCENARIO_H

#include "check.h"

struct scenario {
    const char *name;
    void (*run)(void);
};

#define SCENARIO(name)                                                                             \
    static void name(void);                                                                        \
    static const struct scenario name##_entry                                                      \
        __attribute__((used, section("scenarios"))) = {#name, name};                               \
    static void name(void)

extern const struct scenario __start_scenarios[], __stop_scenarios[];

static char **scenario_arguments;

/* The argument at `place` after the scenario's name, counted from 0. */
static inline size_t number_argument(size_t place)
{
    for (size_t before = 0; before <= place; before++)
        CHECK(scenario_arguments[before] != NULL);
    return strtoul(scenario_arguments[place], NULL, 10);
}

int main(int count, char **arguments)
{
    for (const struct scenario *entry = __start_scenarios; entry < __stop_scenarios; entry++) {
        if (count < 2) {
            puts(entry->name);
        } else if (strcmp(arguments[1], entry->name) == 0) {
            scenario_arguments = arguments + 2;
            entry->run();
            return EXIT_SUCCESS;
        }
    }
    CHECK(count < 2);
    return EXIT_SUCCESS;
}

#endif

/* The values that variables and flags take. All ignore case and outer spaces, and leave the result
 * alone when they fail. */
#ifndef FITALLOC_OS_PARSE_H
#define FITALLOC_OS_PARSE_H

#include "core/policy.h"

#include <stdint.h>

/* Part of a longer string. */
struct slice {
    const char *start;
    size_t length;
};

struct slice slice_of(const char *text);
struct slice slice_trim(struct slice slice);
bool slice_is(struct slice slice, const char *word);

/* on, 1, yes, true; off, 0, no, false */
bool parse_switch(const char *text, bool *value);

/* Decimal digits. */
bool parse_count(const char *text, uint64_t *value);

/* 4096, 64K, 64 KB, 1.5MiB, 2g: every unit is a power of 1024. */
bool parse_size(const char *text, size_t *bytes);

/* best, best-fit, best_fit, best fit, bestfit */
bool parse_policy(const char *text, enum policy *policy);

/* USR2 or SIGUSR2, for the signals that a program can be sent and survive. */
bool parse_signal(struct slice name, int *signal);

#endif

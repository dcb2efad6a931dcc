#include "os/parse.h"

#include <signal.h>
#include <string.h>

/* Not <ctype.h>: the locale may not be set up yet, and must not matter. */
static int lower(char character)
{
    return character >= 'A' && character <= 'Z' ? character - 'A' + 'a' : character;
}

static bool is_space(char character)
{
    return character == ' ' || (character >= '\t' && character <= '\r');
}

struct slice slice_of(const char *text)
{
    return (struct slice){text, strlen(text)};
}

static void advance(struct slice *slice, size_t count)
{
    slice->start += count;
    slice->length -= count;
}

struct slice slice_trim(struct slice slice)
{
    while (slice.length > 0 && is_space(slice.start[0]))
        advance(&slice, 1);
    while (slice.length > 0 && is_space(slice.start[slice.length - 1]))
        slice.length--;
    return slice;
}

/* Steps over `word` if the slice starts with it. */
static bool take(struct slice *slice, const char *word)
{
    size_t at = 0;
    for (; word[at] != '\0'; at++) {
        if (at == slice->length || lower(slice->start[at]) != lower(word[at]))
            return false;
    }
    advance(slice, at);
    return true;
}

bool slice_is(struct slice slice, const char *word)
{
    return take(&slice, word) && slice.length == 0;
}

bool parse_switch(const char *text, bool *value)
{
    static const char words[][6] = {"off", "on", "0", "1", "no", "yes", "false", "true"};
    const struct slice slice = slice_trim(slice_of(text));
    for (size_t i = 0; i < sizeof words / sizeof words[0]; i++) {
        if (slice_is(slice, words[i])) {
            *value = i % 2 == 1;
            return true;
        }
    }
    return false;
}

/* Appends the digits at the front to `value`. False if there are none, or too many. */
static bool take_digits(struct slice *slice, uint64_t *value)
{
    const size_t before = slice->length;
    for (; slice->length > 0 && *slice->start >= '0' && *slice->start <= '9'; advance(slice, 1)) {
        if (__builtin_mul_overflow(*value, 10, value) ||
            __builtin_add_overflow(*value, (uint64_t)(*slice->start - '0'), value))
            return false;
    }
    return slice->length < before;
}

bool parse_count(const char *text, uint64_t *value)
{
    struct slice slice = slice_trim(slice_of(text));
    uint64_t count = 0;
    if (!take_digits(&slice, &count) || slice.length > 0)
        return false;
    *value = count;
    return true;
}

/* The power of two that a unit stands for, or -1. */
static int unit_shift(struct slice unit)
{
    static const char prefixes[][2] = {"k", "m", "g", "t"};
    if (unit.length == 0 || slice_is(unit, "b"))
        return 0;
    for (int i = 0; i < (int)(sizeof prefixes / sizeof prefixes[0]); i++) {
        if (take(&unit, prefixes[i])) {
            const bool valid = unit.length == 0 || slice_is(unit, "b") || slice_is(unit, "ib") ||
                               slice_is(unit, "i");
            return valid ? 10 * (i + 1) : -1;
        }
    }
    return -1;
}

bool parse_size(const char *text, size_t *bytes)
{
    struct slice slice = slice_trim(slice_of(text));
    uint64_t digits = 0;
    if (!take_digits(&slice, &digits))
        return false;
    size_t decimals = 0;
    if (take(&slice, ".")) {
        decimals = slice.length;
        if (!take_digits(&slice, &digits))
            return false;
        decimals -= slice.length;
    }
    const int shift = unit_shift(slice_trim(slice));
    if (shift < 0 || (decimals > 0 && shift == 0))
        return false;

    unsigned __int128 value = (unsigned __int128)digits << shift;
    for (; decimals > 0; decimals--)
        value /= 10;
    if (value > SIZE_MAX)
        return false;
    *bytes = (size_t)value;
    return true;
}

bool parse_policy(const char *text, enum policy *policy)
{
    for (enum policy candidate = 0; candidate < POLICY_COUNT; candidate++) {
        struct slice rest = slice_trim(slice_of(text));
        if (take(&rest, policy_name(candidate)) &&
            (rest.length == 0 || slice_is(rest, "fit") || slice_is(rest, "-fit") ||
             slice_is(rest, "_fit") || slice_is(rest, " fit"))) {
            *policy = candidate;
            return true;
        }
    }
    return false;
}

bool parse_signal(struct slice name, int *signal)
{
    static const int survivable[] = {SIGHUP,  SIGINT,    SIGQUIT, SIGUSR1,  SIGUSR2,
                                     SIGALRM, SIGTERM,   SIGURG,  SIGWINCH, SIGPROF,
                                     SIGPWR,  SIGVTALRM, SIGXCPU};
    name = slice_trim(name);
    take(&name, "sig");
    for (size_t i = 0; i < sizeof survivable / sizeof survivable[0]; i++) {
        if (slice_is(name, sigabbrev_np(survivable[i]))) {
            *signal = survivable[i];
            return true;
        }
    }
    return false;
}

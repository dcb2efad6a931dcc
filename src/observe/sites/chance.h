/* Random draws, in integers: malloc must not raise the program's floating-point exceptions. */
#ifndef FITALLOC_OBSERVE_SITES_CHANCE_H
#define FITALLOC_OBSERVE_SITES_CHANCE_H

#include <stdbool.h>
#include <stdint.h>

#define RUN_BITS 10
#define RUN_MOST ((UINT32_C(1) << RUN_BITS) - 1)

static inline uint64_t high_product(uint64_t one, uint64_t other)
{
    return (uint64_t)((unsigned __int128)one * other >> 64);
}

/* The state may start at any value. */
static inline uint64_t chance_next(uint64_t *state)
{
    *state += UINT64_C(0x9e3779b97f4a7c15);
    const uint64_t other = *state ^ UINT64_C(0xd6e8feb86659fd93);
    return high_product(*state, other) ^ *state * other;
}

/* True `part` times in `whole`. */
static inline bool chance_hits(uint64_t *state, uint64_t part, uint64_t whole)
{
    return high_product(chance_next(state), whole) < part;
}

/* For each k, the chance that 2^k trials in a row miss, in parts of 2^64. */
struct run_odds {
    uint64_t misses[RUN_BITS];
};

/* Of trials that hit `part` times in `whole`. `part` is from 1 to `whole`. */
static inline struct run_odds run_odds_of(uint64_t part, uint64_t whole)
{
    struct run_odds odds = {{UINT64_MAX / whole * (whole - part)}};
    for (unsigned k = 1; k < RUN_BITS; k++)
        odds.misses[k] = high_product(odds.misses[k - 1], odds.misses[k - 1]);
    return odds;
}

/* How many trials miss before one hits, or RUN_MOST if it is that many or more. */
static inline uint32_t chance_run(uint64_t *state, const struct run_odds *odds)
{
    const uint64_t drawn = chance_next(state);
    uint64_t so_far = UINT64_MAX;
    uint32_t run = 0;
    for (unsigned k = RUN_BITS; k-- > 0;) {
        const uint64_t further = high_product(so_far, odds->misses[k]);
        const bool goes_on = further > drawn;
        so_far = goes_on ? further : so_far;
        run = 2 * run + goes_on;
    }
    return run;
}

#endif

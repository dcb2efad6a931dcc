/* What a sampled block stands for.
 *
 * Each request is sampled on its own, with a chance of its stake in `interval`. A sampled block
 * counts for the inverse of that chance, which makes every sum over the sample unbiased. */
#ifndef FITALLOC_FORMAT_SAMPLE_H
#define FITALLOC_FORMAT_SAMPLE_H

#include "core/tag.h"

#define SAMPLE_INTERVAL_MOST ((size_t)1 << 40)
/* Estimated counts are added up in so many parts of one. */
#define SAMPLE_COUNT_PARTS ((size_t)1 << 16)

/* It follows from the request alone: a block may come out larger than this. */
static inline size_t sample_stake(size_t requested, size_t interval)
{
    return smaller(block_size_for(requested), interval);
}

/* What `amount` of a block that was asked for with that size counts for. An interval of 0 means
 * that no block is left out. */
static inline size_t sample_weigh(size_t amount, size_t requested, size_t interval)
{
    const size_t stake = sample_stake(requested, interval);
    if (stake == interval)
        return amount;
    const unsigned __int128 weighed = ((unsigned __int128)amount * interval + stake / 2) / stake;
    return weighed < SIZE_MAX ? (size_t)weighed : SIZE_MAX;
}

static inline size_t sample_whole_count(size_t parts)
{
    return parts / SAMPLE_COUNT_PARTS + (parts % SAMPLE_COUNT_PARTS >= SAMPLE_COUNT_PARTS / 2);
}

#endif

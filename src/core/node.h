/* Sixteen 32-bit values compared at once: with SSE2, or in plain C that compilers vectorise. */
#ifndef FITALLOC_CORE_NODE_H
#define FITALLOC_CORE_NODE_H

#include <stddef.h>
#include <stdint.h>

#define NODE_WIDTH ((size_t)16)

/* node_at_least: a bit for each value that is `key` or more; both are at most INT32_MAX.
 * node_sharing:  a bit for each value that has a bit of `key`.
 * node_maximum, node_union: of all the values. */

#ifdef __SSE2__
#include <emmintrin.h>

static inline __m128i node_quarter(const uint32_t *node, size_t quarter)
{
    return _mm_loadu_si128((const __m128i *)(const void *)node + quarter);
}

static inline unsigned node_gather(__m128i a, __m128i b, __m128i c, __m128i d)
{
    return (unsigned)_mm_movemask_epi8(
        _mm_packs_epi16(_mm_packs_epi32(a, b), _mm_packs_epi32(c, d)));
}

static inline unsigned node_at_least(const uint32_t *node, uint32_t key)
{
    const __m128i below = _mm_set1_epi32((int)key - 1);
    return node_gather(_mm_cmpgt_epi32(node_quarter(node, 0), below),
                       _mm_cmpgt_epi32(node_quarter(node, 1), below),
                       _mm_cmpgt_epi32(node_quarter(node, 2), below),
                       _mm_cmpgt_epi32(node_quarter(node, 3), below));
}

static inline __m128i lanes_without(__m128i values, __m128i bits)
{
    return _mm_cmpeq_epi32(_mm_and_si128(values, bits), _mm_setzero_si128());
}

static inline unsigned node_sharing(const uint32_t *node, uint32_t key)
{
    const __m128i bits = _mm_set1_epi32((int)key);
    return UINT16_MAX ^ node_gather(lanes_without(node_quarter(node, 0), bits),
                                    lanes_without(node_quarter(node, 1), bits),
                                    lanes_without(node_quarter(node, 2), bits),
                                    lanes_without(node_quarter(node, 3), bits));
}

static inline __m128i lanes_maximum(__m128i a, __m128i b)
{
    return _mm_xor_si128(b, _mm_and_si128(_mm_cmpgt_epi32(a, b), _mm_xor_si128(a, b)));
}

static inline uint32_t node_maximum(const uint32_t *node)
{
    __m128i most = lanes_maximum(lanes_maximum(node_quarter(node, 0), node_quarter(node, 1)),
                                 lanes_maximum(node_quarter(node, 2), node_quarter(node, 3)));
    most = lanes_maximum(most, _mm_shuffle_epi32(most, _MM_SHUFFLE(1, 0, 3, 2)));
    most = lanes_maximum(most, _mm_shuffle_epi32(most, _MM_SHUFFLE(2, 3, 0, 1)));
    return (uint32_t)_mm_cvtsi128_si32(most);
}

#else

static const uint32_t node_lane_bit[NODE_WIDTH] = {
    0x1,   0x2,   0x4,   0x8,   0x10,   0x20,   0x40,   0x80,
    0x100, 0x200, 0x400, 0x800, 0x1000, 0x2000, 0x4000, 0x8000,
};

static inline unsigned node_at_least(const uint32_t *node, uint32_t key)
{
    unsigned hits = 0;
    for (size_t i = 0; i < NODE_WIDTH; i++)
        hits += node_lane_bit[i] & -(uint32_t)(node[i] >= key);
    return hits;
}

static inline unsigned node_sharing(const uint32_t *node, uint32_t key)
{
    unsigned hits = 0;
    for (size_t i = 0; i < NODE_WIDTH; i++)
        hits += node_lane_bit[i] & -(uint32_t)((node[i] & key) != 0);
    return hits;
}

static inline uint32_t node_maximum(const uint32_t *node)
{
    uint32_t most = 0;
    for (size_t i = 0; i < NODE_WIDTH; i++)
        most = node[i] > most ? node[i] : most;
    return most;
}

#endif

static inline uint32_t node_maximum_without(const uint32_t *node, size_t left_out)
{
    /* A window onto this is all ones but for one lane. */
    static const int32_t keep[2 * NODE_WIDTH] = {-1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1,
                                                 -1, -1, -1, -1, -1, 0,  -1, -1, -1, -1, -1,
                                                 -1, -1, -1, -1, -1, -1, -1, -1, -1, -1};
    uint32_t rest[NODE_WIDTH];
    for (size_t i = 0; i < NODE_WIDTH; i++)
        rest[i] = node[i] & (uint32_t)keep[NODE_WIDTH - left_out + i];
    return node_maximum(rest);
}

static inline uint32_t node_union(const uint32_t *node)
{
    uint32_t all = 0;
    for (size_t i = 0; i < NODE_WIDTH; i++)
        all |= node[i];
    return all;
}

#endif

/* A bitmap of any alignment. */
#ifndef FITALLOC_REGION_BITS_H
#define FITALLOC_REGION_BITS_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

static inline size_t bits_bytes(size_t count)
{
    return (count + CHAR_BIT - 1) / CHAR_BIT;
}

static inline bool bits_get(const uint8_t *bits, size_t number)
{
    return bits[number / CHAR_BIT] >> number % CHAR_BIT & 1;
}

static inline void bits_put(uint8_t *bits, size_t number, bool value)
{
    const unsigned bit = 1U << number % CHAR_BIT;
    uint8_t *const byte = &bits[number / CHAR_BIT];
    *byte = (uint8_t)(value ? *byte | bit : *byte & ~bit);
}

#endif

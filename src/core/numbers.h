/* Arithmetic on sizes and bits. An alignment is a power of two, and a word is not 0. */
#ifndef FITALLOC_CORE_NUMBERS_H
#define FITALLOC_CORE_NUMBERS_H

#include <stddef.h>
#include <stdint.h>

#define KIB ((size_t)1 << 10)
#define MIB ((size_t)1 << 20)

static inline size_t align_up(size_t value, size_t alignment)
{
    return (value + alignment - 1) & ~(alignment - 1);
}

static inline size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

static inline size_t larger(size_t a, size_t b)
{
    return a > b ? a : b;
}

/* What `value` has over `allowed`, or 0. */
static inline size_t excess(size_t value, size_t allowed)
{
    return value > allowed ? value - allowed : 0;
}

static inline size_t clamp(size_t value, size_t least, size_t most)
{
    return value < least ? least : value > most ? most : value;
}

static inline size_t align_down(size_t value, size_t alignment)
{
    return value & ~(alignment - 1);
}

static inline size_t highest_bit(uint64_t word)
{
    return (size_t)(63 ^ __builtin_clzll(word));
}

static inline size_t lowest_bit(uint64_t word)
{
    return (unsigned)__builtin_ctzll(word);
}

#endif

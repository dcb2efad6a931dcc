/* The bytes that the guard writes, and finding the first that has changed. */
#ifndef FITALLOC_OBSERVE_GUARD_PATTERN_H
#define FITALLOC_OBSERVE_GUARD_PATTERN_H

#include "core/tag.h"

#include <string.h>

/* Eight of either make an address that faults. */
#define PATTERN_JUNK 0xcd
#define PATTERN_POISON 0xdd

/* Canaries are bytes that UTF-8 never holds, and not 0xfe or 0xff, which small negative numbers
 * do. Neighbours mostly differ, so that copying one byte too many between them is caught. */
#define PATTERN_FIRST_CANARY 0xf5
#define PATTERN_CANARIES 7

static inline uint8_t pattern_canary(size_t block_offset)
{
    return (uint8_t)(PATTERN_FIRST_CANARY +
                     (uint32_t)(block_offset / BLOCK_UNIT) % PATTERN_CANARIES);
}

static inline uint64_t pattern_word_at(const char *bytes)
{
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
    return word;
}

/* The index of the first byte that is not `fill`, or `count`, which must be 8 or more. */
static inline size_t pattern_span(const char *bytes, size_t count, uint8_t fill)
{
    const uint64_t wanted = fill * UINT64_C(0x0101010101010101);
    const size_t last = count - sizeof wanted;
    uint64_t differences = pattern_word_at(bytes + last) ^ wanted;
    for (size_t at = 0; at < last; at += sizeof wanted)
        differences |= pattern_word_at(bytes + at) ^ wanted;
    if (LIKELY(differences == 0))
        return count;
    size_t at = 0;
    while (at < count && (uint8_t)bytes[at] == fill)
        at++;
    return at;
}

#endif

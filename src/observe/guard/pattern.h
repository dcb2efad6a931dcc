/* The bytes that the guard writes, and finding the first that has changed. */
#ifndef FITALLOC_OBSERVE_GUARD_PATTERN_H
#define FITALLOC_OBSERVE_GUARD_PATTERN_H

#include "core/tag.h"

#include <string.h>

/* Most blocks are a few strips long. Four strips that may overlap cover those with no branch on the
 * length, which the processor could not predict. */
typedef uint64_t strip __attribute__((vector_size(16), aligned(1), may_alias));
#define STRIP_BYTES sizeof(strip)
#define STRIP_OF(byte)                                                                             \
    {                                                                                              \
        (byte) * UINT64_C(0x0101010101010101), (byte)*UINT64_C(0x0101010101010101)                 \
    }
#define PATTERN_LONG ((size_t)1024)

/* Eight of either make an address that faults. */
static const strip pattern_junk = STRIP_OF(0xcd);
static const strip pattern_poison = STRIP_OF(0xdd);

/* Canaries are bytes that UTF-8 never holds, and not 0xfe or 0xff, which small negative numbers
 * do. Neighbours mostly differ, so that copying one byte too many between them is caught. */
ALWAYS_INLINE strip pattern_canary(size_t block_offset)
{
    static const strip canaries[] = {STRIP_OF(0xf5), STRIP_OF(0xf6), STRIP_OF(0xf7),
                                     STRIP_OF(0xf8), STRIP_OF(0xf9), STRIP_OF(0xfa),
                                     STRIP_OF(0xfb), STRIP_OF(0xfc)};
    const size_t count = sizeof canaries / sizeof *canaries;
    return canaries[(block_offset + block_offset / count) / BLOCK_UNIT % count];
}

static inline uint8_t strip_byte(strip fill)
{
    return (uint8_t)fill[0];
}

ALWAYS_INLINE strip *strip_at(const void *bytes, size_t offset)
{
    return (strip *)((uintptr_t)bytes + offset);
}

ALWAYS_INLINE bool strip_is_zero(strip value)
{
    return (value[0] | value[1]) == 0;
}

/* In these two, `count` is STRIP_BYTES or more. */
ALWAYS_INLINE void pattern_fill(void *bytes, size_t count, strip fill)
{
    if (UNLIKELY(count > PATTERN_LONG)) {
        memset(bytes, strip_byte(fill), count);
        return;
    }
    const size_t last = count - STRIP_BYTES;
    const size_t second = last < STRIP_BYTES ? last : STRIP_BYTES;
    *strip_at(bytes, 0) = *strip_at(bytes, second) = fill;
    *strip_at(bytes, last - second) = *strip_at(bytes, last) = fill;
    for (size_t at = 2 * STRIP_BYTES; at + STRIP_BYTES < last; at += 2 * STRIP_BYTES) {
        /* Or the compiler makes a string instruction of the loop, which is slow to start. */
        __asm__("" : "+r"(at));
        *strip_at(bytes, at) = *strip_at(bytes, at + STRIP_BYTES) = fill;
    }
}

ALWAYS_INLINE bool pattern_is_whole(const void *bytes, size_t count, strip fill)
{
    const size_t last = count - STRIP_BYTES;
    const size_t second = last < STRIP_BYTES ? last : STRIP_BYTES;
    strip changes = (*strip_at(bytes, 0) ^ fill) | (*strip_at(bytes, second) ^ fill) |
                    (*strip_at(bytes, last - second) ^ fill) | (*strip_at(bytes, last) ^ fill);
    for (size_t at = 2 * STRIP_BYTES; at + STRIP_BYTES < last; at += 2 * STRIP_BYTES)
        changes |= (*strip_at(bytes, at) ^ fill) | (*strip_at(bytes, at + STRIP_BYTES) ^ fill);
    return strip_is_zero(changes);
}

/* The index of the first byte that is not the fill's, or `count`. */
static inline size_t pattern_span(const void *bytes, size_t count, strip fill)
{
    size_t at = 0;
    while (at < count && ((const uint8_t *)bytes)[at] == strip_byte(fill))
        at++;
    return at;
}

#endif

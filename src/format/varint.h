/* Unsigned LEB128: seven bits a byte, low bits first, the top bit set on all bytes but the last. */
#ifndef FITALLOC_FORMAT_VARINT_H
#define FITALLOC_FORMAT_VARINT_H

#include <stddef.h>
#include <stdint.h>

#define VARINT_MAX_BYTES ((size_t)10)
#define VARINT_MORE 0x80U

/* Returns how many bytes it wrote. */
static inline size_t varint_put(uint8_t *out, uint64_t value)
{
    size_t length = 0;
    for (; value >= VARINT_MORE; value >>= 7)
        out[length++] = (uint8_t)(value | VARINT_MORE);
    out[length++] = (uint8_t)value;
    return length;
}

/* Returns how many bytes it read, or 0 if the number is cut short or does not fit in 64 bits. */
static inline size_t varint_get(const uint8_t *bytes, size_t available, uint64_t *value)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < available; i++) {
        if (i == VARINT_MAX_BYTES - 1 && bytes[i] > 1)
            return 0;
        sum |= (uint64_t)(bytes[i] & ~VARINT_MORE) << 7 * i;
        if (bytes[i] < VARINT_MORE) {
            *value = sum;
            return i + 1;
        }
    }
    return 0;
}

/* 0, -1, 1, -2 become 0, 1, 2, 3, so that small numbers of either sign are short. */
static inline uint64_t zigzag(int64_t value)
{
    return (uint64_t)value << 1 ^ (value < 0 ? UINT64_MAX : 0);
}

static inline int64_t unzigzag(uint64_t value)
{
    return (int64_t)(value >> 1 ^ (value & 1 ? UINT64_MAX : 0));
}

#endif

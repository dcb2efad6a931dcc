#include "format/checksum.h"

#include <string.h>

#define NIBBLES 8

/* A CRC is linear, so what a word adds is the XOR of what its nibbles add, and a nibble's is the
 * XOR of its four bits'. The eight look-ups of a word do not wait for one another. */
#define ROW(a, b, c, d)                                                                            \
    {                                                                                              \
        0, a, b, (a) ^ (b), c, (a) ^ (c), (b) ^ (c), (a) ^ (b) ^ (c), d, (a) ^ (d), (b) ^ (d),     \
            (a) ^ (b) ^ (d), (c) ^ (d), (a) ^ (c) ^ (d), (b) ^ (c) ^ (d), (a) ^ (b) ^ (c) ^ (d)    \
    }

/* Each bit of a word, after 32 steps of division by the reflected polynomial, which is the last. */
static const uint32_t remainders[NIBBLES][16] = {
    ROW(0xb8bc6765, 0xaa09c88b, 0x8f629757, 0xc5b428ef),
    ROW(0x5019579f, 0xa032af3e, 0x9b14583d, 0xed59b63b),
    ROW(0x01c26a37, 0x0384d46e, 0x0709a8dc, 0x0e1351b8),
    ROW(0x1c26a370, 0x384d46e0, 0x709a8dc0, 0xe1351b80),
    ROW(0x191b3141, 0x32366282, 0x646cc504, 0xc8d98a08),
    ROW(0x4ac21251, 0x958424a2, 0xf0794f05, 0x3b83984b),
    ROW(0x77073096, 0xee0e612c, 0x076dc419, 0x0edb8832),
    ROW(0x1db71064, 0x3b6e20c8, 0x76dc4190, 0xedb88320),
};

static uint32_t divide_word(uint32_t word)
{
    uint32_t remainder = 0;
#pragma GCC unroll 8
    for (unsigned i = 0; i < NIBBLES; i++)
        remainder ^= remainders[i][word >> 4 * i & 0xf];
    return remainder;
}

uint32_t checksum_add(uint32_t sum, const void *bytes, size_t count)
{
    const uint8_t *next = bytes;
    uint32_t state = ~sum;
    for (uint32_t word; count >= sizeof word; count -= sizeof word, next += sizeof word) {
        memcpy(&word, next, sizeof word);
        state = divide_word(state ^ word);
    }
    for (; count > 0; count--, next++)
        state = state >> 8 ^ divide_word((state ^ *next) << 24);
    return ~state;
}

/* Unpacking a zlib stream (RFC 1950 and 1951), as debug packages hold. No malloc. */
#ifndef FITALLOC_SYMBOLS_INFLATE_H
#define FITALLOC_SYMBOLS_INFLATE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* False unless the stream is well formed and gives exactly `size` bytes. */
bool inflate_exactly(const uint8_t *packed, size_t packed_size, uint8_t *plain, size_t size);

#endif

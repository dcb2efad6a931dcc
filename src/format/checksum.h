/* CRC-32, as zlib and gzip compute it. */
#ifndef FITALLOC_FORMAT_CHECKSUM_H
#define FITALLOC_FORMAT_CHECKSUM_H

#include <stddef.h>
#include <stdint.h>

/* Extends `sum`, the checksum of what came before (0 for nothing), over `count` more bytes. */
uint32_t checksum_add(uint32_t sum, const void *bytes, size_t count);

#endif

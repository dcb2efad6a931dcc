/* A small heap with every kind of block, and its dump with every kind of section. */
#ifndef FITALLOC_TESTS_DUMP_SAMPLE_H
#define FITALLOC_TESTS_DUMP_SAMPLE_H

#include "dump/dump.h"
#include "format/dump_encode.h"
#include "support/allocate.h"

#define SAMPLE_ARENA_BYTES ((size_t)65536)
#define SAMPLE_PAGE_BYTES ((size_t)4096)

typedef ARRAY_OF(uint8_t) dump_bytes;

/* An empty heap, the same one each time. */
struct heap *sample_empty_heap(void);

/* Used 32, hole 512, cached 48, used 10016, hole 20000, used 32, and a hole to the end. */
struct heap *sample_heap(void);

/* Pages 0 to 3 and 8 to 11 are resident. Blocks of 32 bytes asked for 17 at site 1, and the others
 * for all but one byte at site 2. */
struct dump_metadata sample_metadata(void);

dump_bytes sample_encode(const struct heap *heap, const struct dump_metadata *metadata);
bool sample_load(struct dump *dump, const uint8_t *bytes, size_t count);
void sample_repair_checksum(uint8_t *bytes, size_t count);

#endif

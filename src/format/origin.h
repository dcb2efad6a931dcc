/* How a block's site and requested size are kept in a process's memory.
 *
 * With all sites, each BLOCK_MIN bytes of the arena have a shadow word, and a block's first is:
 *
 *   bits   0..21 site    22..29 requested size    30 watched    31 present
 *
 * A block too large for those 8 bits has several words to itself, and keeps its size in the next
 * two. A freed block leaves only its site, and bit 29. Every word that is not 0 has a high bit set,
 * so no pair of them looks like a pointer. */
#ifndef FITALLOC_FORMAT_ORIGIN_H
#define FITALLOC_FORMAT_ORIGIN_H

#include <stdint.h>

#define ORIGIN_SITE_BITS 22
#define ORIGIN_SITE_MASK ((UINT32_C(1) << ORIGIN_SITE_BITS) - 1)
#define ORIGIN_SIZE_FOLLOWS UINT32_C(0xff)
#define ORIGIN_GONE (UINT32_C(1) << 29)
#define ORIGIN_WATCHED (UINT32_C(1) << 30)
#define ORIGIN_PRESENT (UINT32_C(1) << 31)
#define ORIGIN_PART_BITS 30
#define ORIGIN_PART_MARK (UINT32_C(1) << ORIGIN_PART_BITS)
#define ORIGIN_PARTS 2

/* With a sample, each sampled block has one of these. */
struct sample_slot {
    uint64_t key;   /* the block's offset + 1, or 0 while vacant */
    uint64_t value; /* requested << ORIGIN_SITE_BITS | site, or 0 */
};

#endif

/* Each used block's site and requested size, by its payload. It takes no lock: only a block's
 * owner writes its record. */
#ifndef FITALLOC_OBSERVE_ORIGINS_H
#define FITALLOC_OBSERVE_ORIGINS_H

#include "format/descriptor.h"
#include "format/origin.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Sites are numbered from 1, without gaps, and last as long as the process. */
#define NO_SITE UINT32_C(0)

extern const struct described_shadow origins_described;

struct block_origin {
    uint32_t site;
    size_t requested;
};

struct origin_record {
    struct block_origin origin;
    bool present;
    bool watched;
};

/* The block must have room for origin.requested bytes. False without memory. */
bool origin_set(const void *payload, struct block_origin origin);

/* These accept any pointer. */
struct origin_record origin_get(const void *payload);
struct origin_record origin_take(const void *payload);

/* The site of the block that is or last was at `payload`, or NO_SITE. */
uint32_t origin_last_site(const void *payload);

/* The payload of the used block that `address` points into, or NULL. Linear in how far in it is. */
const void *origin_block_holding(const void *address);

/* Sets `watched` in the block's record, if it has one. */
void origin_watch(const void *payload);

#endif

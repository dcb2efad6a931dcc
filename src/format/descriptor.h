/* How the library tells `fitalloc snap` where its state lies.
 *
 * The descriptor is a constant in the library's writable data. That is in every core and survives
 * stripping, and no code runs to keep it up. The reader finds it by its magic. Its pointers are
 * addresses in the described process, and the reader assumes nothing of the structures that they
 * point into.
 *
 * The version stands for this layout, and for those of tags, holes and format/origin.h. */
#ifndef FITALLOC_FORMAT_DESCRIPTOR_H
#define FITALLOC_FORMAT_DESCRIPTOR_H

#include "core/heap.h"
#include "format/dump.h"

#define DESCRIPTOR_MAGIC "\211FITALLOC-HEAP\n"
#define DESCRIPTOR_VERSION 1
#define DESCRIPTOR_ALIGNMENT 16

/* It is the same in every version. */
struct descriptor_head {
    char magic[sizeof DESCRIPTOR_MAGIC];
    const void *self; /* tells the descriptor from a copy of it */
    uint64_t version;
    char release[32];
};

/* A member that ends in _at is an offset in a record. */
struct described_sites {
    const void *chunks;  /* points to the array of pointers to chunks; NULL while sites are off */
    const uint32_t *end; /* above every site */
    uint32_t chunk_sites;
    uint32_t site_bytes;
    uint32_t depth_at; /* of one byte */
    uint32_t frames_at;
    uint32_t allocations_at; /* in SAMPLE_COUNT_PARTS */
    uint32_t allocated_bytes_at;
};

struct described_modules {
    const void *first; /* points to the first record of a list */
    uint32_t next_at;
    uint32_t listed_at; /* of a `struct dump_module` */
};

struct described_shadow {
    const void *leaves; /* points to the array of pointers to leaves of words */
    uint64_t leaf_span; /* the bytes of the arena that each serves */
};

struct described_samples {
    const void *levels; /* pointers to arrays of slots, each twice as long as the last */
    uint32_t level_count;
    uint32_t first_slots;
};

/* The mappings that the library has made for itself. A NULL start ends the list. */
struct table_entry {
    void *start;
    size_t size;
};

struct described_tables {
    const struct table_entry *entries;
    uint64_t most;
};

struct descriptor {
    struct descriptor_head head;

    /* The members of the arena's `struct heap`. */
    char *const *base;
    const size_t *size;
    const size_t *peak_size;
    const size_t *limit;
    const uint64_t *secret;
    const enum policy *policy;
    struct hole *const *rover;
    const size_t *holes;
    const size_t *hole_bytes;

    const uint32_t *lock;  /* the tags tile while this is 0 */
    const uint64_t *turns; /* rises each time that the lock is taken */

    const bool *cache;
    void *const *first_stack; /* leads to argc, with argv after it; may be NULL */
    char **const *environment;

    /* Any of these may be NULL. */
    const size_t *sample_bytes; /* 0 unless the sites are a sample */
    const struct described_sites *sites;
    const struct described_modules *modules;
    const struct described_shadow *shadow;
    const struct described_samples *samples;
    const struct described_tables *tables;
};

#endif

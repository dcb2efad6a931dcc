/* A dump, as it is held once it has been read. */
#ifndef FITALLOC_TOOLS_DUMP_MODEL_H
#define FITALLOC_TOOLS_DUMP_MODEL_H

#include "core/walk.h"
#include "dump/stream.h"
#include "format/dump.h"
#include "symbols/place.h"

#define DUMP_PROBLEM_BYTES 200

struct dump_block {
    size_t offset; /* from the start of the arena */
    size_t size;   /* tag included */
    enum block_state state;
    uint32_t site;    /* 0 for none */
    size_t requested; /* only with a site */
    size_t resident;  /* its bytes on resident pages; all of them if the dump does not say */
};

/* A stretch of the arena whose pages are all resident, or all not. */
struct dump_pages {
    size_t offset;
    size_t size;
    bool resident;
};

struct dump_site {
    uint64_t *frames; /* return addresses, innermost first */
    size_t depth;
    struct dump_tally tally; /* 0 unless the dump has tallies */
};

/* The places of one return address, innermost first. */
struct named_frame {
    uint64_t frame;
    struct place *places;
};

struct dump_names {
    char **texts; /* the first is NULL */
    size_t text_count;
    struct named_frame *frames; /* in rising order */
    size_t count;
};

struct dump {
    const char *path; /* for messages */
    uint32_t version;
    struct dump_facts facts; /* every number that it stores; the common ones follow */

    enum dump_source source;
    enum dump_moment moment;
    enum policy policy;
    uint64_t base; /* the address of offset 0 */
    size_t arena_bytes;
    size_t peak_arena_bytes;
    size_t walked_bytes; /* what the blocks cover: less than arena_bytes if a bad tag lies there */
    bool has_rover;
    size_t rover;              /* an offset, which names a hole unless there is a fault */
    struct fault fault;        /* the first invariant that fails, or FAULT_NONE */
    struct heap_totals totals; /* of the blocks */
    size_t page_bytes;         /* 0 if the dump does not say which pages were resident */
    size_t resident_bytes;     /* of the arena */

    char **command; /* ends in NULL; may be empty */
    char **options; /* NAME=VALUE; likewise */

    bool has_sites;
    bool has_tallies;
    size_t sample_bytes; /* 0 unless only a sample of the blocks have sites: see format/sample.h */
    struct dump_site *sites; /* by number; sites[0] has no frames */
    uint32_t site_end;       /* above every site's number, and at least 1 */
    struct dump_module *modules;
    size_t module_count;
    struct dump_names names; /* that `fitalloc name` has stored */

    char problem[DUMP_PROBLEM_BYTES]; /* why it was refused: "is empty" */
    int descriptor;
    off_t sections[SECTION_KINDS]; /* where each one's chunks start, or 0 */
};

/* The pointer that malloc returned for the block at `offset`. */
static inline uint64_t dump_address(const struct dump *dump, size_t offset)
{
    return dump->base + offset + TAG_BYTES;
}

#endif

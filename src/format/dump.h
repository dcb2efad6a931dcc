/* What a dump holds, and how it is laid out. docs/dump-format.md is the specification.
 *
 *   file      magic | version | section ... | 0 | end mark | checksum
 *   section   type | chunk ... | empty chunk
 *   chunk     length | bytes
 *
 * Chunks let the encoder stream without knowing a section's length, and a reader skip a section
 * that it does not know. Every enum here is stored: add to the end. */
#ifndef FITALLOC_FORMAT_DUMP_H
#define FITALLOC_FORMAT_DUMP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define DUMP_MAGIC "\211FITDMP\n"
#define DUMP_END_MARK "\211FITEND\n"
#define DUMP_MARK_BYTES ((size_t)8)
#define DUMP_VERSION UINT32_C(1)
#define DUMP_HEADER_BYTES (DUMP_MARK_BYTES + sizeof(uint32_t))
#define DUMP_TRAILER_BYTES (DUMP_MARK_BYTES + sizeof(uint32_t))

/* A block's record starts with its size in units, shifted up by this, and its state. */
#define DUMP_STATE_BITS 2

enum dump_section {
    SECTION_END,
    SECTION_FACTS,
    SECTION_COMMAND,
    SECTION_OPTIONS,
    SECTION_RESIDENCY,
    SECTION_BLOCKS,
    SECTION_SITES,
    SECTION_MODULES,
    SECTION_TALLIES,
    SECTION_NAMES,
    SECTION_KINDS,
};

enum dump_source {
    DUMP_OF_PROCESS,
    DUMP_OF_REGION,
    DUMP_OF_REPLAY,
    DUMP_SOURCES,
};

/* Why it was written, with the meaning of FACT_DETAIL. */
enum dump_moment {
    MOMENT_REQUEST,  /* in a replay, how many calls had been made */
    MOMENT_EXIT,     /* the status; absent after quick_exit() */
    MOMENT_FATAL,    /* the signal */
    MOMENT_PEAK,     /* none */
    MOMENT_OOM,      /* the bytes asked for */
    MOMENT_SNAPSHOT, /* the signal */
    DUMP_MOMENTS,
};

enum dump_fact {
    /* The encoder takes these from the heap. */
    FACT_BASE,
    FACT_ARENA_BYTES,
    FACT_PEAK_ARENA_BYTES,
    FACT_ARENA_LIMIT, /* absent for none */
    FACT_POLICY,
    FACT_ROVER,        /* an offset; absent for none */
    FACT_HOLES,        /* as the engine had counted them */
    FACT_HOLE_BYTES,   /* likewise */
    FACT_WALKED_BYTES, /* what the blocks cover: less than the arena if a bad tag lies there */
    FACT_FAULT_KIND,   /* the first invariant that failed; absent for none */
    FACT_FAULT_OFFSET,
    FACT_FAULT_SIZE,
    /* Its caller may give these. */
    FACT_SOURCE,
    FACT_MOMENT,
    FACT_DETAIL,
    FACT_INTERRUPTED, /* 1 if the engine was half-way through a change */
    FACT_PID,
    FACT_TIME,  /* seconds since 1970 */
    FACT_CACHE, /* 1 if thread caches were on */
    FACT_PAGE_BYTES,
    FACT_RSS_BYTES, /* of the whole process */
    FACT_PEAK_RSS_BYTES,
    FACT_ALLOCATIONS,
    FACT_RESIZES,
    FACT_FREES,
    FACT_FAILURES,
    FACT_PEAK_LIVE_BYTES,
    /* Parts of FACT_RSS_BYTES, all or none. The rest of it is the program's private mappings. */
    FACT_RSS_ARENA_BYTES,
    FACT_RSS_TABLE_BYTES,
    FACT_RSS_STACK_BYTES,
    FACT_RSS_FILE_BYTES,
    FACT_RSS_SHARED_BYTES,
    /* The encoder takes this from the sites. It is absent unless they are a sample. */
    FACT_SAMPLE_BYTES,
    DUMP_FACTS,
};

/* A zeroed one is empty. An absent fact reads as 0. */
struct dump_facts {
    bool has[DUMP_FACTS];
    uint64_t value[DUMP_FACTS];
};

static inline void dump_set_fact(struct dump_facts *facts, enum dump_fact fact, uint64_t value)
{
    facts->has[fact] = true;
    facts->value[fact] = value;
}

/* All that a site has asked for, whether freed since or not. */
struct dump_tally {
    uint64_t allocations; /* realloc included */
    uint64_t bytes;
};

/* A program or shared library. An address in it, less `bias`, is an address in its file. */
struct dump_module {
    const char *path;
    uint64_t bias;
    uint64_t start;
    uint64_t end;
    const uint8_t *build_id;
    size_t build_id_bytes; /* 0 if it has none */
    size_t path_bytes;     /* so that the region archive needs no strlen() */
};

#endif

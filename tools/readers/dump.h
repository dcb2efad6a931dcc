/* Reading a dump. The whole file is validated when it is opened. Blocks and pages are then streamed
 * from it, any number of times, so memory does not grow with them.
 *
 *     struct dump dump;
 *     if (!dump_open(&dump, path))
 *         return STATUS_FAILED;
 *     struct dump_cursor cursor;
 *     struct dump_block block;
 *     for (dump_blocks(&dump, &cursor); dump_next_block(&cursor, &block);)
 *         ...
 *     dump_close(&dump);
 */
#ifndef FITALLOC_TOOLS_READERS_DUMP_H
#define FITALLOC_TOOLS_READERS_DUMP_H

#include "core/walk.h"
#include "format/dump.h"
#include "readers/dump_stream.h"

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
    struct dump_site *sites; /* by number; sites[0] has no frames */
    uint32_t site_end;       /* above every site's number, and at least 1 */
    struct dump_module *modules;
    size_t module_count;

    char problem[DUMP_PROBLEM_BYTES]; /* why it was refused: "is empty" */
    int descriptor;
    off_t sections[SECTION_KINDS]; /* where each one's chunks start, or 0 */
};

/* "-" is standard input; a pipe is first copied to a temporary file. False after a message. */
bool dump_open(struct dump *dump, const char *path);

/* As dump_open(), from a regular file that it takes over, and leaving the message in `problem`. */
bool dump_load(struct dump *dump, int descriptor, const char *path);

void dump_close(struct dump *dump);

/* The pointer that malloc returned for the block at `offset`. */
static inline uint64_t dump_address(const struct dump *dump, size_t offset)
{
    return dump->base + offset + TAG_BYTES;
}

/* "used", "hole" or "cached". */
const char *block_state_name(enum block_state state);

/* Cursors hold nothing to release, and any number may be in use. Should the file change under one,
 * it says so and exits. */
struct page_cursor {
    const struct dump *dump;
    uint64_t pages_left;
    struct dump_pages run; /* the last one read */
    struct dump_stream stream;
};

struct dump_cursor {
    const struct dump *dump;
    size_t offset;
    struct dump_stream stream;
    struct page_cursor pages;
};

/* The blocks tile [0, walked_bytes), in address order. */
void dump_blocks(const struct dump *dump, struct dump_cursor *cursor);
bool dump_next_block(struct dump_cursor *cursor, struct dump_block *block);

/* The stretches tile the arena. Without residency there is one, and it is resident. */
void dump_pages(const struct dump *dump, struct page_cursor *cursor);
bool dump_next_pages(struct page_cursor *cursor, struct dump_pages *pages);

#endif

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
#ifndef FITALLOC_TOOLS_DUMP_DUMP_H
#define FITALLOC_TOOLS_DUMP_DUMP_H

#include "dump/model.h"

/* "-" is standard input; a pipe is first copied to a temporary file. False after a message. */
bool dump_open(struct dump *dump, const char *path);

/* As dump_open(), from a regular file that it takes over, and leaving the message in `problem`. */
bool dump_load(struct dump *dump, int descriptor, const char *path);

void dump_close(struct dump *dump);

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

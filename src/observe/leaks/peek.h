/* Reading the process's own memory without faulting, and without bringing in pages that it has
 * never written: a program may have reserved terabytes. */
#ifndef FITALLOC_OBSERVE_LEAKS_PEEK_H
#define FITALLOC_OBSERVE_LEAKS_PEEK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define PEEK_BUFFER_WORDS 8192
#define PEEK_PAGES 4096

/* It is large, and holds copies of pointers: keep it out of the memory that is read. */
struct peek {
    int page_map; /* -1 if it cannot be opened; every page is then read */
    int memory;   /* -1 likewise; pages that forbid reading are then left out */
    uint64_t entries[PEEK_PAGES];
    uintptr_t buffer[PEEK_BUFFER_WORDS];
};

/* `words` is a copy of what lies at `address`. */
typedef void peek_visitor(uintptr_t address, const uintptr_t *words, size_t count, void *argument);

void peek_open(struct peek *peek);
void peek_close(struct peek *peek);

/* Visits the aligned words between two addresses that the process may have written. */
void peek_visit(struct peek *peek, uintptr_t start, uintptr_t end, bool shared, peek_visitor *visit,
                void *argument);

/* Returns how many of the first bytes could be read. */
size_t peek_copy(const struct peek *peek, void *to, uintptr_t from, size_t bytes);

#endif

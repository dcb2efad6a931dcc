/* Function, file and line for return addresses, from addr2line where it is installed and from the
 * binary's own symbols otherwise. No malloc, so that it works in a process whose heap is damaged.
 * One thread at a time may use a `struct symbols`. */
#ifndef FITALLOC_SYMBOLS_SYMBOLS_H
#define FITALLOC_SYMBOLS_SYMBOLS_H

#include "symbols/place.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A program or a shared library, as it was when the process ran. */
struct binary {
    const char *path;
    const uint8_t *build_id;
    size_t build_id_size; /* 0 if it had none */
};

struct symbols;

/* NULL without memory. The other calls accept that, and then know nothing. */
struct symbols *symbols_open(void);
void symbols_close(struct symbols *symbols);

/* Reads the binary's names from `file`, a copy of it or its debug file. Call it before any look-up.
 */
void symbols_use_file(struct symbols *symbols, const struct binary *binary, const char *file);

/* Whether a look-up has found the binary gone or rebuilt. */
bool symbols_missed(const struct symbols *symbols, const struct binary *binary);

/* Announces a look-up, so that one run of addr2line can serve many. `binary` is copied, and its
 * path is NULL for code outside any. */
void symbols_want(struct symbols *symbols, const struct binary *binary, uint64_t offset);

/* The innermost place of a return address, valid until symbols_close(), or NULL without memory.
 * A binary that is gone or has been rebuilt gets one warning on stderr, and no names. */
const struct place *symbols_find(struct symbols *symbols, const struct binary *binary,
                                 uint64_t offset);

#endif

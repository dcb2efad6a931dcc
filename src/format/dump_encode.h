/* Writes any heap as a dump, with no allocation or system call, on about 2 KiB of stack. */
#ifndef FITALLOC_FORMAT_DUMP_ENCODE_H
#define FITALLOC_FORMAT_DUMP_ENCODE_H

#include "core/heap.h"
#include "format/dump.h"

/* Where the call sites come from. Sites are numbered from 1, and 0 stands for none. */
struct dump_sites {
    /* A used block's site and the bytes asked for; 0 if they are not known. */
    uint32_t (*origin)(const void *payload, size_t *requested);
    /* Above every site so far. Once it is called, the arena is not read again. */
    uint32_t (*end)(void);
    /* A site's return addresses, innermost first. Returns how many there are. */
    size_t (*frames)(uint32_t site, const uintptr_t **addresses);
    /* Calls `visit` for each module. */
    void (*modules)(void (*visit)(const struct dump_module *module, void *context), void *context);
    /* NULL if none are kept. */
    struct dump_tally (*tally)(uint32_t site);
    size_t sample_bytes; /* the interval, as in sample.h */
};

/* Strings laid end to end, each with its NUL. */
struct dump_strings {
    const char *bytes;
    size_t length;
};

/* All of it is optional: `{.source = DUMP_OF_REGION}` will do. */
struct dump_metadata {
    enum dump_source source;
    struct dump_facts facts;     /* those after FACT_SOURCE */
    struct dump_strings command; /* for a replay, the traced program or the trace's name */
    struct dump_strings options; /* NAME=VALUE */
    /* Whether the page at this address is resident. It is called in rising order, and needs
     * FACT_PAGE_BYTES. */
    bool (*resident)(uintptr_t page);
    const struct dump_sites *sites;
};

/* Takes the next bytes of the dump, a few hundred at a time; false if it cannot. */
typedef bool dump_sink(const void *bytes, size_t count, void *context);

/* The layout must hold still meanwhile. A damaged heap is written as far as its first bad tag.
 * False if the sink failed, after which it is not called again. Linear in the blocks and pages. */
bool dump_encode(const struct heap *heap, const struct dump_metadata *metadata, dump_sink *sink,
                 void *context);

#endif

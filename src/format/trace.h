/* The trace format: see docs/trace-format.md.
 *
 *   file    | magic | version | chunk | chunk | ...
 *   chunk   | length | ~length | checksum | records ...
 *
 * A chunk's checksum is 0 while it is open, and its head is rewritten after every record, so a
 * writer that dies leaves whole records only. */
#ifndef FITALLOC_FORMAT_TRACE_H
#define FITALLOC_FORMAT_TRACE_H

#include "core/policy.h"
#include "core/tag.h"
#include "format/checksum.h"

#define TRACE_MAGIC "\211FITTRC\n"
#define TRACE_MAGIC_BYTES ((size_t)8)
#define TRACE_VERSION 1
#define TRACE_HEAD_BYTES (TRACE_MAGIC_BYTES + sizeof(uint32_t))

#define TRACE_CHUNK_HEAD_BYTES sizeof(struct trace_chunk_head)
#define TRACE_CHUNK_MAX ((size_t)UINT16_MAX)
/* No record but TRACE_RUN is longer. */
#define TRACE_RECORD_MAX ((size_t)32)
#define TRACE_COMMAND_MAX ((size_t)2048)

#define TRACE_CODE_BITS 3
#define TRACE_TILE_BITS 3
#define TRACE_PLAIN_ALIGNMENT_LOG 4
#define TRACE_FLAG_CACHE UINT64_C(1)

/* A record's first number ends in a code of TRACE_CODE_BITS, which is its kind if that is below
 * TRACE_FIRST_EXTENDED. With code 0, the rest of the number is the kind, and a length follows. */
enum trace_kind {
    TRACE_EXTENDED,
    TRACE_MALLOC,
    TRACE_CALLOC,
    TRACE_ALIGNED,
    TRACE_FREE,
    TRACE_RESIZED, /* where it lay */
    TRACE_MOVED,
    TRACE_TILE, /* a block or hole of the arena that a forked child inherited */
    TRACE_FIRST_EXTENDED,
    TRACE_RUN = TRACE_FIRST_EXTENDED,
    TRACE_ARENA,
    TRACE_FAILED,
    TRACE_END,
    TRACE_UNKNOWN, /* of a later version, and safe to skip */
};

enum trace_tile {
    TILE_USED,
    TILE_ROOMY,
    TILE_HOLE,
    TILE_ROVER, /* the hole that the rover names */
    TILE_KINDS,
};

struct __attribute__((packed, may_alias)) trace_chunk_head {
    uint32_t lengths;
    uint32_t checksum;
};

struct trace_run {
    uint64_t pid;
    enum policy policy;
    bool cache;
    size_t arena_max;
    char command[TRACE_COMMAND_MAX + 1]; /* the arguments, joined by spaces */
};

/* Addresses are those that the program saw. They are multiples of BLOCK_UNIT. */
struct trace_record {
    enum trace_kind kind;
    uint8_t alignment_log;
    uint8_t tile;         /* enum trace_tile */
    uint64_t address;     /* the call's argument if it has one, else its result; an arena's base */
    uint64_t new_address; /* the result of a resize */
    uint64_t size;        /* asked for; of a whole tile; of an arena */
};

static inline uint32_t trace_chunk_lengths(size_t length)
{
    return (uint32_t)(length | ~length << 16);
}

/* Never 0, which marks an open chunk. */
static inline uint32_t trace_chunk_checksum(const uint8_t *records, size_t length)
{
    const uint32_t sum = checksum_add(0, records, length);
    return sum != 0 ? sum : 1;
}

#endif

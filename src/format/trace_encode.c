#include "format/trace_encode.h"

#include <string.h>

#define FIELDS_MAX 5

static uint8_t *put_extended(uint8_t *out, enum trace_kind kind, const uint64_t *fields,
                             size_t count, size_t tail_bytes)
{
    uint8_t body[FIELDS_MAX * VARINT_MAX_BYTES];
    size_t length = 0;
    for (size_t at = 0; at < count; at++)
        length += varint_put(body + length, fields[at]);
    out = trace_put_number(out, (uint64_t)kind << TRACE_CODE_BITS | TRACE_EXTENDED);
    out = trace_put_number(out, length + tail_bytes);
    return mempcpy(out, body, length);
}

uint8_t *trace_put_run(uint8_t *out, const struct trace_run *run)
{
    const size_t length = strnlen(run->command, TRACE_COMMAND_MAX);
    const uint64_t fields[] = {run->pid, run->policy, run->cache ? TRACE_FLAG_CACHE : 0,
                               run->arena_max, length};
    out = put_extended(out, TRACE_RUN, fields, sizeof fields / sizeof *fields, length);
    return mempcpy(out, run->command, length);
}

uint8_t *trace_put_arena(uint8_t *out, uint64_t *cursor, uint64_t base, uint64_t size)
{
    const uint64_t fields[] = {base, size};
    *cursor = base / BLOCK_UNIT;
    return put_extended(out, TRACE_ARENA, fields, sizeof fields / sizeof *fields, 0);
}

uint8_t *trace_put_tile(uint8_t *out, uint64_t size, enum trace_tile tile)
{
    const uint64_t value = size / BLOCK_UNIT << TRACE_TILE_BITS | tile;
    return trace_put_number(out, value << TRACE_CODE_BITS | TRACE_TILE);
}

uint8_t *trace_put_failed(uint8_t *out, uint64_t size, uint64_t alignment, uint64_t address)
{
    const uint64_t fields[] = {size, (uint64_t)__builtin_ctzll(alignment), address};
    return put_extended(out, TRACE_FAILED, fields, sizeof fields / sizeof *fields, 0);
}

uint8_t *trace_put_end(uint8_t *out)
{
    return put_extended(out, TRACE_END, NULL, 0, 0);
}

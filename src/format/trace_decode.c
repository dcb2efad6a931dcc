#include "format/trace_decode.h"

#include "format/varint.h"

#include <string.h>

/* No Linux process has an address this high. */
#define ADDRESS_END (UINT64_C(1) << 60)
#define ALIGNMENT_LOG_MAX 63

static bool wrong(struct trace_decoder *decoder, const char *problem)
{
    decoder->problem = problem;
    return false;
}

ALWAYS_INLINE bool get_number(struct trace_decoder *decoder, uint64_t *number)
{
    const size_t available = (size_t)(decoder->end - decoder->at);
    const size_t length = varint_get(decoder->at, available, number);
    decoder->at += length;
    if (UNLIKELY(length == 0 && available >= VARINT_MAX_BYTES))
        return wrong(decoder, "a number is longer than 64 bits");
    return length > 0;
}

ALWAYS_INLINE bool move_cursor(struct trace_decoder *decoder, uint64_t step, uint64_t *address)
{
    decoder->cursor += (uint64_t)unzigzag(step);
    *address = decoder->cursor * BLOCK_UNIT;
    return decoder->cursor < ADDRESS_END / BLOCK_UNIT ||
           wrong(decoder, "an address is out of range");
}

static bool get_alignment(struct trace_decoder *decoder, struct trace_record *record)
{
    uint64_t log;
    if (!get_number(decoder, &log))
        return false;
    record->alignment_log = (uint8_t)log;
    return (log >= TRACE_PLAIN_ALIGNMENT_LOG && log <= ALIGNMENT_LOG_MAX) ||
           wrong(decoder, "an alignment is out of range");
}

static bool get_call(struct trace_decoder *decoder, uint64_t step, struct trace_record *record)
{
    if (!move_cursor(decoder, step, &record->address))
        return false;
    record->new_address = record->address;
    if (record->kind == TRACE_FREE)
        return true;
    if (!get_number(decoder, &record->size))
        return false;
    if (record->kind == TRACE_ALIGNED)
        return get_alignment(decoder, record);
    if (record->kind == TRACE_MOVED)
        return get_number(decoder, &step) && move_cursor(decoder, step, &record->new_address);
    return true;
}

static bool get_tile(struct trace_decoder *decoder, uint64_t value, struct trace_record *record)
{
    record->tile = (uint8_t)(value & ((1U << TRACE_TILE_BITS) - 1));
    record->size = (value >> TRACE_TILE_BITS) * BLOCK_UNIT;
    return (record->tile < TILE_KINDS && record->size >= BLOCK_MIN) ||
           wrong(decoder, "an inherited block has an impossible size or state");
}

static bool get_run(struct trace_decoder *body)
{
    struct trace_run *const run = body->run;
    uint64_t policy;
    uint64_t flags;
    uint64_t length;
    if (!get_number(body, &run->pid) || !get_number(body, &policy) || !get_number(body, &flags) ||
        !get_number(body, &run->arena_max) || !get_number(body, &length) ||
        length > (size_t)(body->end - body->at))
        return false;
    if (policy >= POLICY_COUNT)
        return wrong(body, "the run's policy is not one that this fitalloc knows");
    run->policy = (enum policy)policy;
    run->cache = flags & TRACE_FLAG_CACHE;
    const size_t kept = length < TRACE_COMMAND_MAX ? length : TRACE_COMMAND_MAX;
    memcpy(run->command, body->at, kept);
    run->command[kept] = '\0';
    return true;
}

static bool get_arena(struct trace_decoder *body, struct trace_record *record)
{
    if (!get_number(body, &record->address) || !get_number(body, &record->size))
        return false;
    body->cursor = record->address / BLOCK_UNIT;
    if (record->address >= ADDRESS_END || record->address % BLOCK_UNIT != TAG_BYTES)
        return wrong(body, "the arena has an impossible base");
    if (record->size > BLOCK_MAX || record->size % BLOCK_UNIT != 0 ||
        (record->size != 0 && record->size < BLOCK_MIN))
        return wrong(body, "the arena has an impossible size");
    return true;
}

/* Fields beyond those that it knows are a later version's. */
static bool get_fields(struct trace_decoder *body, struct trace_record *record)
{
    switch (record->kind) {
    case TRACE_RUN:
        return get_run(body);
    case TRACE_ARENA:
        return get_arena(body, record);
    case TRACE_FAILED:
        return get_number(body, &record->size) && get_alignment(body, record) &&
               get_number(body, &record->address);
    default:
        return true;
    }
}

static bool get_extended(struct trace_decoder *decoder, uint64_t kind, struct trace_record *record)
{
    uint64_t length;
    if (kind < TRACE_FIRST_EXTENDED)
        return wrong(decoder, "a record is of no kind");
    if (!get_number(decoder, &length) || length > (size_t)(decoder->end - decoder->at))
        return false;
    record->kind = kind < TRACE_UNKNOWN ? (enum trace_kind)kind : TRACE_UNKNOWN;
    struct trace_decoder body = *decoder;
    body.end = body.at + length;
    if (!get_fields(&body, record))
        return wrong(decoder, body.problem != NULL ? body.problem : "a record lacks a field");
    decoder->at = body.end;
    decoder->cursor = body.cursor;
    return true;
}

bool trace_decode(struct trace_decoder *decoder, struct trace_record *record)
{
    uint64_t first;
    if (!get_number(decoder, &first))
        return false;
    const uint64_t value = first >> TRACE_CODE_BITS;
    *record = (struct trace_record){.kind = first & ((1U << TRACE_CODE_BITS) - 1),
                                    .alignment_log = TRACE_PLAIN_ALIGNMENT_LOG};
    if (UNLIKELY(record->kind == TRACE_EXTENDED))
        return get_extended(decoder, value, record);
    if (UNLIKELY(record->kind == TRACE_TILE))
        return get_tile(decoder, value, record);
    return get_call(decoder, value, record);
}

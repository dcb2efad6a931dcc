/* Writing a trace's records. Each function returns the end of what it wrote, which takes at most
 * TRACE_RECORD_MAX bytes. `cursor` is the last address, in BLOCK_UNITs; it starts at 0. */
#ifndef FITALLOC_FORMAT_TRACE_ENCODE_H
#define FITALLOC_FORMAT_TRACE_ENCODE_H

#include "core/bit_tree.h"
#include "format/trace.h"
#include "format/varint.h"

#include <string.h>

#define TRACE_RUN_MAX (TRACE_COMMAND_MAX + 2 * TRACE_RECORD_MAX)

/* It takes up to TRACE_RUN_MAX bytes. */
uint8_t *trace_put_run(uint8_t *out, const struct trace_run *run);

uint8_t *trace_put_arena(uint8_t *out, uint64_t *cursor, uint64_t base, uint64_t size);
uint8_t *trace_put_tile(uint8_t *out, uint64_t size, enum trace_tile tile);

/* `address` is the block that could not be resized, or 0. */
uint8_t *trace_put_failed(uint8_t *out, uint64_t size, uint64_t alignment, uint64_t address);

uint8_t *trace_put_end(uint8_t *out);

/* The varint of a number below 2^56, made in a register: a loop over numbers of random lengths
 * would mostly be mispredicted. */
ALWAYS_INLINE uint64_t trace_number_word(uint64_t number, size_t *length)
{
    uint64_t word = (number & 0x0fffffff) | number >> 28 << 32;
    word = (word & UINT64_C(0x00003fff00003fff)) | (word & UINT64_C(0x0fffc0000fffc000)) << 2;
    word = (word & UINT64_C(0x007f007f007f007f)) | (word & UINT64_C(0x3f803f803f803f80)) << 1;
    const size_t last = highest_bit(word | 1) / 8;
    *length = last + 1;
    return word | (UINT64_C(0x8080808080808080) & ((UINT64_C(1) << 8 * last) - 1));
}

/* As varint_put(), but it may write zeros past the number. */
ALWAYS_INLINE uint8_t *trace_put_number(uint8_t *out, uint64_t number)
{
    if (UNLIKELY(number >> 56 != 0))
        return out + varint_put(out, number);
    size_t length;
    const uint64_t word = trace_number_word(number, &length);
    memcpy(out, &word, sizeof word);
    return out + length;
}

/* Two numbers, in one store if they take at most five bytes and three. */
ALWAYS_INLINE uint8_t *trace_put_pair(uint8_t *out, uint64_t first, uint64_t second)
{
    if (UNLIKELY((first >> 5 * 7 | second >> 3 * 7) != 0))
        return trace_put_number(trace_put_number(out, first), second);
    size_t first_length;
    size_t second_length;
    uint64_t word = trace_number_word(first, &first_length);
    word |= trace_number_word(second, &second_length) << 8 * first_length;
    memcpy(out, &word, sizeof word);
    return out + first_length + second_length;
}

ALWAYS_INLINE uint64_t trace_move_cursor(uint64_t *cursor, uint64_t address)
{
    const uint64_t step = address / BLOCK_UNIT - *cursor;
    *cursor += step;
    return zigzag((int64_t)step);
}

ALWAYS_INLINE uint64_t trace_call_head(uint64_t *cursor, enum trace_kind kind, uint64_t address)
{
    return trace_move_cursor(cursor, address) << TRACE_CODE_BITS | kind;
}

ALWAYS_INLINE uint8_t *trace_put_free(uint8_t *out, uint64_t *cursor, uint64_t address)
{
    return trace_put_number(out, trace_call_head(cursor, TRACE_FREE, address));
}

ALWAYS_INLINE uint8_t *trace_put_allocation(uint8_t *out, uint64_t *cursor, uint64_t address,
                                            uint64_t size, uint64_t alignment, bool zeroed)
{
    const enum trace_kind plain = zeroed ? TRACE_CALLOC : TRACE_MALLOC;
    const enum trace_kind kind = alignment > BLOCK_UNIT ? TRACE_ALIGNED : plain;
    out = trace_put_pair(out, trace_call_head(cursor, kind, address), size);
    if (kind == TRACE_ALIGNED)
        *out++ = (uint8_t)__builtin_ctzll(alignment);
    return out;
}

ALWAYS_INLINE uint8_t *trace_put_resize(uint8_t *out, uint64_t *cursor, uint64_t address,
                                        uint64_t new_address, uint64_t size)
{
    const enum trace_kind kind = new_address == address ? TRACE_RESIZED : TRACE_MOVED;
    out = trace_put_pair(out, trace_call_head(cursor, kind, address), size);
    if (kind == TRACE_MOVED)
        out = trace_put_number(out, trace_move_cursor(cursor, new_address));
    return out;
}

#endif

#include "symbols/inflate.h"

#include <string.h>

#define HEADER_BITS 16
#define LONGEST_CODE 15
#define END_OF_BLOCK 256
#define LITERAL_SYMBOLS 288
#define DISTANCE_SYMBOLS 32
#define LENGTH_SYMBOLS 19
#define LONGEST_COPY 258

enum block_kind {
    BLOCK_STORED,
    BLOCK_FIXED_CODES,
    BLOCK_OWN_CODES,
};

struct stream {
    const uint8_t *packed;
    size_t packed_bits;
    size_t bit;
    uint8_t *plain;
    size_t size;
    size_t written;
    bool failed;
};

/* A canonical Huffman code: codes of one length are consecutive numbers, in the symbols' order. */
struct code {
    uint16_t count_of_length[LONGEST_CODE + 1];
    uint16_t symbols[LITERAL_SYMBOLS];
};

static unsigned take_bits(struct stream *stream, unsigned count)
{
    stream->failed |= count > stream->packed_bits - stream->bit;
    unsigned value = 0;
    for (unsigned at = 0; at < count && !stream->failed; at++, stream->bit++)
        value |= ((unsigned)stream->packed[stream->bit / 8] >> stream->bit % 8 & 1U) << at;
    return value;
}

static void make_code(struct code *code, const uint8_t *lengths, unsigned count)
{
    *code = (struct code){0};
    unsigned placed = 0;
    for (unsigned length = 1; length <= LONGEST_CODE; length++) {
        for (unsigned symbol = 0; symbol < count; symbol++) {
            if (lengths[symbol] == length) {
                code->symbols[placed++] = (uint16_t)symbol;
                code->count_of_length[length]++;
            }
        }
    }
}

static unsigned take_symbol(struct stream *stream, const struct code *code)
{
    unsigned rank = 0; /* of the bits so far, among the codes that are at least so long */
    const uint16_t *symbols = code->symbols;
    for (unsigned length = 1; length <= LONGEST_CODE; length++) {
        rank = rank * 2 + take_bits(stream, 1);
        if (rank < code->count_of_length[length])
            return symbols[rank];
        rank -= code->count_of_length[length];
        symbols += code->count_of_length[length];
    }
    stream->failed = true;
    return 0;
}

/* Lengths and distances come in groups of `group` symbols, each with one more extra bit. */
static size_t take_amount(struct stream *stream, unsigned symbol, unsigned group)
{
    if (symbol < group)
        return symbol;
    const unsigned extra = symbol / group - 1;
    return ((size_t)(group + symbol % group) << extra) + take_bits(stream, extra);
}

static void put(struct stream *stream, unsigned byte)
{
    stream->failed |= stream->written == stream->size;
    if (!stream->failed)
        stream->plain[stream->written++] = (uint8_t)byte;
}

static void unpack_symbols(struct stream *stream, const uint8_t *lengths, unsigned literal_count,
                           unsigned distance_count)
{
    struct code literals, distances;
    make_code(&literals, lengths, literal_count);
    make_code(&distances, lengths + literal_count, distance_count);
    for (unsigned symbol;
         !stream->failed && (symbol = take_symbol(stream, &literals)) != END_OF_BLOCK;) {
        if (symbol < END_OF_BLOCK) {
            put(stream, symbol);
            continue;
        }
        size_t length =
            symbol == 285 ? LONGEST_COPY : 3 + take_amount(stream, symbol - END_OF_BLOCK - 1, 4);
        const size_t distance = 1 + take_amount(stream, take_symbol(stream, &distances), 2);
        stream->failed |= distance > stream->written;
        for (; length > 0 && !stream->failed; length--)
            put(stream, stream->plain[stream->written - distance]);
    }
}

static void unpack_stored(struct stream *stream)
{
    take_bits(stream, (unsigned)(-stream->bit % 8));
    unsigned length = take_bits(stream, 16);
    const unsigned complement = take_bits(stream, 16);
    stream->failed |= length + complement != UINT16_MAX;
    for (; length > 0 && !stream->failed; length--)
        put(stream, take_bits(stream, 8));
}

static void unpack_with_fixed_codes(struct stream *stream)
{
    uint8_t lengths[LITERAL_SYMBOLS + DISTANCE_SYMBOLS];
    memset(lengths, 8, LITERAL_SYMBOLS);
    memset(lengths + 144, 9, END_OF_BLOCK - 144);
    memset(lengths + END_OF_BLOCK, 7, 24);
    memset(lengths + LITERAL_SYMBOLS, 5, DISTANCE_SYMBOLS);
    unpack_symbols(stream, lengths, LITERAL_SYMBOLS, DISTANCE_SYMBOLS);
}

static void unpack_with_own_codes(struct stream *stream)
{
    static const uint8_t order[LENGTH_SYMBOLS] = {16, 17, 18, 0, 8,  7, 9,  6, 10, 5,
                                                  11, 4,  12, 3, 13, 2, 14, 1, 15};
    const unsigned literal_count = END_OF_BLOCK + 1 + take_bits(stream, 5);
    const unsigned total = literal_count + 1 + take_bits(stream, 5);
    const unsigned given = 4 + take_bits(stream, 4);
    uint8_t lengths[LITERAL_SYMBOLS + DISTANCE_SYMBOLS] = {0};
    for (unsigned at = 0; at < given; at++)
        lengths[order[at]] = (uint8_t)take_bits(stream, 3);
    struct code code;
    make_code(&code, lengths, LENGTH_SYMBOLS);

    for (unsigned at = 0; at < total && !stream->failed;) {
        /* 16 repeats the length before it, and 17 and 18 are runs of zeros. */
        const unsigned symbol = take_symbol(stream, &code);
        const unsigned run = symbol < 16    ? 1
                             : symbol == 16 ? 3 + take_bits(stream, 2)
                             : symbol == 17 ? 3 + take_bits(stream, 3)
                                            : 11 + take_bits(stream, 7);
        stream->failed |= run > total - at || (symbol == 16 && at == 0);
        if (stream->failed)
            return;
        memset(lengths + at, symbol < 16 ? (int)symbol : symbol == 16 ? lengths[at - 1] : 0, run);
        at += run;
    }
    unpack_symbols(stream, lengths, literal_count, total - literal_count);
}

// NOLINTNEXTLINE(readability-non-const-parameter): it is written through the stream
bool inflate_exactly(const uint8_t *packed, size_t packed_size, uint8_t *plain, size_t size)
{
    struct stream stream = {
        .packed = packed, .packed_bits = packed_size * 8, .plain = plain, .size = size};
    take_bits(&stream, HEADER_BITS);
    for (bool last = false; !last && !stream.failed;) {
        last = take_bits(&stream, 1) != 0;
        const unsigned kind = take_bits(&stream, 2);
        if (kind == BLOCK_STORED)
            unpack_stored(&stream);
        else if (kind == BLOCK_FIXED_CODES)
            unpack_with_fixed_codes(&stream);
        else if (kind == BLOCK_OWN_CODES)
            unpack_with_own_codes(&stream);
        else
            return false;
    }
    return !stream.failed && stream.written == size;
}

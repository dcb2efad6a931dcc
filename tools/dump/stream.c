#include "dump/stream.h"

#include "format/varint.h"
#include "support/allocate.h"

#include <unistd.h>

void stream_start(struct dump_stream *stream, int descriptor, off_t position)
{
    stream->descriptor = descriptor;
    stream->ended = position == 0;
    stream->failed = false;
    stream->position = position;
    stream->chunk_left = stream->next = stream->filled = 0;
}

static uint8_t file_byte(struct dump_stream *stream)
{
    if (stream->next == stream->filled) {
        const ssize_t count =
            pread(stream->descriptor, stream->buffer, sizeof stream->buffer, stream->position);
        if (count <= 0) {
            stream->failed = true;
            return 0;
        }
        stream->next = 0;
        stream->filled = (size_t)count;
    }
    stream->position++;
    return stream->buffer[stream->next++];
}

bool stream_has_more(struct dump_stream *stream)
{
    if (stream->chunk_left == 0 && !stream->ended) {
        stream->chunk_left = file_byte(stream);
        stream->chunk_left |= (size_t)file_byte(stream) << 8;
        stream->ended = stream->chunk_left == 0;
    }
    return !stream->ended && !stream->failed;
}

uint8_t stream_byte(struct dump_stream *stream)
{
    if (!stream_has_more(stream)) {
        stream->failed = true;
        return 0;
    }
    stream->chunk_left--;
    return file_byte(stream);
}

/* How much of the current chunk is in the buffer. */
static size_t at_hand(const struct dump_stream *stream)
{
    const size_t buffered = stream->filled - stream->next;
    return buffered < stream->chunk_left ? buffered : stream->chunk_left;
}

static void advance(struct dump_stream *stream, size_t count)
{
    stream->next += count;
    stream->position += (off_t)count;
    stream->chunk_left -= count;
}

/* For a number that crosses the end of the buffer or of a chunk. */
static uint64_t split_number(struct dump_stream *stream)
{
    uint8_t bytes[VARINT_MAX_BYTES];
    size_t count = 0;
    do
        bytes[count++] = stream_byte(stream);
    while (bytes[count - 1] >= VARINT_MORE && count < VARINT_MAX_BYTES);
    uint64_t number = 0;
    stream->failed |= varint_get(bytes, count, &number) == 0;
    return stream->failed ? 0 : number;
}

uint64_t stream_number(struct dump_stream *stream)
{
    uint64_t number = 0;
    const size_t length = varint_get(stream->buffer + stream->next, at_hand(stream), &number);
    if (length == 0)
        return split_number(stream);
    advance(stream, length);
    return number;
}

char *stream_string(struct dump_stream *stream)
{
    ARRAY_OF(char) text = {0};
    do
        ARRAY_PUSH(&text, (char)stream_byte(stream));
    while (text.items[text.count - 1] != '\0');
    return text.items;
}

uint8_t stream_next_section(struct dump_stream *stream)
{
    while (stream_has_more(stream)) {
        stream_byte(stream);
        advance(stream, at_hand(stream));
    }
    stream->ended = false;
    return file_byte(stream);
}

/* The traces that fitalloc records. */
#include "trace/formats.h"

#include <inttypes.h>
#include <string.h>
#include <unistd.h>

static bool end_partial(struct trace_input *input)
{
    input->partial = true;
    return false;
}

static size_t take(struct trace_input *input, void *buffer, size_t count)
{
    const size_t taken = trace_input_bytes(input, buffer, count);
    input->native.next += taken;
    return taken;
}

/* Whether the program is still running, and has added to the chunk since its head was read. */
static bool chunk_has_grown(const struct trace_input *input)
{
    const struct native_reader *const reader = &input->native;
    struct trace_chunk_head head;
    const off_t start = (off_t)(reader->offset - sizeof head);
    return pread(input->descriptor, &head, sizeof head, start) == sizeof head &&
           memcmp(&head, &reader->head, sizeof head) != 0;
}

/* A writer that died leaves the zeros that it had set aside, after at most one record that it had
 * not counted yet. Anything more means that the chunk only looks like the last. */
static bool read_padding(struct trace_input *input)
{
    struct native_reader *const reader = &input->native;
    const uint64_t end = reader->next;
    const size_t count = take(input, reader->chunk, sizeof reader->chunk);
    bool more = count == sizeof reader->chunk;
    for (size_t at = TRACE_RECORD_MAX; at < count; at++)
        more |= reader->chunk[at] != 0;
    if (more && !chunk_has_grown(input))
        return trace_input_fail(input, end, "the records stop here, but the file goes on");
    return end_partial(input);
}

static bool read_chunk(struct trace_input *input)
{
    struct native_reader *const reader = &input->native;
    if (reader->last)
        return read_padding(input);

    const uint64_t start = reader->next;
    struct trace_chunk_head head;
    if (take(input, &head, sizeof head) < sizeof head)
        return end_partial(input);
    reader->head = head;
    reader->offset = reader->next;
    if (head.lengths == 0 && head.checksum == 0)
        return read_padding(input);
    const size_t length = head.lengths & TRACE_CHUNK_MAX;
    if (head.lengths != trace_chunk_lengths(length))
        return trace_input_fail(input, start, "a chunk's length is damaged");

    const size_t present = take(input, reader->chunk, length);
    reader->last = head.checksum == 0 || present < length;
    if (!reader->last && head.checksum != trace_chunk_checksum(reader->chunk, length))
        return trace_input_fail(input, start,
                                "the %zu bytes of this chunk do not match their checksum", length);
    reader->decoder.at = reader->chunk;
    reader->decoder.end = reader->chunk + present;
    return !input->ended;
}

static bool read_record(struct trace_input *input, struct trace_record *record, uint64_t *place)
{
    struct native_reader *const reader = &input->native;
    struct trace_decoder *const decoder = &reader->decoder;
    while (decoder->at == decoder->end) {
        if (!read_chunk(input))
            return false;
    }
    *place = reader->offset + (uint64_t)(decoder->at - reader->chunk);
    if (trace_decode(decoder, record))
        return true;
    if (decoder->problem != NULL)
        return trace_input_fail(input, *place, "%s", decoder->problem);
    if (!reader->last)
        return trace_input_fail(input, *place, "a record runs past the end of its chunk");
    return end_partial(input);
}

bool native_start(struct trace_input *input)
{
    struct native_reader *const reader = &input->native;
    reader->next = TRACE_MAGIC_BYTES;
    reader->decoder.run = &input->run;

    uint32_t version = 0;
    const bool versioned = take(input, &version, sizeof version) == sizeof version;
    if (versioned && version > TRACE_VERSION)
        return trace_input_refuse(input,
                                  "this trace has format version %" PRIu32
                                  ", but this fitalloc reads up to %d; use a newer one",
                                  version, TRACE_VERSION);
    if (versioned && version == 0)
        return trace_input_fail(input, TRACE_MAGIC_BYTES, "the format version is damaged");

    struct trace_record first = {0};
    uint64_t place = 0;
    if (!versioned || !read_record(input, &first, &place))
        return !input->ended && trace_input_fail(input, reader->next,
                                                 "the trace is cut off before its first record");
    if (first.kind != TRACE_RUN)
        return trace_input_fail(input, place, "the first record does not describe the run");
    return true;
}

static bool read_end(struct trace_input *input)
{
    struct native_reader *const reader = &input->native;
    const struct trace_decoder *const decoder = &reader->decoder;
    const uint64_t end = reader->offset + (uint64_t)(decoder->at - reader->chunk);
    if (decoder->at != decoder->end)
        return trace_input_fail(input, end, "records follow the end of the trace");
    /* The writer may have died before it could cut off the room that it had set aside. */
    read_padding(input);
    input->partial = reader->last;
    return false;
}

bool native_next(struct trace_input *input, struct trace_record *record, uint64_t *place)
{
    do {
        if (!read_record(input, record, place))
            return false;
    } while (record->kind == TRACE_UNKNOWN);
    if (record->kind == TRACE_RUN)
        return trace_input_fail(input, *place, "the run is described a second time");
    return record->kind != TRACE_END || read_end(input);
}

#include "dump/rewrite.h"

#include "format/checksum.h"
#include "support/message.h"

#include <unistd.h>

struct copy {
    FILE *out;
    uint32_t checksum;
};

static void emit(struct copy *copy, const void *bytes, size_t count)
{
    copy->checksum = checksum_add(copy->checksum, bytes, count);
    fwrite(bytes, 1, count, copy->out);
}

static void emit_range(struct copy *copy, const struct dump *dump, off_t start, off_t end)
{
    while (start < end) {
        char bytes[DUMP_STREAM_BYTES];
        const ssize_t count =
            pread(dump->descriptor, bytes, smaller(sizeof bytes, (size_t)(end - start)), start);
        if (count <= 0)
            die("%s changed while it was being read", dump->path);
        emit(copy, bytes, (size_t)count);
        start += count;
    }
}

static void emit_other_sections(struct copy *copy, const struct dump *dump,
                                enum dump_section section)
{
    struct dump_stream stream;
    stream_start(&stream, dump->descriptor, DUMP_HEADER_BYTES);
    stream.ended = true;
    for (uint8_t type = stream_next_section(&stream); type != SECTION_END;) {
        const off_t start = stream.position - 1;
        const bool kept = type != section;
        type = stream_next_section(&stream);
        if (stream.failed)
            die("%s changed while it was being read", dump->path);
        if (kept)
            emit_range(copy, dump, start, stream.position - 1);
    }
}

void dump_rewrite(FILE *out, const struct dump *dump, enum dump_section section,
                  const uint8_t *body, size_t bytes)
{
    struct copy copy = {out, 0};
    emit_range(&copy, dump, 0, DUMP_HEADER_BYTES);
    emit_other_sections(&copy, dump, section);
    emit(&copy, &(uint8_t){(uint8_t)section}, 1);
    uint16_t length = 0;
    do {
        length = (uint16_t)smaller(bytes, UINT16_MAX);
        emit(&copy, &length, sizeof length);
        emit(&copy, body, length);
        body += length;
        bytes -= length;
    } while (length != 0);
    emit(&copy, &(uint8_t){SECTION_END}, 1);
    emit(&copy, DUMP_END_MARK, DUMP_MARK_BYTES);
    fwrite(&copy.checksum, sizeof copy.checksum, 1, out);
}

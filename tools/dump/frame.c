/* The outside of a dump: its marks, version, checksum and sections. */
#include "dump/parts.h"
#include "format/checksum.h"
#include "input/foreign.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define READ_BYTES 65536

static bool read_at(struct dump *dump, void *bytes, size_t count, off_t position)
{
    const ssize_t got = pread(dump->descriptor, bytes, count, position);
    if (got == (ssize_t)count)
        return true;
    return dump_refuse(dump, "cannot be read: %s", got < 0 ? strerror(errno) : "it is changing");
}

static bool refuse_foreign(struct dump *dump, const char *start, size_t count)
{
    const char *const kind = foreign_kind(start, count);
    return kind != NULL ? dump_refuse(dump, "is not a fitalloc dump: it is %s", kind)
                        : dump_refuse(dump, "is not a fitalloc dump");
}

static bool refuse_truncated(struct dump *dump, off_t size)
{
    return dump_refuse(dump, "is truncated or damaged: its %jd bytes do not finish in the end mark",
                       (intmax_t)size);
}

static bool read_header(struct dump *dump, off_t size)
{
    char header[DUMP_HEADER_BYTES] = {0};
    const size_t count = (size_t)size < DUMP_HEADER_BYTES ? (size_t)size : DUMP_HEADER_BYTES;
    if (size == 0)
        return dump_refuse(dump, "is empty");
    if (!read_at(dump, header, count, 0))
        return false;
    if (memcmp(header, DUMP_MAGIC, count < DUMP_MARK_BYTES ? count : DUMP_MARK_BYTES) != 0)
        return refuse_foreign(dump, header, count);
    if ((size_t)size < DUMP_HEADER_BYTES + DUMP_TRAILER_BYTES)
        return refuse_truncated(dump, size);
    memcpy(&dump->version, header + DUMP_MARK_BYTES, sizeof dump->version);
    if (dump->version == 0)
        return dump_refuse(dump, "is damaged: its format version is 0");
    if (dump->version > DUMP_VERSION)
        return dump_refuse(dump,
                           "has format version %" PRIu32 ", and this fitalloc reads up to %" PRIu32
                           ": use a newer fitalloc",
                           dump->version, DUMP_VERSION);
    return true;
}

static bool read_trailer(struct dump *dump, off_t size)
{
    char trailer[DUMP_TRAILER_BYTES];
    if (!read_at(dump, trailer, sizeof trailer, size - (off_t)sizeof trailer))
        return false;
    if (memcmp(trailer, DUMP_END_MARK, DUMP_MARK_BYTES) != 0)
        return refuse_truncated(dump, size);

    uint32_t checksum = 0;
    const off_t end = size - (off_t)sizeof checksum;
    for (off_t position = 0; position < end; position += READ_BYTES) {
        char bytes[READ_BYTES];
        const size_t count = end - position < READ_BYTES ? (size_t)(end - position) : READ_BYTES;
        if (!read_at(dump, bytes, count, position))
            return false;
        checksum = checksum_add(checksum, bytes, count);
    }
    return memcmp(trailer + DUMP_MARK_BYTES, &checksum, sizeof checksum) == 0 ||
           dump_refuse(dump, "is damaged: its checksum does not match its contents");
}

static bool find_sections(struct dump *dump, off_t size)
{
    struct dump_stream stream;
    stream_start(&stream, dump->descriptor, DUMP_HEADER_BYTES);
    stream.ended = true;
    for (uint8_t type; (type = stream_next_section(&stream)) != SECTION_END && !stream.failed;) {
        if (type >= SECTION_KINDS)
            continue;
        if (dump->sections[type] != 0)
            return dump_refuse(dump, "is damaged: it has two sections of type %d", type);
        dump->sections[type] = stream.position;
    }
    if (stream.failed || stream.position != size - (off_t)DUMP_TRAILER_BYTES)
        return dump_refuse(dump, "is damaged: its sections do not fill it");
    return dump->sections[SECTION_BLOCKS] != 0 ||
           dump_refuse(dump, "is damaged: it has no section of blocks");
}

bool dump_read_frame(struct dump *dump)
{
    struct stat status;
    if (fstat(dump->descriptor, &status) != 0)
        return dump_refuse(dump, "cannot be read: %s", strerror(errno));
    return read_header(dump, status.st_size) && read_trailer(dump, status.st_size) &&
           find_sections(dump, status.st_size);
}

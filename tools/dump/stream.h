/* The bytes of one section of a dump, without the lengths of its chunks. */
#ifndef FITALLOC_TOOLS_DUMP_STREAM_H
#define FITALLOC_TOOLS_DUMP_STREAM_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#define DUMP_STREAM_BYTES 16384

struct dump_stream {
    int descriptor;
    bool ended;
    bool failed;    /* a read went past the end, or the caller refused what it read */
    off_t position; /* of the next byte in the file */
    size_t chunk_left;
    size_t next; /* buffer[next .. filled) is the file from `position` on */
    size_t filled;
    uint8_t buffer[DUMP_STREAM_BYTES];
};

/* `position` is that of the first chunk, or 0 for a section that is absent and reads as empty. */
void stream_start(struct dump_stream *stream, int descriptor, off_t position);

/* Whether there is another byte. False once the stream has failed. */
bool stream_has_more(struct dump_stream *stream);

/* These return 0 when they fail. */
uint8_t stream_byte(struct dump_stream *stream);
uint64_t stream_number(struct dump_stream *stream);

/* Up to a NUL. Release it with free(), even if the stream has failed. */
char *stream_string(struct dump_stream *stream);

/* Skips the rest of the section, and enters the next. Returns its type. A stream started at a type
 * byte, with `ended` set, enters that section. */
uint8_t stream_next_section(struct dump_stream *stream);

#endif

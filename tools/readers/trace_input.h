/* A trace of any of the three formats, as one stream of records.
 *
 * The text formats use the kinds of a native trace, with their own names for blocks as addresses.
 */
#ifndef FITALLOC_TOOLS_READERS_TRACE_INPUT_H
#define FITALLOC_TOOLS_READERS_TRACE_INPUT_H

#include "format/trace_decode.h"
#include "os/text.h"
#include "readers/lines.h"

#define TRACE_BATCH 1024
#define TRACE_PROBLEM_BYTES 256
/* The address in a text trace's free of a null pointer. No block has it. */
#define TRACE_NO_BLOCK UINT64_MAX

enum trace_format {
    FORMAT_NATIVE,
    FORMAT_MTRACE,
    FORMAT_REP,
};

struct trace_batch {
    size_t count;
    struct trace_record records[TRACE_BATCH];
    uint64_t places[TRACE_BATCH]; /* each one's byte offset, or line */
};

struct native_reader {
    struct trace_decoder decoder;
    struct trace_chunk_head head;
    uint64_t offset; /* in the file, of `chunk` */
    uint64_t next;   /* in the file, of the next byte to read */
    bool last;       /* this chunk was open, or cut off */
    uint8_t chunk[TRACE_CHUNK_MAX];
};

struct trace_input {
    const char *name;
    int descriptor;
    enum trace_format format;
    struct trace_run run; /* zeroed for a text format */
    bool ended;
    bool partial;                      /* it ended before the program did */
    char problem[TRACE_PROBLEM_BYTES]; /* empty unless it is damaged; says where and how */

    struct lines lines;
    bool line_waiting; /* the current line has been read, but not parsed */
    struct native_reader native;
};

/* Reads as far as the first record. False, with `problem` set, if that fails; call
 * trace_input_finish() either way. The descriptor stays the caller's. */
bool trace_input_start(struct trace_input *input, int descriptor, const char *name);
void trace_input_finish(struct trace_input *input);

/* False once nothing is left. The records before a damaged one are handed out all the same. */
bool trace_input_read(struct trace_input *input, struct trace_batch *batch);

/* Ends the input as damaged at `place`. Returns false. */
bool trace_input_fail(struct trace_input *input, uint64_t place, const char *format, ...)
    PRINTF_LIKE(3, 4);

/* Ends the input as unreadable as a whole. Returns false. */
bool trace_input_refuse(struct trace_input *input, const char *format, ...) PRINTF_LIKE(2, 3);

const char *trace_format_name(enum trace_format format);

#endif

/* What the readers of the three formats share: their state, their bytes and their errors. */
#ifndef FITALLOC_TOOLS_TRACE_SOURCE_H
#define FITALLOC_TOOLS_TRACE_SOURCE_H

#include "format/trace_decode.h"
#include "input/lines.h"
#include "os/text.h"

#define TRACE_BATCH 1024
#define TRACE_PROBLEM_BYTES 320
#define TRACE_NOTES 4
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

struct rep_reader {
    uint64_t declared_ids; /* 0 if the header does not say */
    uint64_t declared_calls;
    uint64_t ids; /* one more than the highest */
    uint64_t calls;
    bool has_size;
    uint64_t size; /* the latest */
    uint64_t sizeless_calls;
    size_t first_sizeless_line;
};

struct mtrace_reader {
    bool has_callers;
    bool recording; /* between "= Start" and "= End" */
    bool finished;  /* since "= End" */
    size_t recordings;
    size_t calls;           /* of this recording */
    uint64_t first_address; /* of the first */
};

struct trace_input {
    const char *name;
    int descriptor;
    enum trace_format format;
    struct trace_run run; /* zeroed for a text format */
    bool ended;
    bool partial;                      /* it ended before the program did */
    char problem[TRACE_PROBLEM_BYTES]; /* empty unless it is damaged; says where and how */
    size_t note_count;
    char notes[TRACE_NOTES][TRACE_PROBLEM_BYTES]; /* sentences on a text file, once it has ended */

    struct lines lines;
    bool line_waiting; /* the current line has been read, but not parsed */
    struct native_reader native;
    struct rep_reader rep;
    struct mtrace_reader mtrace;
};

/* Fewer bytes than `count` only at the end of the input, or after an error, which ends it. */
size_t trace_input_bytes(struct trace_input *input, void *buffer, size_t count);

/* Ends the input as damaged at `place`. Returns false. */
bool trace_input_fail(struct trace_input *input, uint64_t place, const char *format, ...)
    PRINTF_LIKE(3, 4);

/* Ends the input as unreadable as a whole. Returns false. */
bool trace_input_refuse(struct trace_input *input, const char *format, ...) PRINTF_LIKE(2, 3);

/* Adds a sentence to the notes. */
void trace_input_note(struct trace_input *input, const char *format, ...) PRINTF_LIKE(2, 3);

#endif

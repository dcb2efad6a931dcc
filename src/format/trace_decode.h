/* Reading a trace's records. */
#ifndef FITALLOC_FORMAT_TRACE_DECODE_H
#define FITALLOC_FORMAT_TRACE_DECODE_H

#include "format/trace.h"

struct trace_decoder {
    const uint8_t *at;
    const uint8_t *end;
    uint64_t cursor;       /* the last address, in BLOCK_UNITs; starts at 0 */
    struct trace_run *run; /* a TRACE_RUN record fills it */
    const char *problem;   /* set by a record that is wrong, but not by one that is only cut off */
};

/* Reads one record. After a failure, nothing more can be read. */
bool trace_decode(struct trace_decoder *decoder, struct trace_record *record);

#endif

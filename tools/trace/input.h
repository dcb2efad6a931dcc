/* A trace of any of the three formats, as one stream of records.
 *
 * The text formats use the kinds of a native trace, with their own names for blocks as addresses.
 */
#ifndef FITALLOC_TOOLS_TRACE_INPUT_H
#define FITALLOC_TOOLS_TRACE_INPUT_H

#include "trace/source.h"

/* Reads as far as the first record. False, with `problem` set, if that fails; call
 * trace_input_finish() either way. The descriptor stays the caller's. */
bool trace_input_start(struct trace_input *input, int descriptor, const char *name);
void trace_input_finish(struct trace_input *input);

/* False once nothing is left. The records before a damaged one are handed out all the same. */
bool trace_input_read(struct trace_input *input, struct trace_batch *batch);

const char *trace_format_name(enum trace_format format);

#endif

/* Lines and fields of the two text formats of traces. */
#ifndef FITALLOC_TOOLS_TRACE_TEXT_H
#define FITALLOC_TOOLS_TRACE_TEXT_H

#include "os/parse.h"
#include "trace/source.h"

/* The next line that is not blank or a # comment, from its first field; NULL at the end. */
const char *trace_line(struct trace_input *input);

/* The field at *rest, which moves past it. Empty at the end of the line and at a # comment. */
struct slice trace_field(const char **rest);

/* In base 10, or in base 16 with or without 0x. False for anything else, and past 64 bits. */
bool trace_number(struct slice field, unsigned base, uint64_t *value);

/* Ends the input because `field` is not `wanted`, and returns false. A last line that has no line
 * ending and lacks a field was cut off, which makes the trace partial instead of damaged. */
bool trace_bad_field(struct trace_input *input, struct slice field, const char *wanted);

/* As trace_bad_field(), if anything is left of the line. */
bool trace_line_is_over(struct trace_input *input, const char *rest);

#endif

/* What each trace format provides to input.c. False means that the input has ended. */
#ifndef FITALLOC_TOOLS_TRACE_FORMATS_H
#define FITALLOC_TOOLS_TRACE_FORMATS_H

#include "trace/source.h"

/* The magic has been read. */
bool native_start(struct trace_input *input);
bool native_next(struct trace_input *input, struct trace_record *record, uint64_t *place);

bool mtrace_recognises(const char *line);
bool mtrace_next(struct trace_input *input, struct trace_record *record);
void mtrace_add_notes(struct trace_input *input);

bool rep_recognises(const char *line);
bool rep_start(struct trace_input *input);
bool rep_next(struct trace_input *input, struct trace_record *record);
void rep_add_notes(struct trace_input *input);

#endif

#include "trace/input.h"

#include "input/foreign.h"
#include "trace/formats.h"
#include "trace/text.h"

#include <string.h>

const char *trace_format_name(enum trace_format format)
{
    static const char *const names[] = {
        [FORMAT_NATIVE] = "fitalloc", [FORMAT_MTRACE] = "mtrace", [FORMAT_REP] = "rep"};
    return names[format];
}

static bool start_text(struct trace_input *input, const char *seen, size_t count)
{
    input->format = FORMAT_MTRACE;
    lines_start(&input->lines, input->descriptor, seen, count);
    const char *const line = trace_line(input);
    if (line == NULL)
        return !input->ended && trace_input_refuse(input, "the file is empty");
    input->line_waiting = true;
    if (mtrace_recognises(line))
        return true;
    input->format = FORMAT_REP;
    if (rep_recognises(line))
        return rep_start(input);
    return trace_input_fail(input, input->lines.number,
                            "not a fitalloc trace, an mtrace log or a .rep file: \"%.*s\"",
                            unicode_cut(line, strlen(line), QUOTED_START), line);
}

bool trace_input_start(struct trace_input *input, int descriptor, const char *name)
{
    memset(input, 0, sizeof *input);
    input->name = name;
    input->descriptor = descriptor;

    char magic[TRACE_MAGIC_BYTES];
    const size_t count = trace_input_bytes(input, magic, sizeof magic);
    if (input->ended)
        return false;
    if (count > 0 && memcmp(magic, TRACE_MAGIC, count) == 0)
        return native_start(input);
    const char *const kind = foreign_kind(magic, count);
    if (kind != NULL)
        return trace_input_refuse(input, "this is %s", kind);
    return start_text(input, magic, count);
}

void trace_input_finish(struct trace_input *input)
{
    lines_finish(&input->lines);
}

static bool read_one(struct trace_input *input, struct trace_record *record, uint64_t *place)
{
    if (input->format == FORMAT_NATIVE)
        return native_next(input, record, place);
    const bool read =
        input->format == FORMAT_MTRACE ? mtrace_next(input, record) : rep_next(input, record);
    *place = input->lines.number;
    if (!read && input->format == FORMAT_MTRACE)
        mtrace_add_notes(input);
    else if (!read)
        rep_add_notes(input);
    return read;
}

bool trace_input_read(struct trace_input *input, struct trace_batch *batch)
{
    batch->count = 0;
    while (!input->ended && batch->count < TRACE_BATCH) {
        if (read_one(input, &batch->records[batch->count], &batch->places[batch->count]))
            batch->count++;
        else
            input->ended = true;
    }
    return batch->count > 0;
}

#include "trace/source.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

static bool end_with(struct trace_input *input, int used, const char *format, va_list arguments)
{
    vsnprintf(input->problem + used, sizeof input->problem - (size_t)used, format, arguments);
    input->ended = true;
    return false;
}

bool trace_input_fail(struct trace_input *input, uint64_t place, const char *format, ...)
{
    const int used = snprintf(
        input->problem, sizeof input->problem,
        input->format == FORMAT_NATIVE ? "offset %" PRIu64 ": " : "line %" PRIu64 ": ", place);
    va_list arguments;
    va_start(arguments, format);
    end_with(input, used, format, arguments);
    va_end(arguments);
    return false;
}

bool trace_input_refuse(struct trace_input *input, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    end_with(input, 0, format, arguments);
    va_end(arguments);
    return false;
}

void trace_input_note(struct trace_input *input, const char *format, ...)
{
    if (input->note_count == TRACE_NOTES)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(input->notes[input->note_count++], sizeof *input->notes, format, arguments);
    va_end(arguments);
}

size_t trace_input_bytes(struct trace_input *input, void *buffer, size_t count)
{
    size_t done = 0;
    while (done < count) {
        const ssize_t more =
            TEMP_FAILURE_RETRY(read(input->descriptor, (char *)buffer + done, count - done));
        if (more < 0)
            trace_input_refuse(input, "%s", strerror(errno));
        if (more <= 0)
            break;
        done += (size_t)more;
    }
    return done;
}

/* The logs of glibc's mtrace(). */
#include "trace/formats.h"
#include "trace/text.h"

#include <string.h>

#define OPERATIONS "+-<>!"
#define SHARED                                                                                     \
    "two processes seem to have shared the log, as they do after fork; 'fitalloc run --trace' "    \
    "records each apart"

struct entry {
    char operation;
    uint64_t address; /* 0 for (nil) */
    uint64_t size;
};

bool mtrace_recognises(const char *line)
{
    const struct slice first = trace_field(&line);
    return first.length == 1 && strchr("=@" OPERATIONS, first.start[0]) != NULL;
}

/* A forked child has a copy of its parent's buffer, and each writes its own out, 512 bytes at a
 * time, wherever in a line that falls. So the two spoil each other's lines. */
static bool blame_sharing(struct trace_input *input)
{
    const size_t used = strlen(input->problem);
    if (used > 0 && input->mtrace.has_callers)
        snprintf(input->problem + used, sizeof input->problem - used, "; %s", SHARED);
    return false;
}

static bool refuse_shared(struct trace_input *input, const char *sign)
{
    return trace_input_fail(input, input->lines.number, "%s; %s", sign, SHARED);
}

/* Whether a call stands in what should be a file's name. */
static bool holds_call(const char *start, const char *end)
{
    for (const char *at = start; (at = strstr(at, "[0x")) != NULL && at < end;) {
        at += strlen("[0x");
        at += strspn(at, "0123456789abcdef");
        if (at < end && at[0] == ']' && at[1] == ' ' && strchr(OPERATIONS, at[2]) != NULL)
            return true;
    }
    return false;
}

/* A caller is "@ FILE:(SYMBOL+OFFSET)[ADDRESS]", and FILE may hold any character, so the call is
 * what follows the last bracket. Without one, the caller is taken to be one word. */
static bool skip_caller(struct trace_input *input, const char **rest)
{
    if (**rest != '@')
        return true;
    input->mtrace.has_callers = true;
    const char *const bracket = strrchr(*rest, ']');
    if (bracket == NULL) {
        ++*rest;
        trace_field(rest);
        return true;
    }
    if (holds_call(*rest, bracket))
        return refuse_shared(input, "this line holds two calls");
    *rest = bracket + 1;
    return true;
}

static bool read_address(struct trace_input *input, const char **rest, uint64_t *address)
{
    const struct slice field = trace_field(rest);
    if (trace_number(field, 16, address) && *address != TRACE_NO_BLOCK)
        return true;
    *address = 0;
    return slice_is(field, "(nil)") ||
           trace_bad_field(input, field, "a hexadecimal address or (nil)");
}

static bool read_call(struct trace_input *input, const char *rest, struct entry *entry)
{
    const struct slice operation = trace_field(&rest);
    if (operation.length != 1 || strchr(OPERATIONS, operation.start[0]) == NULL)
        return trace_bad_field(input, operation, "one of + - < > !");
    *entry = (struct entry){.operation = operation.start[0]};
    if (!read_address(input, &rest, &entry->address))
        return false;
    if (entry->operation != '-' && entry->operation != '<') {
        const struct slice size = trace_field(&rest);
        if (!trace_number(size, 16, &entry->size))
            return trace_bad_field(input, size, "a hexadecimal size");
    }
    return trace_line_is_over(input, rest);
}

static bool is_mark(const char *line, const char *word)
{
    return *line++ == '=' && slice_is(trace_field(&line), word);
}

static bool read_mark(struct trace_input *input, const char *line)
{
    struct mtrace_reader *const reader = &input->mtrace;
    if (is_mark(line, "End")) {
        reader->recording = false;
        reader->finished = true;
    } else if (is_mark(line, "Start")) {
        if (reader->recording)
            return refuse_shared(input, "the log starts a second time");
        reader->recording = true;
        reader->finished = false;
        reader->recordings++;
        reader->calls = 0;
    }
    return true;
}

/* The next line with a call; NULL at the end. glibc ends every line, so one without an ending is
 * cut, even if it reads well. */
static const char *next_call(struct trace_input *input)
{
    for (const char *line; (line = trace_line(input)) != NULL;) {
        if (input->lines.unfinished && !is_mark(line, "End")) {
            input->partial = true;
            return NULL;
        }
        if (*line != '=')
            return line;
        if (!read_mark(input, line))
            return NULL;
    }
    return NULL;
}

static bool read_entry(struct trace_input *input, struct entry *entry)
{
    struct mtrace_reader *const reader = &input->mtrace;
    const char *rest = next_call(input);
    if (rest == NULL || !skip_caller(input, &rest))
        return false;
    if (!read_call(input, rest, entry))
        return blame_sharing(input);
    if (reader->finished)
        return refuse_shared(input, "a call follows the log's end");
    if (reader->calls++ > 0)
        return true;
    /* Logs that were joined on purpose differ from their start. */
    if (reader->recordings <= 1)
        reader->first_address = entry->address;
    else if (entry->address == reader->first_address)
        return refuse_shared(input, "the log repeats its beginning");
    return true;
}

static bool read_resize(struct trace_input *input, struct trace_record *record)
{
    const size_t first_line = input->lines.number;
    struct entry result = {0};
    if (!read_entry(input, &result)) {
        input->partial = true;
        return false;
    }
    if (result.operation != '>')
        return trace_input_fail(input, input->lines.number,
                                "expected \"> NEW SIZE\" after the \"<\" of line %zu, got \"%c\"",
                                first_line, result.operation) ||
               blame_sharing(input);
    record->kind = result.address == 0 ? TRACE_FAILED : TRACE_MOVED;
    record->new_address = result.address;
    record->size = result.size;
    return true;
}

bool mtrace_next(struct trace_input *input, struct trace_record *record)
{
    struct entry entry = {0};
    if (!read_entry(input, &entry))
        return false;
    *record = (struct trace_record){.kind = TRACE_FAILED,
                                    .alignment_log = TRACE_PLAIN_ALIGNMENT_LOG,
                                    .address = entry.address == 0 ? TRACE_NO_BLOCK : entry.address,
                                    .size = entry.size};
    switch (entry.operation) {
    case '+':
        record->kind = entry.address == 0 ? TRACE_FAILED : TRACE_MALLOC;
        return true;
    case '-':
        record->kind = TRACE_FREE;
        return true;
    case '<':
        return read_resize(input, record);
    case '>':
        return trace_input_fail(input, input->lines.number, "\">\" has no \"< OLD\" before it") ||
               blame_sharing(input);
    default:
        return true;
    }
}

void mtrace_add_notes(struct trace_input *input)
{
    if (input->mtrace.recordings > 1)
        trace_input_note(input, "The log holds %zu recordings, which were replayed as one heap.",
                         input->mtrace.recordings);
}

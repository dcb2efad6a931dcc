/* The logs of glibc's mtrace(). */
#include "trace/formats.h"
#include "trace/text.h"

#include <string.h>

#define OPERATIONS "+-<>!"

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

/* A caller is "@ FILE:(SYMBOL+OFFSET)[ADDRESS]", and FILE may hold any character, so the call is
 * what follows the last bracket. Without one, the caller is taken to be one word. */
static const char *skip_caller(const struct trace_input *input, const char *line)
{
    if (*line != '@')
        return line;
    const char *const bracket = strrchr(line, ']');
    if (bracket != NULL)
        return bracket + 1;
    if (input->lines.unfinished)
        return "";
    line++;
    trace_field(&line);
    return line;
}

static bool read_address(struct trace_input *input, const char **rest, uint64_t *address)
{
    struct slice field = trace_field(rest);
    if (trace_number(field, 16, address) && *address != TRACE_NO_BLOCK)
        return true;
    *address = 0;
    if (slice_is(field, "(nil)"))
        return true;
    if (input->lines.unfinished && strncmp(field.start, "(nil)", strlen(field.start)) == 0)
        field.length = 0;
    return trace_bad_field(input, field, "a hexadecimal address or (nil)");
}

static bool read_entry(struct trace_input *input, struct entry *entry)
{
    const char *rest;
    do {
        rest = trace_line(input);
    } while (rest != NULL && *rest == '=');
    if (rest == NULL)
        return false;
    rest = skip_caller(input, rest);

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
                                first_line, result.operation);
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
        return trace_input_fail(input, input->lines.number, "\">\" has no \"< OLD\" before it");
    default:
        return true;
    }
}

#include "trace/text.h"

#include "input/spaces.h"

#include <string.h>

#define QUOTED_MAX 40
#define OLD_END_OF_FILE '\032'

const char *trace_line(struct trace_input *input)
{
    while (input->line_waiting || lines_next(&input->lines)) {
        input->line_waiting = false;
        const char *const line = skip_spaces(input->lines.text);
        const bool last = input->lines.unfinished;
        /* A crash can leave NULs where the rest of a file should be. */
        if (last && strstr(line, SPELLED_NUL) != NULL && input->lines.number > 1)
            input->partial = true;
        else if (*line != '\0' && *line != '#' && !(last && *line == OLD_END_OF_FILE))
            return line;
    }
    if (input->lines.error != NULL)
        trace_input_fail(input, input->lines.number + 1, "%s", input->lines.error);
    return NULL;
}

struct slice trace_field(const char **rest)
{
    const char *const start = skip_spaces(*rest);
    const char *end = start;
    while (*start != '#' && *end != '\0' && space_length(end) == 0)
        end++;
    *rest = end;
    return (struct slice){start, (size_t)(end - start)};
}

static unsigned digit_value(char digit)
{
    const unsigned decimal = (unsigned)(digit - '0');
    const unsigned letter = (unsigned)((digit | ('a' - 'A')) - 'a');
    if (decimal < 10)
        return decimal;
    return letter < 6 ? letter + 10 : UINT8_MAX;
}

bool trace_number(struct slice field, unsigned base, uint64_t *value)
{
    const bool prefixed = base == 16 && field.length > 2 && field.start[0] == '0' &&
                          (field.start[1] == 'x' || field.start[1] == 'X');
    uint64_t sum = 0;
    for (size_t at = prefixed ? 2 : 0; at < field.length; at++) {
        const unsigned digit = digit_value(field.start[at]);
        if (digit >= base || __builtin_mul_overflow(sum, base, &sum) ||
            __builtin_add_overflow(sum, digit, &sum))
            return false;
    }
    *value = sum;
    return field.length > 0;
}

bool trace_bad_field(struct trace_input *input, struct slice field, const char *wanted)
{
    if (input->lines.unfinished && (field.length == 0 || slice_is(field, "-"))) {
        input->partial = true;
        return false;
    }
    if (field.length == 0)
        return trace_input_fail(input, input->lines.number, "expected %s, but the line ends",
                                wanted);
    const bool cut = field.length > QUOTED_MAX;
    return trace_input_fail(input, input->lines.number, "expected %s, got \"%.*s%s\"", wanted,
                            unicode_cut(field.start, field.length, QUOTED_MAX), field.start,
                            cut ? "..." : "");
}

bool trace_line_is_over(struct trace_input *input, const char *rest)
{
    const struct slice field = trace_field(&rest);
    return field.length == 0 || trace_bad_field(input, field, "the end of the line");
}

/* The .rep files of the malloc lab. */
#include "trace/formats.h"
#include "trace/text.h"

#include <string.h>

static bool is_integer(struct slice field)
{
    const size_t sign = field.length > 1 && field.start[0] == '-';
    return field.length > 0 && sign + strspn(field.start + sign, "0123456789") == field.length;
}

/* In lower case, or 0 if the field is not one. */
static char operation_of(struct slice field)
{
    const char letter = (char)(field.start[0] | ('a' - 'A'));
    if (field.length != 1 || (letter != 'a' && letter != 'r' && letter != 'f'))
        return 0;
    return letter;
}

bool rep_recognises(const char *line)
{
    const struct slice first = trace_field(&line);
    return is_integer(first) || (operation_of(first) != 0 && is_integer(trace_field(&line)));
}

/* The header's meaning varies between editions and its counts may be wrong, so only its shape is
 * looked at. */
bool rep_start(struct trace_input *input)
{
    size_t count = 0;
    for (const char *rest; (rest = trace_line(input)) != NULL;) {
        struct slice field = trace_field(&rest);
        if (operation_of(field) != 0) {
            input->line_waiting = true;
            break;
        }
        for (; field.length > 0; field = trace_field(&rest), count++) {
            if (!is_integer(field))
                return trace_bad_field(input, field, "an integer of the header, or a, r or f");
        }
    }
    if (input->ended)
        return false;
    if (count != 0 && count != 2 && count != 4)
        return trace_input_fail(input, input->lines.number,
                                "a .rep header has two or four integers, but this one has %zu",
                                count);
    return true;
}

static bool read_id(struct trace_input *input, const char **rest, char operation, uint64_t *id)
{
    const struct slice field = trace_field(rest);
    if (trace_number(field, 10, id) && *id != TRACE_NO_BLOCK)
        return true;
    *id = TRACE_NO_BLOCK;
    return (operation == 'f' && slice_is(field, "-1")) ||
           trace_bad_field(input, field, "an id of 0 or more");
}

bool rep_next(struct trace_input *input, struct trace_record *record)
{
    const char *rest = trace_line(input);
    if (rest == NULL)
        return false;
    const struct slice first = trace_field(&rest);
    const char operation = operation_of(first);
    if (operation == 0)
        return trace_bad_field(input, first, "a, r or f");

    *record = (struct trace_record){.kind = TRACE_FREE, .alignment_log = TRACE_PLAIN_ALIGNMENT_LOG};
    if (!read_id(input, &rest, operation, &record->address))
        return false;
    record->new_address = record->address;
    if (operation != 'f') {
        const struct slice size = trace_field(&rest);
        if (!trace_number(size, 10, &record->size))
            return trace_bad_field(input, size, "a size in bytes");
        if (operation == 'a')
            record->kind = TRACE_MALLOC;
        else if (record->size > 0)
            record->kind = TRACE_MOVED;
    }
    return trace_line_is_over(input, rest);
}

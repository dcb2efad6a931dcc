/* The .rep files of the malloc lab. */
#include "support/figures.h"
#include "trace/formats.h"
#include "trace/text.h"

#include <inttypes.h>
#include <string.h>

#define HEADER_MOST 4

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

/* Every edition has the counts of ids and of calls: alone, or between two numbers whose meaning
 * varies. */
bool rep_start(struct trace_input *input)
{
    uint64_t header[HEADER_MOST] = {0};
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
            if (count < HEADER_MOST)
                trace_number(field, 10, &header[count]);
        }
    }
    if (input->ended)
        return false;
    if (count != 0 && count != 2 && count != HEADER_MOST)
        return trace_input_fail(input, input->lines.number,
                                "a .rep header has two or four integers, but this one has %zu",
                                count);
    const uint64_t *const counts = count == HEADER_MOST ? header + 1 : header;
    input->rep.declared_ids = counts[0];
    input->rep.declared_calls = counts[1];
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

/* The lab's driver leaves its variable alone when a line has no size. */
static bool read_size(struct trace_input *input, const char **rest)
{
    struct rep_reader *const reader = &input->rep;
    const struct slice field = trace_field(rest);
    if (field.length == 0 && reader->has_size && !input->lines.unfinished) {
        if (reader->sizeless_calls++ == 0)
            reader->first_sizeless_line = input->lines.number;
        return true;
    }
    reader->has_size = trace_number(field, 10, &reader->size);
    return reader->has_size || trace_bad_field(input, field, "a size in bytes");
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
        if (!read_size(input, &rest))
            return false;
        record->size = input->rep.size;
        if (record->address >= input->rep.ids)
            input->rep.ids = record->address + 1;
        if (operation == 'a')
            record->kind = TRACE_MALLOC;
        else if (record->size > 0)
            record->kind = TRACE_MOVED;
    }
    input->rep.calls++;
    return trace_line_is_over(input, rest);
}

void rep_add_notes(struct trace_input *input)
{
    const struct rep_reader *const reader = &input->rep;
    if (reader->declared_calls != 0 && reader->declared_calls != reader->calls)
        trace_input_note(input, "The header declares %s, and the file has %s.",
                         counted(reader->declared_calls, "call").text,
                         count_text(reader->calls).text);
    input->partial |= reader->calls < reader->declared_calls;
    if (reader->declared_ids != 0 && reader->declared_ids < reader->ids)
        trace_input_note(input,
                         "The header declares %s, from 0 up, and the file uses id %" PRIu64 ".",
                         counted(reader->declared_ids, "id").text, reader->ids - 1);
    if (reader->sizeless_calls > 0)
        trace_input_note(input,
                         "%s had no size, the first on line %zu. As in the lab's driver, such a "
                         "call takes the size before it.",
                         counted(reader->sizeless_calls, "call").text, reader->first_sizeless_line);
}

#include "input/lines.h"

#include "input/foreign.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define READ_BYTES ((size_t)64 << 10)
#define UTF8_MARK "\xef\xbb\xbf"

static bool make_room(struct lines *lines, struct line_buffer *buffer, size_t more)
{
    if (buffer->capacity - buffer->length >= more)
        return true;
    const size_t capacity = 2 * buffer->length + more;
    char *const data = realloc(buffer->data, capacity);
    if (data == NULL) {
        lines->error = strerror(ENOMEM);
        return false;
    }
    buffer->data = data;
    buffer->capacity = capacity;
    return true;
}

static void drop_front(struct line_buffer *buffer, size_t count)
{
    if (count == 0)
        return;
    buffer->length -= count;
    memmove(buffer->data, buffer->data + count, buffer->length);
}

/* Leaves a NUL after the decoded text, at which the search for a line's end stops. */
static bool decode(struct lines *lines)
{
    struct line_buffer *const raw = &lines->raw;
    struct line_buffer *const decoded = &lines->decoded;
    if (!make_room(lines, decoded, raw->length * UNICODE_EXPANSION + 1))
        return false;
    if (!lines->encoding_known) {
        lines->encoding_known =
            unicode_detect(raw->data, raw->length, lines->ended, &lines->encoding);
        if (lines->encoding.width == 1)
            lines->foreign = foreign_to_text(raw->data, raw->length);
    }
    if (lines->encoding_known)
        drop_front(raw, unicode_decode(lines->encoding, raw->data, raw->length, lines->ended,
                                       decoded->data + decoded->length, &decoded->length));
    decoded->data[decoded->length] = '\0';
    return true;
}

static bool read_more(struct lines *lines)
{
    drop_front(&lines->decoded, lines->next);
    lines->next = 0;
    if (lines->decoded.length > LINE_LIMIT) {
        lines->error = "a line is longer than 64 MiB; is this a text file?";
        return false;
    }
    if (!make_room(lines, &lines->raw, READ_BYTES))
        return false;
    if (lines->tied != NULL)
        fflush(lines->tied);
    const ssize_t count = TEMP_FAILURE_RETRY(
        read(lines->descriptor, lines->raw.data + lines->raw.length, READ_BYTES));
    if (count < 0) {
        lines->error = strerror(errno);
        return false;
    }
    lines->ended = count == 0;
    lines->raw.length += (size_t)count;
    return decode(lines);
}

void lines_start(struct lines *lines, int descriptor, const void *seen, size_t count)
{
    *lines = (struct lines){.descriptor = descriptor};
    if (!make_room(lines, &lines->raw, count + READ_BYTES))
        return;
    if (count > 0)
        memcpy(lines->raw.data, seen, count);
    lines->raw.length = count;
    /* A terminal hands over whole lines, and a first one that is empty is too short to judge. */
    if (isatty(descriptor)) {
        lines->encoding = (struct encoding){.width = 1};
        lines->encoding_known = true;
    }
    decode(lines);
}

/* Extends *length, which counts from the line's start. False if the line's end is not here yet. */
static bool find_end(struct lines *lines, size_t *length)
{
    if (lines->after_cr && lines->next < lines->decoded.length) {
        lines->next += lines->decoded.data[lines->next] == '\n';
        lines->after_cr = false;
    }
    *length += strcspn(lines->decoded.data + lines->next + *length, "\r\n");
    return lines->next + *length < lines->decoded.length;
}

bool lines_next(struct lines *lines)
{
    if (lines->error != NULL)
        return false;
    size_t length = 0;
    bool finished;
    while (!(finished = find_end(lines, &length)) && !lines->ended) {
        if (!read_more(lines))
            return false;
    }
    char *text = lines->decoded.data + lines->next;
    lines->after_cr = text[length] == '\r';
    lines->next += length + finished;
    text[length] = '\0';
    /* On any line, because files that were joined have a mark each. */
    while (text[0] == UTF8_MARK[0] && strncmp(text, UTF8_MARK, strlen(UTF8_MARK)) == 0) {
        text += strlen(UTF8_MARK);
        length -= strlen(UTF8_MARK);
    }
    if (!finished && length == 0)
        return false;
    lines->text = text;
    lines->length = length;
    lines->unfinished = !finished;
    lines->number++;
    return true;
}

void lines_finish(struct lines *lines)
{
    free(lines->raw.data);
    free(lines->decoded.data);
    lines->raw = lines->decoded = (struct line_buffer){0};
}

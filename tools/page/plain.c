#include "page/plain.h"

#include "support/escape.h"
#include "support/message.h"

void text_stream_open(struct text_stream *stream)
{
    stream->out = open_memstream(&stream->text, &stream->length);
    if (stream->out == NULL)
        die("out of memory");
}

char *text_stream_close(struct text_stream *stream)
{
    if (ferror(stream->out) || fclose(stream->out) != 0 || stream->text == NULL)
        die("out of memory");
    return stream->text;
}

char *plain_text(const char *text, size_t most)
{
    struct text_stream stream;
    text_stream_open(&stream);
    escape_terminal_cut(stream.out, text, most);
    return text_stream_close(&stream);
}

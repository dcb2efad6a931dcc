/* Text put together in memory. Without memory, these say so and exit. */
#ifndef FITALLOC_TOOLS_PAGE_PLAIN_H
#define FITALLOC_TOOLS_PAGE_PLAIN_H

#include <stdio.h>

/* It must stay where it is while open. */
struct text_stream {
    FILE *out;
    char *text;
    size_t length;
};

void text_stream_open(struct text_stream *stream);

/* Returns what was written; release it with free(). */
char *text_stream_close(struct text_stream *stream);

/* What escape_terminal_cut() would print; release it with free(). */
char *plain_text(const char *text, size_t most);

#endif

/* Text input a line at a time, however it was saved: UTF-8, UTF-16 or UTF-32, with or without a
 * byte-order mark, and lines that end in LF, CRLF, CR or the end of the input.
 *
 * It never waits for more than the line that it returns, so it serves terminals and pipes too. */
#ifndef FITALLOC_TOOLS_INPUT_LINES_H
#define FITALLOC_TOOLS_INPUT_LINES_H

#include "input/unicode.h"

#include <stdio.h>

/* A longer line is an error, so that a file that is not text cannot use up memory. */
#define LINE_LIMIT ((size_t)64 << 20)

struct line_buffer {
    char *data;
    size_t length;
    size_t capacity;
};

struct lines {
    char *text;        /* the current line in UTF-8, without its ending; the caller may change it */
    size_t length;     /* of `text` */
    size_t number;     /* of the current line, from 1 */
    bool unfinished;   /* the input ended before this line did */
    const char *error; /* why lines_next() failed; NULL at a proper end */
    const char *foreign; /* the words after "this is", if it does not start as text does */
    FILE *tied;          /* if the caller sets it, flushed before each wait for input */

    int descriptor;
    bool ended;
    bool after_cr;
    bool encoding_known;
    struct encoding encoding;
    struct line_buffer raw; /* read, but not decoded yet */
    struct line_buffer decoded;
    size_t next; /* where the next line starts in `decoded` */
};

/* `seen` holds the `count` bytes, if any, that the caller has taken from the descriptor already. */
void lines_start(struct lines *lines, int descriptor, const void *seen, size_t count);

/* Steps to the next line, and ends the life of the last. False at the end and on an error. */
bool lines_next(struct lines *lines);

/* Leaves the descriptor open. */
void lines_finish(struct lines *lines);

#endif

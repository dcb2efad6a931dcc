/* An output file that appears under its name only when it is whole. One may be open at a time. */
#ifndef FITALLOC_TOOLS_SUPPORT_OUTPUT_FILE_H
#define FITALLOC_TOOLS_SUPPORT_OUTPUT_FILE_H

#include <stdbool.h>
#include <stdio.h>

struct output_file {
    FILE *stream;
    const char *path;
    char *target;    /* `path`, with symbolic links followed */
    char *temporary; /* NULL where the output is written in place */
};

/* "-" is standard output; a device or a pipe is written in place. It refuses to replace `input`,
 * the file being read, which may be NULL. False after a message. */
bool output_open(struct output_file *file, const char *path, const char *input);

/* Closes the file and gives it its name. False after a message if any write failed. */
bool output_commit(struct output_file *file);

/* Closes and removes it. That happens at exit and on a fatal signal too. */
void output_discard(struct output_file *file);

#endif

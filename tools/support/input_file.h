/* Opening an input, which may be "-" for standard input. */
#ifndef FITALLOC_TOOLS_SUPPORT_INPUT_FILE_H
#define FITALLOC_TOOLS_SUPPORT_INPUT_FILE_H

#include <stdbool.h>

/* For one pass, so a pipe or a terminal will do. -1 after a message. */
int input_open_once(const char *path);

/* A descriptor of a regular file, or -1 after a message. A pipe or a device is copied to a nameless
 * temporary file. If it does not start with `magic`, only its start is copied, because it may be
 * endless; "" matches anything. */
int input_open(const char *path, const char *magic);

/* Whether it is a regular file that does. */
bool input_starts_with(const char *path, const char *magic);

/* What messages should call it. */
const char *input_name(const char *path);

/* $TMPDIR, or else /tmp. */
const char *temporary_folder(void);

/* An empty file there that has no name, or -1 with errno set. */
int temporary_file(void);

#endif

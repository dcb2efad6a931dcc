/* Opening an input that has to be read more than once. */
#ifndef FITALLOC_TOOLS_SUPPORT_INPUT_FILE_H
#define FITALLOC_TOOLS_SUPPORT_INPUT_FILE_H

/* A descriptor of a regular file, or -1 after a message. "-" is standard input. A pipe or a device
 * is copied to a nameless temporary file. If it does not start with `magic`, only its start is
 * copied, because it may be endless; "" matches anything. */
int input_open(const char *path, const char *magic);

/* What messages should call it. */
const char *input_name(const char *path);

/* $TMPDIR, or else /tmp. */
const char *temporary_folder(void);

#endif

/* Recognising UTF-16 and UTF-32, and turning them into UTF-8. */
#ifndef FITALLOC_TOOLS_INPUT_UNICODE_H
#define FITALLOC_TOOLS_INPUT_UNICODE_H

#include <stdbool.h>
#include <stddef.h>

/* A NUL is spelled out, so that text is always a whole C string and messages show what was there.
 */
#define SPELLED_NUL "\\x00"
/* The most bytes of UTF-8 that one byte of input becomes. */
#define UNICODE_EXPANSION 4

struct encoding {
    size_t width; /* of a code unit; 1 stands for UTF-8 and all that must be passed on unchanged */
    bool big_endian;
};

/* Judges by the input's first bytes. False if they are too few and more are to come. */
bool unicode_detect(const void *bytes, size_t count, bool ended, struct encoding *encoding);

/* Converts whole characters, and with `ended` the rest too; a broken one becomes U+FFFD. Returns
 * the bytes taken, and adds the bytes written to *written. */
size_t unicode_decode(struct encoding encoding, const void *bytes, size_t count, bool ended,
                      char *output, size_t *written);

/* For "%.*s": how much of `length` decoded bytes to quote, ending at a whole character. */
int unicode_cut(const char *text, size_t length, size_t most);

#endif

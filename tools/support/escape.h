/* Writing users' text so that it stays text. Whatever the bytes, the output is valid UTF-8 with no
 * control character in it, C1 and bidirectional ones included. */
#ifndef FITALLOC_TOOLS_SUPPORT_ESCAPE_H
#define FITALLOC_TOOLS_SUPPORT_ESCAPE_H

#include "os/spelling.h"

#include <stdint.h>
#include <stdio.h>

/* Control characters and stray bytes are spelled out: \n, \x1b, \u202e, \xff. */
void escape_terminal(FILE *out, const char *text);

/* As escape_terminal(), cut to `most` characters with "..." last. Returns how many it wrote. */
size_t escape_terminal_cut(FILE *out, const char *text, size_t most);

/* A JSON string, quotes included, that is safe inside <script> too. A stray byte becomes U+FFFD. */
void escape_json(FILE *out, const char *text);

/* As escape_terminal(), for the text or a quoted attribute of HTML or SVG. */
void escape_html(FILE *out, const char *text);

#endif

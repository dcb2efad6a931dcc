/* Sentences on standard output, broken at spaces to fit a terminal. */
#ifndef FITALLOC_TOOLS_SUPPORT_PARAGRAPH_H
#define FITALLOC_TOOLS_SUPPORT_PARAGRAPH_H

#include "os/text.h"

#define SCREEN_COLUMNS 80

/* It ends the last line, and escapes as for a terminal. */
void paragraph_print(const char *format, ...) PRINTF_LIKE(1, 2);

#endif

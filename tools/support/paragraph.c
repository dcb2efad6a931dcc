#include "support/paragraph.h"

#include "support/escape.h"
#include "support/message.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

/* A number stays with the word after it, which is often its unit. */
static char *line_end(char *line)
{
    char *const end = line + strlen(line);
    if (end - line <= SCREEN_COLUMNS)
        return end;
    for (char *at = line + SCREEN_COLUMNS; at > line; at--)
        if (*at == ' ' && !isdigit((unsigned char)at[-1]))
            return at;
    return strchrnul(line + SCREEN_COLUMNS, ' ');
}

void paragraph_print(const char *format, ...)
{
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    const int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (length < 0)
        die("out of memory");
    for (char *line = text; line < text + length;) {
        char *const end = line_end(line);
        *end = '\0';
        escape_terminal(stdout, line);
        putchar('\n');
        line = end + 1;
    }
    free(text);
}

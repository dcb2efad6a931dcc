#include "support/screen.h"

#include "support/colour.h"
#include "support/message.h"

#include <stdlib.h>

static size_t lines_of(const char *text)
{
    size_t lines = 0;
    for (; *text != '\0'; text++)
        lines += *text == '\n';
    return lines;
}

/* glibc allows stdout to be assigned to. */
static char *text_of(void (*print)(const void *context, int brevity), const void *context,
                     int brevity)
{
    char *text = NULL;
    size_t length = 0;
    FILE *const real = stdout;
    FILE *const draft = open_memstream(&text, &length);
    if (draft == NULL)
        die("out of memory");
    stdout = draft;
    print(context, brevity);
    stdout = real;
    if (fclose(draft) != 0 || text == NULL)
        die("out of memory");
    return text;
}

void screen_print(void (*print)(const void *context, int brevity), const void *context, int most)
{
    /* Its first call decides on colour, which the real stream has to do. */
    colour(COLOUR_RESET);
    char *text = text_of(print, context, 0);
    for (int brevity = 1; brevity <= most && lines_of(text) > SCREEN_LINES; brevity++) {
        free(text);
        text = text_of(print, context, brevity);
    }
    fputs(text, stdout);
    free(text);
}

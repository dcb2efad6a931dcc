#include "support/command_line.h"

#include "support/allocate.h"

#include <string.h>

#define SHELL_SPECIALS " \t\n'\"\\$`|&;<>()*?[]{}#~!"

/* An apostrophe takes four bytes, and a word two quotes and a space more. */
static size_t quoted_bytes(char *const *words)
{
    size_t bytes = 1;
    for (; *words != NULL; words++)
        bytes += 4 * strlen(*words) + 3;
    return bytes;
}

char *command_line_text(char *const *words)
{
    char *const text = must_allocate(quoted_bytes(words), 1);
    char *end = text;
    for (char *const *word = words; *word != NULL; word++) {
        const char *const quote =
            **word == '\0' || strpbrk(*word, SHELL_SPECIALS) != NULL ? "'" : "";
        end = stpcpy(stpcpy(end, word == words ? "" : " "), quote);
        for (const char *next = *word; *next != '\0'; next++)
            end = *next == '\'' ? stpcpy(end, "'\\''") : mempcpy(end, next, 1);
        end = stpcpy(end, quote);
    }
    return text;
}

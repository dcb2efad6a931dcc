#include "support/escape.h"

#include <stdbool.h>
#include <string.h>

#define ELLIPSIS "..."

static bool fits(const char *text, size_t most)
{
    size_t characters = 0;
    while (*text != '\0' && characters <= most) {
        const struct spelling spelling = spell(text);
        characters += spelling.characters;
        text += spelling.consumed;
    }
    return characters <= most;
}

size_t escape_terminal_cut(FILE *out, const char *text, size_t most)
{
    const char *const ending = fits(text, most) ? "" : ELLIPSIS;
    size_t written = strlen(ending);
    while (*text != '\0') {
        const struct spelling spelling = spell(text);
        if (written + spelling.characters > most)
            break;
        fputs(spelling.text, out);
        written += spelling.characters;
        text += spelling.consumed;
    }
    fputs(ending, out);
    return written;
}

void escape_terminal(FILE *out, const char *text)
{
    escape_terminal_cut(out, text, SIZE_MAX);
}

static bool is_markup(char character)
{
    return strchr("<>&\"'", character) != NULL;
}

void escape_json(FILE *out, const char *text)
{
    fputc('"', out);
    while (*text != '\0') {
        uint32_t point = 0xfffd;
        const size_t length = utf8_decode(text, &point);
        if (point == '"' || point == '\\')
            fprintf(out, "\\%c", *text);
        else if (length == 0 || is_control(point) || is_markup(*text))
            fprintf(out, "\\u%04x", point);
        else
            fwrite(text, 1, length, out);
        text += length > 0 ? length : 1;
    }
    fputc('"', out);
}

void escape_html(FILE *out, const char *text)
{
    while (*text != '\0') {
        const struct spelling spelling = spell(text);
        if (is_markup(*text))
            fprintf(out, "&#%d;", *text);
        else
            fputs(spelling.text, out);
        text += spelling.consumed;
    }
}

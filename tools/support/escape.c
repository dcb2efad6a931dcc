#include "support/escape.h"

#include <stdbool.h>
#include <string.h>

#define ELLIPSIS "..."

size_t utf8_decode(const char *text, uint32_t *point)
{
    static const uint32_t least_for_length[] = {0, 0, 0x80, 0x800, 0x10000};
    const uint8_t *const bytes = (const uint8_t *)text;
    if (bytes[0] < 0x80) {
        *point = bytes[0];
        return 1;
    }
    if (bytes[0] < 0xc0 || bytes[0] >= 0xf8)
        return 0;
    const size_t length = bytes[0] < 0xe0 ? 2 : bytes[0] < 0xf0 ? 3 : 4;
    uint32_t value = bytes[0] & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return 0;
        value = value << 6 | (bytes[i] & 0x3fU);
    }
    const bool surrogate = value >= 0xd800 && value <= 0xdfff;
    if (value < least_for_length[length] || value > 0x10ffff || surrogate)
        return 0;
    *point = value;
    return length;
}

/* Characters that act on the display instead of showing, and those that XML forbids. */
static bool is_control(uint32_t point)
{
    static const uint32_t ranges[][2] = {
        {0x00, 0x1f},     {0x7f, 0x9f},     {0x061c, 0x061c}, {0x200e, 0x200f},
        {0x2028, 0x202e}, {0x2066, 0x2069}, {0xfffe, 0xffff},
    };
    for (size_t i = 0; i < sizeof ranges / sizeof *ranges; i++)
        if (point >= ranges[i][0] && point <= ranges[i][1])
            return true;
    return false;
}

/* How one character of the text is shown. */
struct spelling {
    char text[12];
    size_t characters;
    size_t consumed;
};

static struct spelling spell(const char *text)
{
    uint32_t point = 0;
    const size_t length = utf8_decode(text, &point);
    struct spelling spelling = {.characters = 1, .consumed = length > 0 ? length : 1};
    if (length > 0 && !is_control(point)) {
        memcpy(spelling.text, text, length);
        return spelling;
    }
    if (length > 1)
        snprintf(spelling.text, sizeof spelling.text, "\\u%04x", point);
    else if (*text == '\n' || *text == '\t')
        snprintf(spelling.text, sizeof spelling.text, "\\%c", *text == '\n' ? 'n' : 't');
    else
        snprintf(spelling.text, sizeof spelling.text, "\\x%02x", (uint8_t)*text);
    spelling.characters = strlen(spelling.text);
    return spelling;
}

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

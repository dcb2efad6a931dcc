#include "os/spelling.h"

#include "os/text.h"

#include <string.h>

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

bool is_control(uint32_t point)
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

struct spelling spell(const char *text)
{
    uint32_t point = 0;
    const size_t length = utf8_decode(text, &point);
    struct spelling spelling = {.characters = 1, .consumed = length > 0 ? length : 1};
    if (length > 0 && !is_control(point)) {
        memcpy(spelling.text, text, length);
        return spelling;
    }
    struct text spelled = text_over(spelling.text, sizeof spelling.text);
    if (length > 1)
        text_format(&spelled, "\\u%04x", point);
    else if (*text == '\n' || *text == '\t')
        text_format(&spelled, "\\%c", *text == '\n' ? 'n' : 't');
    else
        text_format(&spelled, "\\x%02x", (uint8_t)*text);
    spelling.characters = spelled.length;
    return spelling;
}

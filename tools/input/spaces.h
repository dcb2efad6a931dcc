/* What parts the words of a line. Text from a web page or an input method has spaces of its own. */
#ifndef FITALLOC_TOOLS_INPUT_SPACES_H
#define FITALLOC_TOOLS_INPUT_SPACES_H

#include "os/spelling.h"

/* The bytes of the space at `text`, or 0. */
static inline size_t space_length(const char *text)
{
    if ((unsigned char)*text < 0x80)
        return *text == ' ' || (*text >= '\t' && *text <= '\r');
    uint32_t point = 0;
    const size_t length = utf8_decode(text, &point);
    const bool space =
        point == 0xa0 || (point >= 0x2000 && point <= 0x200b) || point == 0x202f || point == 0x3000;
    return space ? length : 0;
}

static inline const char *skip_spaces(const char *text)
{
    for (size_t length; (length = space_length(text)) > 0;)
        text += length;
    return text;
}

#endif

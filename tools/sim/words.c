#include "sim/words.h"

#include "sim/step.h"
#include "support/escape.h"

#include <ctype.h>
#include <string.h>

#define TYPESET_MINUS "\xe2\x88\x92"

/* The length of the space at `text`, or 0. Text from a web page or an input method has its own. */
static size_t space_at(const char *text)
{
    if ((unsigned char)*text < 0x80)
        return isspace((unsigned char)*text) != 0;
    uint32_t point = 0;
    const size_t length = utf8_decode(text, &point);
    const bool space =
        point == 0xa0 || (point >= 0x2000 && point <= 0x200b) || point == 0x202f || point == 0x3000;
    return space ? length : 0;
}

static const char *skip_spaces(const char *text)
{
    for (size_t length; (length = space_at(text)) > 0;)
        text += length;
    return text;
}

static struct slice take(const char **rest, bool name)
{
    const char *const start = skip_spaces(*rest);
    const char *end = start;
    if (*start == '/' && !name)
        end++;
    else if (*start != '#')
        while (*end != '\0' && space_at(end) == 0 && (name || (*end != '#' && *end != '/')))
            end++;
    *rest = end;
    return (struct slice){start, (size_t)(end - start)};
}

struct slice words_next(const char **rest)
{
    return take(rest, false);
}

struct slice words_peek(const char *rest)
{
    return take(&rest, false);
}

struct slice words_next_name(const char **rest)
{
    return take(rest, true);
}

void words_skip_prompts(const char **rest)
{
    for (;;) {
        const char *end = skip_spaces(*rest);
        while (isalpha((unsigned char)*end))
            end++;
        end = skip_spaces(end);
        if (*end != '>')
            return;
        *rest = end + 1;
    }
}

bool word_to_number(struct slice word, int64_t *number)
{
    const char *digit = word.start;
    const char *const end = word.start + word.length;
    const bool typeset = strncmp(digit, TYPESET_MINUS, strlen(TYPESET_MINUS)) == 0;
    const bool negative = typeset || *digit == '-';
    digit += typeset ? strlen(TYPESET_MINUS) : negative || *digit == '+';
    if (digit >= end)
        return false;
    int64_t value = 0;
    for (; digit < end; digit++) {
        if (!isdigit((unsigned char)*digit))
            return false;
        value = value < NUMBER_LIMIT / 10 ? value * 10 + (*digit - '0') : NUMBER_LIMIT;
    }
    *number = negative ? -value : value;
    return true;
}

#include "sim/words.h"

#include "input/spaces.h"
#include "sim/step.h"

#include <ctype.h>
#include <string.h>

#define TYPESET_MINUS "\xe2\x88\x92"

static struct slice take(const char **rest, bool name)
{
    const char *const start = skip_spaces(*rest);
    const char *end = start;
    if (*start == '/' && !name)
        end++;
    else if (*start != '#')
        while (*end != '\0' && space_length(end) == 0 && (name || (*end != '#' && *end != '/')))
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

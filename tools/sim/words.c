#include "sim/words.h"

#include "input/spaces.h"
#include "sim/step.h"

#include <ctype.h>
#include <string.h>

#define TYPESET_MINUS "\xe2\x88\x92"
#define SIZE_WORD_BYTES 48
#define WORD_ENDS "#/"
#define LIST_MARKS ",;"
/* A lone B is best fit. */
#define UNITS "k m g kb mb gb kib mib gib byte bytes"

/* A word ends at a space or at one of `ends`. Such a character, but for '#', is a word of its own.
 */
static struct slice take(const char **rest, const char *ends)
{
    const char *const start = skip_spaces(*rest);
    const char *end = start;
    if (*start != '#' && *start != '\0')
        while (space_length(++end) == 0 && *end != '\0' && strchr(ends, *end) == NULL &&
               strchr(ends, *start) == NULL)
            continue;
    *rest = end;
    return (struct slice){start, (size_t)(end - start)};
}

struct slice words_next(const char **rest)
{
    return take(rest, WORD_ENDS);
}

struct slice words_peek(const char *rest)
{
    return take(&rest, WORD_ENDS);
}

struct slice words_next_name(const char **rest)
{
    return take(rest, "");
}

static struct slice take_size(const char **rest, const char *ends)
{
    struct slice size = take(rest, ends);
    const char *after = *rest;
    if (word_starts_as_number(size) && word_is_among(take(&after, ends), UNITS)) {
        size.length = (size_t)(after - size.start);
        *rest = after;
    }
    return size;
}

struct slice words_next_size(const char **rest)
{
    return take_size(rest, WORD_ENDS);
}

struct slice words_next_listed(const char **rest)
{
    struct slice word;
    do
        word = take_size(rest, WORD_ENDS LIST_MARKS);
    while (word_is_among(word, ", ; and"));
    return word;
}

bool word_is_among(struct slice word, const char *names)
{
    for (size_t length; *names != '\0'; names += length + (names[length] == ' ')) {
        length = strcspn(names, " ");
        if (length == word.length && strncasecmp(names, word.start, length) == 0)
            return true;
    }
    return false;
}

static size_t sign_length(struct slice word)
{
    if (strncmp(word.start, TYPESET_MINUS, strlen(TYPESET_MINUS)) == 0)
        return strlen(TYPESET_MINUS);
    return *word.start == '-' || *word.start == '+';
}

bool word_starts_as_number(struct slice word)
{
    return sign_length(word) < word.length && isdigit((unsigned char)word.start[sign_length(word)]);
}

static bool read_digits(const char *digit, const char *end, int base, int64_t *value)
{
    for (*value = 0; digit < end; digit++) {
        const int character = tolower((unsigned char)*digit);
        if (base == 16 ? !isxdigit(character) : !isdigit(character))
            return false;
        const int worth = isdigit(character) ? character - '0' : character - 'a' + 10;
        *value = *value < NUMBER_LIMIT / base ? *value * base + worth : NUMBER_LIMIT;
    }
    return true;
}

static bool read_with_unit(const char *start, const char *end, int64_t *value)
{
    char text[SIZE_WORD_BYTES] = "";
    size_t length = 0;
    while (start < end && length + 1 < sizeof text) {
        start = skip_spaces(start);
        text[length++] = *start++;
    }
    char *const spelled_out = strcasestr(text, "byte");
    if (spelled_out != NULL && word_is_among(slice_of(spelled_out), UNITS))
        *spelled_out = '\0';
    size_t size = 0;
    if (start < end || !parse_size(text, &size))
        return false;
    *value = size < (size_t)NUMBER_LIMIT ? (int64_t)size : NUMBER_LIMIT;
    return true;
}

bool word_to_number(struct slice word, int64_t *number)
{
    if (!word_starts_as_number(word))
        return false;
    const char *const digits = word.start + sign_length(word);
    const char *const end = word.start + word.length;
    const bool hexadecimal = end - digits > 2 && strncasecmp(digits, "0x", 2) == 0;
    int64_t value = 0;
    if (hexadecimal ? !read_digits(digits + 2, end, 16, &value)
                    : !read_digits(digits, end, 10, &value) && !read_with_unit(digits, end, &value))
        return false;
    *number = digits > word.start && *word.start != '+' ? -value : value;
    return true;
}

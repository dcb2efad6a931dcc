/* The words and numbers of one line of a script. */
#ifndef FITALLOC_TOOLS_SIM_WORDS_H
#define FITALLOC_TOOLS_SIM_WORDS_H

#include "input/unicode.h"
#include "os/parse.h"

/* For "%.*s" in a message: the start of a word that may be very long. */
#define QUOTED(word) unicode_cut((word).start, (word).length, 60), (word).start

/* Each of these reads from *rest and advances it. A word is empty at the end of the line and at a
 * comment. A slash is a word of its own. */
struct slice words_next(const char **rest);
struct slice words_peek(const char *rest);

/* As words_next(), but only a space ends it: "C#" and "a/b" are names. */
struct slice words_next_name(const char **rest);

/* As words_next(), with a unit that follows as a word of its own: "4 KB". */
struct slice words_next_size(const char **rest);

/* As words_next_size(), in a list such as "100, 500;200 and 300". */
struct slice words_next_listed(const char **rest);

/* Digits, hexadecimal after 0x, or a size such as 4K or 1.5MiB, perhaps after a sign. The magnitude
 * stops at NUMBER_LIMIT. */
bool word_to_number(struct slice word, int64_t *number);

/* Whether it was meant as a number, well formed or not. */
bool word_starts_as_number(struct slice word);

/* Whether it is one of `names`, which are parted by spaces. */
bool word_is_among(struct slice word, const char *names);

#endif

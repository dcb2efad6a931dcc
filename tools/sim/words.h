/* The words and numbers of one line of a script. */
#ifndef FITALLOC_TOOLS_SIM_WORDS_H
#define FITALLOC_TOOLS_SIM_WORDS_H

#include "os/parse.h"

/* For "%.*s" in a message: the start of a word that may be very long. */
#define QUOTED(word) (int)((word).length < 60 ? (word).length : 60), (word).start

/* Each of these reads from *rest and advances it. A word is empty at the end of the line and at a
 * comment. A slash is a word of its own. */
struct slice words_next(const char **rest);
struct slice words_peek(const char *rest);

/* As words_next(), but only a space ends it: "C#" and "a/b" are names. */
struct slice words_next_name(const char **rest);

/* Passes over prompts such as "allocator>" that were pasted with a command. */
void words_skip_prompts(const char **rest);

/* Digits, perhaps after a sign. The magnitude stops at NUMBER_LIMIT. */
bool word_to_number(struct slice word, int64_t *number);

#endif

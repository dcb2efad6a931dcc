/* Showing users' text a character at a time, so that it cannot command a terminal. */
#ifndef FITALLOC_OS_SPELLING_H
#define FITALLOC_OS_SPELLING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The length of the UTF-8 character at `text`, with its code point; 0 if the bytes are not one. */
size_t utf8_decode(const char *text, uint32_t *point);

/* Characters that act on the display instead of showing, and those that XML forbids. */
bool is_control(uint32_t point);

struct spelling {
    char text[12];
    size_t characters;
    size_t consumed;
};

/* How the first character is shown: as itself, or as \n, \x1b, \u202e or \xff. */
struct spelling spell(const char *text);

#endif

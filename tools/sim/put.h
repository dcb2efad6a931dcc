/* Quick writing to standard output: most dialects print the whole layout after every command. */
#ifndef FITALLOC_TOOLS_SIM_PUT_H
#define FITALLOC_TOOLS_SIM_PUT_H

#include <stdint.h>
#include <stdio.h>

#define COMMAND_COLUMNS ((size_t)11)

static inline void put_text(const char *text)
{
    while (*text != '\0')
        putc_unlocked(*text++, stdout);
}

static inline void put_number(const char *before, uint64_t number)
{
    char digits[sizeof "18446744073709551615"];
    char *first = &digits[sizeof digits - 1];
    *first = '\0';
    do
        *--first = (char)('0' + number % 10);
    while ((number /= 10) > 0);
    put_text(before);
    put_text(first);
}

#endif

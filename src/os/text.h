/* Formatting without malloc, safe in a signal handler. */
#ifndef FITALLOC_OS_TEXT_H
#define FITALLOC_OS_TEXT_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>

#define PRINTF_LIKE(format_at, first) __attribute__((format(printf, format_at, first)))

/* Text in a caller's buffer. It always ends in a NUL; what does not fit is dropped. */
struct text {
    char *data;
    size_t capacity;
    size_t length;
    bool truncated;
};

struct text text_over(char *buffer, size_t capacity);
void text_append(struct text *text, const char *bytes, size_t count);

/* Knows %s, %.*s, %c, %d, %u, %x, %p and %%, with a width, a 0 flag, and l or z. */
void text_format(struct text *text, const char *format, ...) PRINTF_LIKE(2, 3);
void text_vformat(struct text *text, const char *format, va_list arguments) PRINTF_LIKE(2, 0);

/* "512 B", "1.5 KiB", "12.0 MiB". Lives until the end of the expression: size_text(n).text. */
struct size_text {
    char text[16];
};
struct size_text size_text(size_t bytes);

#endif

#include "os/text.h"

#include <stdint.h>
#include <string.h>

struct text text_over(char *buffer, size_t capacity)
{
    buffer[0] = '\0';
    return (struct text){.data = buffer, .capacity = capacity};
}

void text_append(struct text *text, const char *bytes, size_t count)
{
    const size_t room = text->capacity - 1 - text->length;
    if (count > room) {
        count = room;
        text->truncated = true;
    }
    memcpy(text->data + text->length, bytes, count);
    text->length += count;
    text->data[text->length] = '\0';
}

struct conversion {
    char fill;
    size_t width;
    size_t precision;
    bool wide;
};

static void append_padded(struct text *text, const char *bytes, size_t count,
                          const struct conversion *how)
{
    for (size_t width = how->width; width > count; width--)
        text_append(text, &how->fill, 1);
    text_append(text, bytes, count);
}

static void append_number(struct text *text, uint64_t value, unsigned base, bool negative,
                          const struct conversion *how)
{
    char digits[sizeof "-18446744073709551615"];
    char *const end = digits + sizeof digits;
    char *start = end;
    do {
        *--start = "0123456789abcdef"[value % base];
        value /= base;
    } while (value != 0);
    if (negative)
        *--start = '-';
    append_padded(text, start, (size_t)(end - start), how);
}

/* Reads what stands between the % and the letter, and returns where the letter is. */
static const char *read_conversion(const char *format, va_list *arguments, struct conversion *how)
{
    *how = (struct conversion){.fill = *format == '0' ? '0' : ' ', .precision = SIZE_MAX};
    for (; *format >= '0' && *format <= '9'; format++)
        how->width = how->width * 10 + (size_t)(*format - '0');
    if (format[0] == '.' && format[1] == '*') {
        how->precision = (size_t)va_arg(*arguments, int);
        format += 2;
    }
    for (; *format == 'l' || *format == 'z'; format++)
        how->wide = true;
    return format;
}

static void convert(struct text *text, char letter, va_list *arguments,
                    const struct conversion *how)
{
    if (letter == 's') {
        const char *const string = va_arg(*arguments, const char *);
        const bool whole = how->precision == SIZE_MAX;
        append_padded(text, string, whole ? strlen(string) : strnlen(string, how->precision), how);
    } else if (letter == 'c') {
        const char character = (char)va_arg(*arguments, int);
        append_padded(text, &character, 1, how);
    } else if (letter == 'd') {
        const int64_t value = how->wide ? va_arg(*arguments, long) : (long)va_arg(*arguments, int);
        append_number(text, value < 0 ? -(uint64_t)value : (uint64_t)value, 10, value < 0, how);
    } else if (letter == 'u' || letter == 'x') {
        const uint64_t value =
            how->wide ? va_arg(*arguments, unsigned long) : (uint64_t)va_arg(*arguments, unsigned);
        append_number(text, value, letter == 'x' ? 16 : 10, false, how);
    } else if (letter == 'p') {
        text_append(text, "0x", 2);
        append_number(text, (uintptr_t)va_arg(*arguments, void *), 16, false, how);
    } else {
        text_append(text, &letter, 1);
    }
}

void text_vformat(struct text *text, const char *format, va_list arguments)
{
    va_list rest;
    va_copy(rest, arguments);
    while (*format != '\0') {
        const char *const percent = strchrnul(format, '%');
        text_append(text, format, (size_t)(percent - format));
        if (*percent == '\0')
            break;
        struct conversion how;
        format = read_conversion(percent + 1, &rest, &how);
        if (*format != '\0')
            convert(text, *format++, &rest, &how);
    }
    va_end(rest);
}

void text_format(struct text *text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    text_vformat(text, format, arguments);
    va_end(arguments);
}

struct size_text size_text(size_t bytes)
{
    struct size_text result;
    struct text text = text_over(result.text, sizeof result.text);
    if (bytes < 1024) {
        text_format(&text, "%zu B", bytes);
        return result;
    }
    for (const char *prefix = "KMGTPE";; prefix++, bytes /= 1024) {
        const size_t tenths = bytes / 1024 * 10 + (bytes % 1024 * 10 + 512) / 1024;
        if (tenths < 10240) {
            text_format(&text, "%zu.%zu %ciB", tenths / 10, tenths % 10, *prefix);
            return result;
        }
    }
}

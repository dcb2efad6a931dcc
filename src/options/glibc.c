#include "options/glibc.h"

#include "os/system.h"

#include <stdbool.h>
#include <string.h>
#include <sys/auxv.h>

static const char *after(const char *text, const char *prefix)
{
    return *text == *prefix && strncmp(text, prefix, strlen(prefix)) == 0 ? text + strlen(prefix)
                                                                          : NULL;
}

static unsigned digit_value(char digit)
{
    const char *const digits = "0123456789abcdef";
    const char *const found =
        digit != '\0' ? strchr(digits, digit >= 'A' ? digit | ' ' : digit) : NULL;
    return found != NULL ? (unsigned)(found - digits) : 16;
}

/* As strtoul() with base 0, which may not work yet. A negative number is a very large one. */
static size_t number(const char *text)
{
    text += strspn(text, " \t");
    const bool is_negative = *text == '-';
    text += *text == '-' || *text == '+';
    const unsigned base = text[0] != '0' ? 10 : (text[1] | ' ') == 'x' ? 16 : 8;
    size_t value = 0;
    for (text += base == 16 ? 2 : 0; digit_value(*text) < base; text++) {
        if (__builtin_mul_overflow(value, base, &value) ||
            __builtin_add_overflow(value, digit_value(*text), &value))
            return SIZE_MAX;
    }
    return is_negative ? -value : value;
}

size_t glibc_trim_threshold(void)
{
    const char *variable = NULL;
    const char *tunable = NULL;
    for (char *const *entry = system_environment(); *entry != NULL; entry++) {
        if (variable == NULL)
            variable = after(*entry, "MALLOC_TRIM_THRESHOLD_=");
        for (const char *item = after(*entry, "GLIBC_TUNABLES="); item != NULL && *item != '\0';) {
            const char *const value = after(item, "glibc.malloc.trim_threshold=");
            tunable = value != NULL ? value : tunable;
            item = strchrnul(item, ':');
            item += *item == ':';
        }
    }
    const char *const chosen = tunable != NULL ? tunable : variable;
    return chosen != NULL && getauxval(AT_SECURE) == 0 ? number(chosen) : 0;
}

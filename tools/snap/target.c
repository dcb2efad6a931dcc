#include "snap/target.h"

#include "core/numbers.h"
#include "support/message.h"

#include <stdio.h>
#include <string.h>

#define STRING_STEP ((size_t)256)

bool target_refuse(struct target *target, const char *format, ...)
{
    free(target->problem);
    va_list arguments;
    va_start(arguments, format);
    const int length = vasprintf(&target->problem, format, arguments);
    va_end(arguments);
    if (length < 0)
        die("out of memory");
    return false;
}

void target_free(struct target *target)
{
    free(target->areas.items);
    free(target->problem);
}

bool target_read(const struct target *target, uint64_t address, void *bytes, size_t count)
{
    for (size_t done = 0, more; done < count; done += more) {
        more = target->read(target, address + done, (char *)bytes + done, count - done);
        if (more == 0)
            return false;
    }
    return true;
}

uint64_t target_word(const struct target *target, uint64_t address)
{
    uint64_t word = 0;
    return TARGET_GET(target, address, &word) ? word : 0;
}

size_t target_string(const struct target *target, uint64_t address, char *text, size_t capacity)
{
    size_t length = 0;
    while (length + 1 < capacity) {
        const size_t count = target->read(target, address + length, text + length,
                                          smaller(capacity - 1 - length, STRING_STEP));
        const size_t letters = strnlen(text + length, count);
        length += letters;
        if (letters < count || count == 0)
            break;
    }
    text[length] = '\0';
    return length;
}

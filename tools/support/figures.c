#include "support/figures.h"

#include "os/text.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

struct figure count_text(uint64_t count)
{
    char digits[24];
    const int length = snprintf(digits, sizeof digits, "%" PRIu64, count);
    struct figure figure = {0};
    char *end = figure.text;
    for (int i = 0; i < length; i++) {
        if (i > 0 && (length - i) % 3 == 0)
            *end++ = ',';
        *end++ = digits[i];
    }
    return figure;
}

struct figure counted(uint64_t count, const char *noun)
{
    struct figure figure = count_text(count);
    const size_t length = strlen(figure.text);
    snprintf(figure.text + length, sizeof figure.text - length, " %s%s", noun,
             count == 1 ? "" : "s");
    return figure;
}

struct figure percent_text(uint64_t part, uint64_t whole)
{
    struct figure figure;
    snprintf(figure.text, sizeof figure.text, "%.1f%%",
             whole == 0 ? 0 : 100 * (double)part / (double)whole);
    return figure;
}

struct calls_text calls_text(uint64_t allocations, uint64_t resizes, uint64_t frees,
                             uint64_t failures)
{
    struct calls_text result;
    struct text text = text_over(result.text, sizeof result.text);
    text_format(&text, "%s, %s, %s", counted(allocations, "allocation").text,
                counted(resizes, "resize").text, counted(frees, "free").text);
    if (failures > 0)
        text_format(&text, ", %s failed", count_text(failures).text);
    return result;
}

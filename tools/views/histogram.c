#include "views/histogram.h"

#include <stdio.h>

#define FIRST_LIMIT ((size_t)64)
#define LAST_CLASS (HISTOGRAM_CLASSES - 1)

static size_t limit_of(size_t size_class)
{
    return FIRST_LIMIT << 2 * size_class;
}

void histogram_add(struct histogram *histogram, size_t size)
{
    size_t size_class = 0;
    while (size_class < LAST_CLASS && size > limit_of(size_class))
        size_class++;
    tally_add(&histogram->classes[size_class], size);
}

const char *histogram_label(size_t size_class)
{
    static const char *const labels[HISTOGRAM_CLASSES] = {
        "<= 64 B",   "<= 256 B",   "<= 1 KiB", "<= 4 KiB", "<= 16 KiB",
        "<= 64 KiB", "<= 256 KiB", "<= 1 MiB", " > 1 MiB",
    };
    return labels[size_class];
}

void histogram_print_json(const struct histogram *histogram)
{
    const char *comma = "";
    putchar('[');
    for (size_t size_class = 0; size_class < HISTOGRAM_CLASSES; size_class++) {
        const struct tally *const tally = &histogram->classes[size_class];
        if (tally->blocks == 0)
            continue;
        printf("%s{\"min_size\": %zu, \"max_size\": ", comma,
               size_class > 0 ? limit_of(size_class - 1) + 1 : 0);
        if (size_class < LAST_CLASS)
            printf("%zu", limit_of(size_class));
        else
            fputs("null", stdout);
        printf(", \"blocks\": %zu, \"bytes\": %zu}", tally->blocks, tally->bytes);
        comma = ", ";
    }
    putchar(']');
}

#include "show/histogram.h"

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

void histogram_print_json(struct json *json, const char *key, const struct histogram *histogram)
{
    json_key(json, key);
    json_open(json, '[');
    for (size_t size_class = 0; size_class < HISTOGRAM_CLASSES; size_class++) {
        const struct tally *const tally = &histogram->classes[size_class];
        if (tally->blocks == 0)
            continue;
        json_element(json);
        json_open(json, '{');
        json_number(json, "min_size", size_class > 0 ? limit_of(size_class - 1) + 1 : 0);
        json_number_or_null(json, "max_size", size_class < LAST_CLASS, limit_of(size_class));
        json_number(json, "blocks", tally->blocks);
        json_number(json, "bytes", tally->bytes);
        json_close(json, '}');
    }
    json_close(json, ']');
}

/* Blocks counted by size, in classes that each reach four times as far as the last. */
#ifndef FITALLOC_TOOLS_SHOW_HISTOGRAM_H
#define FITALLOC_TOOLS_SHOW_HISTOGRAM_H

#include "support/json.h"

#include <stddef.h>

#define HISTOGRAM_CLASSES 9

struct tally {
    size_t blocks;
    size_t bytes;
};

static inline void tally_add(struct tally *tally, size_t size)
{
    tally->blocks++;
    tally->bytes += size;
}

struct histogram {
    struct tally classes[HISTOGRAM_CLASSES];
};

void histogram_add(struct histogram *histogram, size_t size);

/* "<= 4 KiB" */
const char *histogram_label(size_t size_class);

/* An array with an object for each class that is not empty. */
void histogram_print_json(struct json *json, const char *key, const struct histogram *histogram);

#endif

/* A class is cached only once the process has asked for it often, so that a small program sees the
 * placement rules exactly. */
#ifndef FITALLOC_CACHE_WARMTH_H
#define FITALLOC_CACHE_WARMTH_H

#include "cache/classes.h"

#define WARM_UP 256

/* Threads may lose each other's counts, which only delays the warming. */
extern uint16_t class_requests[CLASS_COUNT] INTERNAL;

static inline bool class_is_warm(enum family family, size_t size)
{
    return READ_SHARED(class_requests[class_number(family, size)]) >= WARM_UP;
}

/* As class_is_warm(). If it is not, this request brings that closer. */
bool class_count_request(enum family family, size_t size);

#endif

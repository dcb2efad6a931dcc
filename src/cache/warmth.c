#include "cache/warmth.h"

uint16_t class_requests[CLASS_COUNT];

bool class_count_request(enum family family, size_t size)
{
    uint16_t *const requests = &class_requests[class_number(family, size)];
    const uint16_t count = READ_SHARED(*requests);
    if (count < WARM_UP)
        WRITE_SHARED(*requests, (uint16_t)(count + 1));
    return count >= WARM_UP;
}

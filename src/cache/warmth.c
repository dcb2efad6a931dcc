#include "cache/warmth.h"

/* Once one class is cached the layout is no longer the rules' own, and the others need not wait as
 * long. */
#define LATER_STEP 8

uint16_t class_requests[CLASS_COUNT];

bool class_count_request(enum family family, size_t size)
{
    static bool any_is_warm;
    uint16_t *const requests = &class_requests[class_number(family, size)];
    const uint16_t count = READ_SHARED(*requests);
    if (count >= WARM_UP)
        return true;
    WRITE_SHARED(*requests, (uint16_t)(count + (READ_SHARED(any_is_warm) ? LATER_STEP : 1)));
    if (count + 1 == WARM_UP)
        WRITE_SHARED(any_is_warm, true);
    return false;
}

#include "cache/warmth.h"

#include "arena/ledger.h"

/* Requests that are spread over the many large classes are slow to warm any, and dear meanwhile. */
#define LARGE_WARM_UP (4 * WARM_UP)
/* Once the layout is no longer the rules' own, a request counts so many times. */
#define SMALL_STEP 8
#define LARGE_STEP 64

uint16_t class_requests[CLASS_COUNT];

bool class_count_request(enum family family, size_t size)
{
    static uint16_t large_requests;
    uint16_t *const requests = &class_requests[class_number(family, size)];
    const uint16_t count = READ_SHARED(*requests);
    if (count >= WARM_UP)
        return true;
    if (ledger_is_loose()) {
        WRITE_SHARED(*requests, (uint16_t)(count + (size > SMALL_MAX ? LARGE_STEP : SMALL_STEP)));
        return false;
    }
    const uint16_t large = (uint16_t)(READ_SHARED(large_requests) + (size > SMALL_MAX));
    WRITE_SHARED(large_requests, large);
    WRITE_SHARED(*requests, (uint16_t)(count + 1));
    if (count + 1 == WARM_UP || large >= LARGE_WARM_UP)
        WRITE_SHARED(ledger.is_loose, true);
    return false;
}

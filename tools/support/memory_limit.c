#include "support/memory_limit.h"

#include "core/numbers.h"
#include "os/text.h"

#include <sys/resource.h>

static size_t limit_of(bool on_space)
{
    struct rlimit limit = {.rlim_cur = RLIM_INFINITY};
    getrlimit(on_space ? RLIMIT_AS : RLIMIT_DATA, &limit);
    return limit.rlim_cur;
}

size_t memory_limit(void)
{
    return smaller(limit_of(true), limit_of(false));
}

struct memory_limit_text memory_limit_text(void)
{
    const size_t limit = memory_limit();
    const bool by_space = limit == limit_of(true);
    struct memory_limit_text result;
    struct text text = text_over(result.text, sizeof result.text);
    if (limit == RLIM_INFINITY)
        text_format(&text, "the system's limit on memory or address space is reached");
    else
        text_format(&text, "raise the limit on %s, which is %s (ulimit -%c)",
                    by_space ? "address space" : "data", size_text(limit).text,
                    by_space ? 'v' : 'd');
    return result;
}

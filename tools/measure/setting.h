/* The allocators that a program is measured on, and the environment that selects each. */
#ifndef FITALLOC_TOOLS_MEASURE_SETTING_H
#define FITALLOC_TOOLS_MEASURE_SETTING_H

#include "core/policy.h"
#include "support/figures.h"

struct setting {
    bool preloaded; /* if not, it is glibc and the rest means nothing */
    enum policy policy;
    bool cache;
};

/* "glibc", "best", "best, no cache" */
struct figure setting_name(struct setting setting);

/* As a user would ask for it: "glibc", "the default", "FITALLOC_POLICY=best". */
struct figure setting_text(struct setting setting);

/* Takes the library and its variables out of this process's environment. Those that only tune the
 * allocator stay; the result lists them, and is the caller's to free. */
char *setting_clear_environment(void);

/* After that, in the process that is to become the program. */
void setting_apply(struct setting setting, const char *library);

#endif

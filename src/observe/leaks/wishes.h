/* What a program says to LeakSanitizer by defining functions for it to call. */
#ifndef FITALLOC_OBSERVE_LEAKS_WISHES_H
#define FITALLOC_OBSERVE_LEAKS_WISHES_H

#include <stdbool.h>

struct wishes {
    bool turned_off;          /* by __lsan_is_turned_off() */
    const char *suppressions; /* from __lsan_default_suppressions(), or NULL */
};

/* Calls those that there are. */
struct wishes wishes_ask(void);

#endif

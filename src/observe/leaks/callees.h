/* The allocation function that each site calls. Under LeakSanitizer that is a stack's first frame,
 * so suppressions such as leak:calloc name it. */
#ifndef FITALLOC_OBSERVE_LEAKS_CALLEES_H
#define FITALLOC_OBSERVE_LEAKS_CALLEES_H

#include "symbols/stack_names.h"

enum callee {
    CALLEE_MALLOC, /* of every site that has not been noted */
    CALLEE_CALLOC,
    CALLEE_REALLOC,
    CALLEE_ALIGNED,
};

/* `payload` has just been given its site. */
void callees_note(const void *payload, enum callee callee);

/* Every name that the function may have, ending in NULL. `names` is the site's stack. */
const char *const *callee_names(uint32_t site, const struct stack_names *names);

#endif

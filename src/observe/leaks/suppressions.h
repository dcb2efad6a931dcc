/* Leaks to leave out, in the form that LeakSanitizer reads: one `leak:PATTERN` a line. */
#ifndef FITALLOC_OBSERVE_LEAKS_SUPPRESSIONS_H
#define FITALLOC_OBSERVE_LEAKS_SUPPRESSIONS_H

#include "os/parse.h"
#include "symbols/stack_names.h"

/* A zeroed one is empty. */
struct suppressions {
    struct slice text;
};

/* Reports each mistake in a line of its own, and keeps the rest. The memory is never released. */
struct suppressions suppressions_read(const char *path);

/* The same for a text, which must last. `source` names it in messages. */
struct suppressions suppressions_of(const char *source, const char *text);

/* Whether a pattern matches one of `callees`, which end in NULL, or the function, the source file
 * or the module of any place. */
bool suppressions_match(const struct suppressions *suppressions, const char *const *callees,
                        const struct stack_names *names);

/* A pattern matches anywhere in `name`. `*` is any text, and `^` and `$` hold it to the ends. */
bool suppression_matches(struct slice pattern, const char *name);

#endif

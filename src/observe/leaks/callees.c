#include "observe/leaks/callees.h"

#include "observe/sites/table.h"
#include "symbols/wrappers.h"

#define NAMES_OF(name) name, "__interceptor_" name

void callees_note(const void *payload, enum callee callee)
{
    const uint32_t site = callee == CALLEE_MALLOC ? NO_SITE : origin_last_site(payload);
    if (site != NO_SITE && __atomic_load_n(site_table_note(site), __ATOMIC_RELAXED) != callee)
        __atomic_store_n(site_table_note(site), (uint8_t)callee, __ATOMIC_RELAXED);
}

const char *const *callee_names(uint32_t site, const struct stack_names *names)
{
    /* new[] leaves no frame, as it ends in a jump to new. */
    static const char *const of_new[] = {"operator new[](unsigned long)", NULL};
    static const char *const of_malloc[] = {NAMES_OF("malloc"), NULL};
    static const char *const of_calloc[] = {NAMES_OF("calloc"), NULL};
    static const char *const of_realloc[] = {NAMES_OF("realloc"), NAMES_OF("reallocarray"), NULL};
    static const char *const of_aligned[] = {NAMES_OF("posix_memalign"), NAMES_OF("aligned_alloc"),
                                             NAMES_OF("memalign"), NAMES_OF("valloc"), NULL};
    static const char *const *const lists[] = {of_malloc, of_calloc, of_realloc, of_aligned};
    if (names->count > 0 && is_operator_new(names->places[0]))
        return of_new;
    return lists[site != NO_SITE ? __atomic_load_n(site_table_note(site), __ATOMIC_RELAXED) : 0];
}

#include "symbols/wrappers.h"

#include "symbols/function_name.h"

#include <string.h>

#define BARE_NAME_BYTES 256

/* Each list ends in NULL. */
static const char *const runtime_modules[] = {
    "libc.so",      "libc-2.",   "libpthread",   "libdl",       "ld-linux", "ld-2.", "ld64.so",
    "libstdc++.so", "libc++.so", "libc++abi.so", "libgcc_s.so", "libstd-",  NULL,
};
static const char *const operators_new[] = {"operator new", "_Znw", "_Zna", NULL};
static const char *const library_folders[] = {
    "/include/c++/", "/usr/include/", "/rustc/", "/rustlib/", "/rust/deps/", "/hashbrown-", NULL,
};
static const char *const library_names[] = {
    "std::",      "__gnu_cxx::", "_ZNSt",   "_ZNKSt", "_ZSt",        "_ZN9__gnu_cxx",
    "boost::",    "absl::",      "alloc::", "core::", "hashbrown::", "indexmap::",
    "smallvec::", "__rust",      "__rdl_",  NULL,
};
/* A wrapper's name ends in one of the first, and then in any of the second: xmalloc, g_malloc0_n,
 * PyMem_RawCalloc, ztrymalloc_usable_internal, sqlite3DbMallocRawNN. */
static const char *const wrapper_stems[] = {
    "malloc",   "calloc",    "realloc",  "zalloc",        "xalloc",      "palloc",
    "memalloc", "mem_alloc", "memalign", "aligned_alloc", "slice_alloc", "strdup",
    "strndup",  "memdup",    "wcsdup",   "asprintf",      NULL,
};
static const char *const wrapper_variants[] = {
    "usable", "internal", "impl",    "wrapper", "zeroed",  "zero",   "array",    "aligned",
    "raw",    "safe",     "checked", "nofail",  "or_fail", "or_die", "or_abort", "or_null",
    "debug",  "finish",   "n",       "z",       "_",       NULL,
};

static bool starts_with_any(const char *text, const char *const *starts)
{
    for (; *starts != NULL; starts++)
        if (strncmp(text, *starts, strlen(*starts)) == 0)
            return true;
    return false;
}

static bool contains_any(const char *text, const char *const *parts)
{
    for (; *parts != NULL; parts++)
        if (strstr(text, *parts) != NULL)
            return true;
    return false;
}

/* Not by strncasecmp(), which reads the locale, and that may lie in a damaged heap. */
static bool ends_with_word(const char *name, size_t length, const char *lower_case)
{
    const size_t wanted = strlen(lower_case);
    for (size_t at = 0; at < wanted; at++)
        if (length < wanted || (name[length - wanted + at] | ' ') != (lower_case[at] | ' '))
            return false;
    return true;
}

/* The length of the first of `words` that the name ends in, or 0. */
static size_t ending_among(const char *name, size_t length, const char *const *words)
{
    for (; *words != NULL; words++)
        if (ends_with_word(name, length, *words))
            return strlen(*words);
    return 0;
}

static bool is_wrapper(const char *name)
{
    /* A test of malloc is not a wrapper of it. */
    if (strncmp(name, "test", strlen("test")) == 0)
        return false;
    size_t length = strcspn(name, ".@"); /* ".part.0" or a version */
    while (length > 0 && ending_among(name, length, wrapper_stems) == 0) {
        const bool digit = name[length - 1] >= '0' && name[length - 1] <= '9';
        const size_t variant = digit ? 1 : ending_among(name, length, wrapper_variants);
        length = variant == 0 ? 0 : length - variant;
    }
    return length > 0;
}

/* Rust's "<T as alloc::Trait>::name" is the library's for any T, and so is "<str as ...". */
static bool is_for_any_type(const char *name)
{
    const char *const as = strstr(name, " as ");
    return name[0] == '<' && as != NULL && memchr(name, ':', (size_t)(as - name)) == NULL &&
           starts_with_any(as + strlen(" as "), library_names);
}

static bool is_helper(const struct place *place)
{
    if (place->file != NULL && contains_any(place->file, library_folders))
        return true;
    if (place->function == NULL)
        return false;
    char name[BARE_NAME_BYTES];
    struct text text = text_over(name, sizeof name);
    function_name_bare(place->function, &text);
    /* C++ programs have namespaces called core too, but only their names have parameters. */
    if (strncmp(name, "core::", strlen("core::")) == 0 &&
        (place->file != NULL || strchr(place->function, '(') != NULL))
        return is_wrapper(name);
    return is_operator_new(place) || starts_with_any(name + strspn(name, "<&"), library_names) ||
           is_for_any_type(name) || is_wrapper(name);
}

enum code_kind code_kind_of(const struct place *place)
{
    if ((place->module != NULL && starts_with_any(basename(place->module), runtime_modules)) ||
        (place->function != NULL && strcmp(place->function, "_start") == 0))
        return CODE_RUNTIME;
    return is_helper(place) ? CODE_HELPER : CODE_OWN;
}

bool is_operator_new(const struct place *place)
{
    return place->function != NULL && starts_with_any(place->function, operators_new);
}

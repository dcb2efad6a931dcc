#include "symbols/wrappers.h"

#include <string.h>

/* Each list ends in NULL. */
static const char *const runtime_modules[] = {
    "libc.so",      "libc-2.",   "libpthread",   "libdl",       "ld-linux", "ld-2.",
    "libstdc++.so", "libc++.so", "libc++abi.so", "libgcc_s.so", NULL,
};
static const char *const library_folders[] = {"/include/c++/", "/rustc/", NULL};
static const char *const library_names[] = {
    "operator new", "std::",         "__gnu_cxx::", "_Znw",     "_Zna",    "_ZNSt",  "_ZNKSt",
    "_ZSt",         "_ZN9__gnu_cxx", "alloc::",     "<alloc::", "__rust_", "__rdl_", NULL,
};
/* As in xmalloc, g_malloc0_n, PyMem_RawCalloc and sqlite3_realloc64. */
static const char *const wrapper_endings[] = {
    "malloc",  "calloc",  "realloc",  "zalloc",        "reallocarray",
    "xalloc",  "xpalloc", "memalign", "aligned_alloc", "strdup",
    "strndup", "memdup",  "wcsdup",   "asprintf",      NULL,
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

/* Skips the return type that a demangled template starts with. */
static const char *after_return_type(const char *function)
{
    const char *name = function;
    int depth = 0;
    for (const char *at = function; *at != '\0' && (depth > 0 || *at != '('); at++) {
        if (depth == 0 && strncmp(at, "operator", strlen("operator")) == 0)
            break;
        depth += (*at == '<') - (*at == '>');
        if (depth == 0 && *at == ' ')
            name = at + 1;
    }
    return name;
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

static bool is_wrapper(const char *name)
{
    /* A test of malloc is not a wrapper of it. */
    if (strncmp(name, "test", strlen("test")) == 0)
        return false;
    size_t length = strcspn(name, "(.@"); /* parameters, ".part.0" or a version */
    if (ends_with_word(name, length, "_n"))
        length -= strlen("_n");
    while (length > 0 && name[length - 1] >= '0' && name[length - 1] <= '9')
        length--;
    for (const char *const *ending = wrapper_endings; *ending != NULL; ending++)
        if (ends_with_word(name, length, *ending))
            return true;
    return false;
}

bool allocates_for_others(const struct place *place)
{
    if (place->module != NULL && starts_with_any(basename(place->module), runtime_modules))
        return true;
    if (place->file != NULL && contains_any(place->file, library_folders))
        return true;
    if (place->function == NULL)
        return false;
    const char *const name = after_return_type(place->function);
    return starts_with_any(name, library_names) || is_wrapper(name);
}

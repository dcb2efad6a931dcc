#include "symbols/symbolizer.h"

#include "os/child.h"
#include "os/report.h"

#include <string.h>

#define VARIABLE "FITALLOC_ADDR2LINE"

#define NEWEST_LLVM 30
#define OLDEST_LLVM 11
#define LLVM_VERSIONS (NEWEST_LLVM - OLDEST_LLVM + 1)

/* Best first. Debian's clang brings only llvm's numbered names. elfutils comes after binutils,
 * whose mistakes can be corrected, because it misses inlined calls after link-time optimisation,
 * and all lines in what clang has compiled. */
static const char *find_best(struct scratch *scratch)
{
    char numbered[LLVM_VERSIONS][sizeof "llvm-symbolizer-99"];
    const char *names[LLVM_VERSIONS + 5] = {"llvm-addr2line", "llvm-symbolizer",
                                            [LLVM_VERSIONS + 2] = "addr2line", "eu-addr2line"};
    for (int at = 0; at < LLVM_VERSIONS; at++) {
        struct text name = text_over(numbered[at], sizeof *numbered);
        text_format(&name, "llvm-symbolizer-%d", NEWEST_LLVM - at);
        names[2 + at] = numbered[at];
    }
    return child_find_any(scratch, names);
}

static const char *find_named(struct scratch *scratch)
{
    const char *const name = child_variable(VARIABLE);
    if (name == NULL || *name == '\0')
        return NULL;
    const char *const path = child_find_program(scratch, name);
    if (path == NULL)
        report(VARIABLE "=%s is not a program that can be run; ignoring it", name);
    return path;
}

struct symbolizer symbolizer_find(struct scratch *scratch)
{
    const char *path = find_named(scratch);
    if (path == NULL)
        path = find_best(scratch);
    if (path == NULL) {
        report("addr2line is not on PATH; install binutils to see files and lines");
        return (struct symbolizer){0};
    }
    const char *const name = basename(path);
    return (struct symbolizer){path, strstr(name, "llvm-") == NULL &&
                                         strncmp(name, "eu-", strlen("eu-")) != 0};
}

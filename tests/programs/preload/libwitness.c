/* Preloaded beside the library, it shows who served a program without FITALLOC_STATS, which would
 * take the calls off their fast path. At exit each process adds a line to the file $WITNESS:
 * its name, the size of the heap that served it, and the size of glibc's. */
#include "glibc.h"

#include <limits.h>

static char path[PATH_MAX];
static char name[NAME_MAX];

/* Copies, as servers overwrite their arguments and environment to set a title. */
__attribute__((constructor)) static void remember(void)
{
    const char *const given = getenv("WITNESS");
    CHECK(given != NULL);
    snprintf(path, sizeof path, "%s", given);
    snprintf(name, sizeof name, "%s", program_invocation_short_name);
}

__attribute__((destructor)) static void testify(void)
{
    const size_t serving = mallinfo2().arena;
    const int descriptor = open(path, O_WRONLY | O_APPEND | O_CREAT, 0600);
    CHECK(descriptor >= 0);
    CHECK(dprintf(descriptor, "%s %zu %zu\n", name, serving, glibc_heap_bytes()) > 0);
    close(descriptor);
}

/* `odd VERSION` passes for that version of glibc, and asks aligned_alloc() for an alignment of 48.
 */
#include <errno.h>
#include <gnu/libc-version.h>
#include <stdio.h>
#include <stdlib.h>

static const char *version = "2.36";
static volatile size_t alignment = 48;

const char *gnu_get_libc_version(void)
{
    return version;
}

int main(int count, char **arguments)
{
    version = arguments[count - 1];
    void *const block = aligned_alloc(alignment, 96);
    puts(block != NULL ? "served" : errno == EINVAL ? "refused" : "failed");
    free(block);
    return 0;
}

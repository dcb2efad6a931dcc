/* tcmalloc has no setting for transparent huge pages. Preloaded beside it, this asks for them on
 * all that it takes with sbrk(), as a system with huge pages on `always` would. */
#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

void *__sbrk(intptr_t increment);

void *sbrk(intptr_t increment)
{
    void *const start = __sbrk(increment);
    if (increment > 0 && start != (void *)-1) {
        const uintptr_t page = (uintptr_t)start & -(uintptr_t)getpagesize();
        madvise((void *)page, (uintptr_t)start + (uintptr_t)increment - page, MADV_HUGEPAGE);
    }
    return start;
}

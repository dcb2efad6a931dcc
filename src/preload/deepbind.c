/* A plugin opened with RTLD_DEEPBIND looks in its own libraries first, and so finds malloc in libc.
 * Once that flag is seen, libc's entries for the allocation calls are pointed at ours. */
#include "core/numbers.h"
#include "os/image.h"
#include "os/memory.h"
#include "os/report.h"
#include "preload/export.h"
#include "preload/next.h"

#include <dlfcn.h>
#include <gnu/libc-version.h>
#include <pthread.h>
#include <sys/mman.h>

extern const char __ehdr_start[] __attribute__((visibility("hidden")));

static const char *const names[] = {
    "malloc",
    "free",
    "calloc",
    "realloc",
    "memalign",
    "aligned_alloc",
    "posix_memalign",
    "valloc",
    "pvalloc",
    "cfree",
    "free_sized",
    "free_aligned_sized",
    "malloc_usable_size",
    "malloc_trim",
    "mallopt",
    "__libc_malloc",
    "__libc_free",
    "__libc_calloc",
    "__libc_realloc",
    "__libc_memalign",
    "__libc_valloc",
    "__libc_pvalloc",
};

static void redirect(const struct image *libc)
{
    const struct image own = image_at(__ehdr_start);
    for (size_t i = 0; i < sizeof names / sizeof names[0]; i++) {
        const Elf64_Sym *const ours = image_find(&own, names[i], NULL);
        for (Elf64_Sym *entry = NULL;
             ours != NULL && (entry = image_find(libc, names[i], entry)) != NULL;)
            __atomic_store_n(&entry->st_value, own.bias + ours->st_value - libc->bias,
                             __ATOMIC_RELAXED);
    }
}

static void *libc_header;

static void take_over_from_libc(void)
{
    const void *const header = __atomic_load_n(&libc_header, __ATOMIC_RELAXED);
    const struct image libc = image_at(header);
    const uintptr_t start = align_down((uintptr_t)libc.symbols, memory_page_size());
    const size_t size = (uintptr_t)(libc.symbols + libc.symbol_count) - start;
    const int protection = image_protection(header, libc.symbols);
    if (!memory_protect((void *)start, size, protection | PROT_WRITE)) {
        report_process("libc's symbols cannot be changed, so a plugin opened with "
                       "RTLD_DEEPBIND must not free the program's blocks");
        return;
    }
    redirect(&libc);
    memory_protect((void *)start, size, protection);
}

static __attribute__((noinline)) void notice(int flags)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    /* A function's address may be that of a stub in the program, but this text lies in libc. The
     * question takes the dynamic linker's lock, whose holder may be waiting for `once`. */
    Dl_info place;
    if (!(flags & RTLD_DEEPBIND) || dladdr(gnu_get_libc_version(), &place) == 0)
        return;
    __atomic_store_n(&libc_header, place.dli_fbase, __ATOMIC_RELAXED);
    pthread_once(&once, take_over_from_libc);
}

/* dlopen() finds $ORIGIN and RUNPATH by its return address, so these must pass their calls on by a
 * jump. Where the calling convention has no such jump, the flag is assumed from the start. */
#if defined(__powerpc64__)
static __attribute__((constructor)) void assume_flag(void)
{
    notice(RTLD_DEEPBIND);
}
#elif !defined(FITALLOC_RENAMED)

#if __has_attribute(musttail)
#define JUMPING
#define JUMP __attribute__((musttail)) return
#else
#define JUMPING __attribute__((optimize("O2", "optimize-sibling-calls"), no_instrument_function))
#define JUMP return
#endif

JUMPING EXPORT void *dlopen(const char *file, int flags)
{
    notice(flags);
    JUMP((void *(*)(const char *, int))next_call(NEXT_DLOPEN))(file, flags);
}

JUMPING EXPORT void *dlmopen(Lmid_t space, const char *file, int flags)
{
    notice(space == LM_ID_BASE ? flags : 0);
    JUMP((void *(*)(Lmid_t, const char *, int))next_call(NEXT_DLMOPEN))(space, file, flags);
}
#endif

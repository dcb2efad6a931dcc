/* The allocation calls, with glibc's edge cases. */
#include "arena/uncached.h"
#include "cache/cache.h"
#include "observe/chain.h"
#include "observe/guard/sized.h"
#include "options/options.h"
#include "os/memory.h"
#include "preload/export.h"

#include <errno.h>
#include <gnu/libc-version.h>
#include <string.h>

static void *or_no_memory(void *result)
{
    if (UNLIKELY(result == NULL))
        errno = ENOMEM;
    return result;
}

static NEVER_INLINE void *allocate(size_t size, size_t alignment, bool zeroed)
{
    return or_no_memory(observed_calls.allocate(size, alignment, zeroed));
}

static NEVER_INLINE void *allocate_large(size_t size)
{
    void *const payload = cache_try_any(cache_for_any, size, BLOCK_UNIT);
    return LIKELY(payload != NULL) ? payload : allocate(size, BLOCK_UNIT, false);
}

ALWAYS_INLINE void *allocate_plain(size_t size)
{
    if (UNLIKELY(size > SMALL_MAX - TAG_BYTES))
        return allocate_large(size);
    void *const payload = cache_try_small(cache_in_use, size);
    return LIKELY(payload != NULL) ? payload : allocate(size, BLOCK_UNIT, false);
}

static NEVER_INLINE void *allocate_zeroed(size_t size)
{
    void *const payload = cache_try_any(cache_for_any, size, BLOCK_UNIT);
    if (payload == NULL)
        return allocate(size, BLOCK_UNIT, true);
    uncached_clear(payload, size);
    return payload;
}

static NEVER_INLINE void release_other(void *pointer, const char *call)
{
    if (!cache_try_free_any(cache_in_use, pointer))
        observed_calls.release(pointer, call);
}

ALWAYS_INLINE void release(void *pointer, const char *call)
{
    if (UNLIKELY(!heap_contains(&arena, block_of(pointer)))) {
        if (pointer != NULL)
            observed_calls.release(pointer, call);
    } else if (UNLIKELY(!cache_try_free_small(cache_in_use, pointer))) {
        release_other(pointer, call);
    }
}

/* With the check on, the cache takes nothing, so only the slower path has to ask. */
ALWAYS_INLINE void release_sized(void *pointer, size_t alignment, size_t size, const char *call)
{
    if (LIKELY(heap_contains(&arena, block_of(pointer)) &&
               cache_try_free_small(cache_in_use, pointer)))
        return;
    if (UNLIKELY(options.check))
        sized_check(call, pointer, alignment, size);
    if (heap_contains(&arena, block_of(pointer)))
        release_other(pointer, call);
    else
        release(pointer, call);
}

static bool is_power_of_two(size_t value)
{
    return value != 0 && (value & (value - 1)) == 0;
}

/* An alignment that is not a power of two is rounded up to one. */
static void *allocate_aligned(size_t alignment, size_t size)
{
    if (alignment <= BLOCK_UNIT)
        return allocate_plain(size);
    if (UNLIKELY(!is_power_of_two(alignment))) {
        if (alignment > SIZE_MAX / 2) {
            errno = EINVAL;
            return NULL;
        }
        alignment = (size_t)2 << highest_bit(alignment);
    }
    void *const payload = cache_try_any(cache_for_any, size, alignment);
    return LIKELY(payload != NULL) ? payload : allocate(size, alignment, false);
}

EXPORTED(void *, malloc, size_t size)
{
    return allocate_plain(size);
}

EXPORTED(void, free, void *pointer)
{
    release(pointer, "free");
}

EXPORTED(void *, calloc, size_t count, size_t each)
{
    size_t size = 0;
    /* An overflow is a request that nothing can serve, and observers see it as one. */
    if (UNLIKELY(__builtin_mul_overflow(count, each, &size)))
        size = SIZE_MAX;
    void *const payload = cache_try_small(cache_in_use, size);
    return LIKELY(payload != NULL) ? memset(payload, 0, size) : allocate_zeroed(size);
}

EXPORTED(void *, realloc, void *pointer, size_t size)
{
    if (pointer == NULL)
        return allocate_plain(size);
    if (LIKELY(size != 0))
        return or_no_memory(observed_calls.resize(pointer, size));
    release(pointer, "realloc");
    return NULL;
}

EXPORTED(void *, memalign, size_t alignment, size_t size)
{
    return allocate_aligned(alignment, size);
}

EXPORTED(void *, aligned_alloc, size_t alignment, size_t size)
{
    /* Earlier versions round such an alignment up, as memalign() does. */
    if (UNLIKELY(!is_power_of_two(alignment)) && strverscmp(gnu_get_libc_version(), "2.38") >= 0) {
        errno = EINVAL;
        return NULL;
    }
    return allocate_aligned(alignment, size);
}

EXPORTED(int, posix_memalign, void **result, size_t alignment, size_t size)
{
    if (!is_power_of_two(alignment) || alignment < sizeof(void *))
        return EINVAL;
    void *const payload = allocate_aligned(alignment, size);
    if (payload == NULL)
        return ENOMEM;
    *result = payload;
    return 0;
}

EXPORTED(void *, valloc, size_t size)
{
    return allocate_aligned(memory_page_size(), size);
}

EXPORTED(void *, pvalloc, size_t size)
{
    const size_t page = memory_page_size();
    return allocate_aligned(page, size > SIZE_MAX - page ? SIZE_MAX : align_up(size, page));
}

EXPORTED(size_t, malloc_usable_size, void *pointer)
{
    return pointer != NULL ? observed_calls.usable_size(pointer) : 0;
}

EXPORTED(void, cfree, void *pointer)
{
    release(pointer, "cfree");
}

EXPORTED(void, free_sized, void *pointer, size_t size)
{
    release_sized(pointer, BLOCK_UNIT, size, "free_sized");
}

EXPORTED(void, free_aligned_sized, void *pointer, size_t alignment, size_t size)
{
    release_sized(pointer, alignment, size, "free_aligned_sized");
}

#ifndef FITALLOC_RENAMED
/* Programs that wrap malloc reach the real one by these names, and must not get glibc's. */
#if __has_attribute(copy)
#define SAME_AS(name) __attribute__((alias(#name), copy(name)))
#else
#define SAME_AS(name) __attribute__((alias(#name)))
#endif
EXPORT void *__libc_malloc(size_t size) SAME_AS(malloc);
EXPORT void __libc_free(void *pointer) SAME_AS(free);
EXPORT void *__libc_calloc(size_t count, size_t each) SAME_AS(calloc);
EXPORT void *__libc_realloc(void *pointer, size_t size) SAME_AS(realloc);
EXPORT void *__libc_memalign(size_t alignment, size_t size) SAME_AS(memalign);
EXPORT void *__libc_valloc(size_t size) SAME_AS(valloc);
EXPORT void *__libc_pvalloc(size_t size) SAME_AS(pvalloc);
#endif
